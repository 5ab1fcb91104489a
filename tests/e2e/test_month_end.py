"""Finance closes a month: VAT, the books as CSV, and revenue."""
import csv
import shutil

import pytest
from harness import ROOT, cli, error_of, tap
from processes import wait_for
from staff import Staff

MARCH = {"from_date": "2024-03-01", "through_date": "2024-03-31"}
MARCH_FLAGS = ("--from-date", "2024-03-01", "--through-date", "2024-03-31")
NS_RATE = 'name: "NS"\n  vat_percent: "9"'


@pytest.fixture
def office(serve, tmp_path):
    staff = Staff(serve, tmp_path, ["finance/fien"])
    admin = staff.admin
    admin.clock("2024-03-01 12:00")
    admin.open("anna")
    admin.open("bram", "postpaid")
    admin.OrderProduct(card_id="anna", product_id="ns-dal-voordeel", term="TERM_YEAR",
                       start_date="2024-03-01", price_cents=6000, load=True)
    admin.travel("bram", "08:00 in ns ut; 08:30 out ns asd; 09:00 in connexxion 1 akker;"
                         "09:10 out connexxion 1 centrum")
    admin.travel("anna", "11:00 in ns ut; 11:30 out ns asd; 2024-03-05 08:00 in ns ut")
    admin.travel("bram", "2024-03-20 08:00 in ns ut; 2024-03-20 08:30 out ns asd")
    staff.finance, staff.run = staff.api("finance/fien"), staff.command_line("finance/fien")
    return staff


def table(text, *columns):
    return [tuple(row[it] for it in columns) for row in csv.DictReader(text.splitlines())]


def vat_of(answer):
    return [(it.operator_id, it.vat_percent, it.gross_cents, it.vat_cents, it.net_cents)
            for it in answer.vat]


def revenue(api, **fields):
    return [(it.travel_date[8:], it.operator_id, it.line, it.product_id, it.trip_count,
             it.total_cents) for it in api.pages("ListRevenue", "revenue", **{**MARCH, **fields})]


def publish(office, folder, *flags):
    office.command_line("admin/ops")("tariff", "publish", folder, *flags)
    wait_for(lambda: not office.admin.GetStatus().repricing)


def test_finance_closes_a_month_and_takes_the_books_as_csv(office):
    office.admin.clock("2024-04-01 13:00")
    office.run("books", "close", "--through-date", "2024-03-31")
    assert table(office.run("books", "settlement", *MARCH_FLAGS, "--csv"),
                 "operator", "fares", "total", "vat_percent", "vat", "net") == [
        ("connexxion", "1.76", "1.76", "9", "0.15", "1.61"),
        ("ns", "19.50", "89.50", "9", "7.39", "82.11")]
    printed = office.run("books", "settlement", *MARCH_FLAGS)
    assert "final: yes" in printed and "a half away from zero" in printed
    balance = table(office.run("books", "balance", "--through-date", "2024-03-31", "--csv"),
                    "book", "operator", "net")
    assert ("fares", "ns", "-19.50") in balance and ("cash", "", "100.00") in balance
    assert sum(int(net.replace(".", "")) for *_, net in balance) == 0
    assert table(office.run("books", "revenue", *MARCH_FLAGS, "--by-line", "--csv"), "operator",
                 "line", "trip_count", "incomplete_count", "kept_deposits", "total") == [
        ("connexxion", "1", "1", "0", "0.00", "1.76"), ("ns", "", "4", "1", "10.00", "89.50")]


def test_an_invoice_shows_its_vat_once_and_keeps_it(office, tariff):
    publish(office, tariff((NS_RATE, 'name: "NS" vat_percent: "21"')), "--from-date", "2024-03-10",
            "--apply")
    office.admin.clock("2024-04-01 13:00")
    lines = [("connexxion", "9", 176, 15, 161), ("ns", "9", 750, 62, 688),
             ("ns", "21", 750, 130, 620)]
    assert sorted(vat_of(office.finance.GetBill(card_id="bram", bill_number=1))) == sorted(lines)
    assert len(office.finance.pages("GetBill", "vat", card_id="bram", bill_number=1,
                                    page_size=1)) == 3
    assert "a half away from zero" in office.run("bills", "get", "bram", "--bill", 1)
    publish(office, tariff((NS_RATE, 'name: "NS"')), "--corrects", 2, "--apply")
    assert vat_of(office.finance.GetBill(card_id="bram", bill_number=1)) == lines


def test_a_corrected_rate_changes_only_the_open_days(office, tariff):
    office.finance.CloseBooks(through_date="2024-03-10")
    publish(office, tariff((NS_RATE, 'name: "NS" vat_percent: "5.5"')), "--corrects", 1, "--apply")
    for _ in range(2):
        settlement = office.finance.GetSettlement(**MARCH)
        assert vat_of(settlement)[1:] == [("ns", "5.5", 750, 39, 711), ("ns", "9", 8200, 677, 7523)]
        assert (settlement.operators[1].vat_percent, settlement.operators[1].net_cents) == (
            "5.5 and 9", 8234)
        office.admin.clock("2024-04-01 13:00")
        office.finance.CloseBooks(through_date="2024-03-31")


@pytest.mark.parametrize("rate", ["nine", "-9", "101", ""])
def test_a_rate_that_is_no_percentage_is_a_mistake(tariff, rate):
    folder = tariff((NS_RATE, f'name: "NS" vat_percent: "{rate}"'))
    assert "is not a percentage from 0 to 100" in cli("tariff", "check", folder, code=2)


def test_revenue_follows_late_taps_claims_and_corrections(office, tariff):
    finance, admin = office.finance, office.admin
    detail = {"by_day": True, "by_line": True, "by_product": True, "page_size": 2}
    assert revenue(finance, **detail) == [
        ("01", "ns", "", "ns-dal-voordeel", 0, 6000), ("04", "connexxion", "1", "", 1, 176),
        ("04", "ns", "", "", 1, 750), ("04", "ns", "", "ns-dal-voordeel", 1, 450),
        ("05", "ns", "", "", 1, 1000), ("20", "ns", "", "", 1, 750)]
    finance.CloseBooks(through_date="2024-03-10")
    admin.FileCheckOutClaim(card_id="anna", trip_number=3, stop="asd")
    fifth = {"from_date": "2024-03-05", "through_date": "2024-03-05"}
    assert revenue(finance, **fifth) == [("", "ns", "", "", 1, 750)]
    admin.send(tap("anna", "2024-03-05 08:20 out ns amf"))
    assert revenue(finance, **fifth) == [("", "ns", "", "", 1, 450)]
    publish(office, tariff(('base_fare: "0.96"', 'base_fare: "1.96"')), "--corrects", 1, "--apply")
    assert revenue(finance, operator_id="Connexxion") == [("", "connexxion", "", "", 1, 276)]
    assert revenue(finance, by_product=True, page_size=1)[1:] == [
        ("", "ns", "", "", 3, 1950), ("", "ns", "", "ns-dal-voordeel", 1, 6450)]
    assert "no tariff has an operator" in error_of(revenue, finance, operator_id="nss")[2]


def test_revenue_outlives_the_trips(serve):
    server = serve("--keep-travel-months", 1)
    server.travel("anna", "08:00 in ns ut; 08:30 out ns asd")
    server.clock("2024-06-01 12:00")
    server.Purge()
    assert (server.trips("anna"), revenue(server)) == ([], [("", "ns", "", "", 1, 750)])


def test_a_store_of_1_0_0_gets_the_revenue_of_its_travel(old_program, serve):
    old = serve(program=old_program)
    old.clock("2024-03-01 12:00")
    old.open("anna", "postpaid")
    old.travel("anna", "08:00 in ns ut; 08:30 out ns asd; 10:00 in ns asd")
    old.OrderProduct(card_id="anna", product_id="ns-dal-voordeel", term="TERM_YEAR",
                     start_date="2024-04-01", price_cents=6000)
    old.clock("2024-03-05 12:00")
    old.stop()
    server = serve(folder=old.data)
    server.travel("anna", "10:30 out ns ut")
    always = {"from_date": "2020-01-01", "through_date": "2040-01-01"}
    assert not server.ListRevenue(**always).counted_from_date
    server.restart()
    assert [(it.trip_count, it.incomplete_count, it.fares_cents, it.product_sales_cents)
            for it in server.ListRevenue(**always).revenue] == [(2, 0, 1500, 6000)]


def test_a_store_of_1_0_0_shows_no_vat_and_has_its_revenue_counted(serve, tmp_path):
    server = serve(folder=shutil.copytree(ROOT / "tests/formats/1/store", tmp_path / "store"))
    always = {"from_date": "2020-01-01", "through_date": "2040-01-01"}
    assert not server.GetSettlement(**always).vat
    assert server.ListRevenue(**always).revenue
