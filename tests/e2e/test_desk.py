"""What a clerk, a second person and an auditor do, each under their own certificate."""
import csv
import json

import pytest
from harness import IBAN, at, cli, error_of, name, outcome, tap
from processes import wait_for
from test_access import client, code_of, guarded

STAFF = {"who": "counter", "why": "she called"}
GOODWILL, FINE, SHARE = (f"ADJUSTMENT_REASON_{it}" for it in ("GOODWILL", "FINE", "REFUND_SHARE"))
MARCH = {"from_date": "2024-03-01", "through_date": "2024-03-31"}


class Office:
    """A server that asks for certificates. `office["desk/anna"]` is a client with that one."""

    def __init__(self, serve, certs, *flags):
        self.certs = certs
        cli("certs", "--dir", certs)
        (certs / "revoked").touch()
        self.server = guarded(serve, certs, *flags)
        self.admin = self["admin/ops"]
        self.admin.clock("2024-03-01 12:00")

    def stem(self, identity):
        stem = self.certs / identity.replace("/", "-")
        if not stem.with_suffix(".pem").exists():
            cli("certs", "--dir", self.certs, identity)
        return stem

    def __getitem__(self, identity):
        self.stem(identity)
        return client(self.server, self.certs, identity)

    def cli(self, identity, *arguments, **options):
        stem = self.stem(identity)
        return self.server.cli(*arguments, "--ca", self.certs / "ca.pem", "--cert", f"{stem}.pem",
                               "--key", f"{stem}.key", **options)

    def earned(self):
        return {it.operator_id: it.total_cents
                for it in self["finance/fay"].GetSettlement(**MARCH).operators}


@pytest.fixture
def office(serve, tmp_path):
    return Office(serve, tmp_path / "certs")


def test_a_phone_that_checked_in_by_accident_is_waived_and_stays_so(office, tariff):
    admin, desk = office.admin, office["desk/anna"]
    admin.open("phone", "bank")
    admin.travel("phone", "08:00 in arriva ut")
    admin.clock("2024-03-06 10:00")
    trip = {"card_id": "phone", "trip_time": at("08:00")}
    assert outcome(desk.FileCheckOutClaim(**trip, stop="asd")) == "not_eligible"
    position = admin.GetStatus().position
    quote = desk.QuoteWaiver(**trip)
    assert (outcome(quote), quote.balance_change_cents) == ("ok", 2000)
    assert admin.GetStatus().position == position and office.earned() == {"arriva": 2000}

    assert "20.00" in office.cli("desk/anna", "desk", "waive", "phone", "--trip-time",
                                 "2024-03-04 08:00", "--who", "counter", "--why", "by accident")
    entry = desk.ListEntries(card_id="phone").entries[-1]
    assert (name(entry, "kind"), entry.operator_id, entry.who, entry.why) == (
        "waiver", "arriva", "counter (anna)", "by accident")
    statement = office.cli("desk/anna", "card", "phone")
    assert "-20.00  waived by staff, in adjustment 1 [R5]" in statement
    assert "counter (anna)" in statement

    assert admin.send(tap("phone", "08:30 out arriva asd")) == ["ok"]
    assert desk.trips("phone") == [("complete", 0)]
    dearer = tariff(("\n39,7.50", "\n39,7.60"), file="rail/prices.csv")
    office.cli("tariff/tom", "tariff", "publish", dearer, "--corrects", 1, "--apply")
    wait_for(lambda: not admin.GetStatus().repricing)
    (repriced,) = desk.ListTrips(card_id="phone").trips
    assert [part.amount_cents for part in repriced.parts] == [760, -760]
    admin.clock("2024-03-08 10:00")
    assert [it.amount_cents for it in desk.ListBills(card_id="phone").bills] == [2000, -2000]
    assert office.earned() == {"arriva": 0}
    ledger = office.cli("finance/fay", "export", "ledger", "--from-date", "2024-03-01",
                        "--through-date", "2024-03-31")
    assert ",waiver,kept_deposits,card,20.00,arriva," in ledger


def test_goodwill_fines_and_a_share_of_refunds_are_on_the_operators_books(office):
    admin, desk = office.admin, office["desk/anna"]
    admin.open("a")
    admin.travel("a", "08:00 out ns asd")
    desk.FileCheckOutClaim(card_id="a", trip_time=at("08:00"), stop="ut")
    for fields, change in (({"kind": GOODWILL, "operator_id": "Arriva", "amount_cents": 500}, 500),
                           ({"kind": FINE, "operator_id": "valleilijn", "amount_cents": 900}, -900),
                           ({"kind": SHARE, "operator_id": "ns", "percent": 10}, -125)):
        assert desk.QuoteAdjustment(card_id="a", **fields).balance_change_cents == change
        request = {"card_id": "a", "request_id": fields["kind"], **fields, **STAFF}
        answers = [desk.AdjustAccount(**request) for _ in range(2)]
        assert [(it.balance_change_cents, it.result.repeat) for it in answers] == [
            (change, False), (change, True)]
    assert desk.balance("a") == 10000 - 750 + 500 - 900 - 125
    assert office.earned() == {"arriva": -500, "valleilijn": 900, "ns": 875}
    books = {(name(it, "book"), it.operator_id): it.credit_cents - it.debit_cents
             for it in office["finance/fay"].GetTrialBalance().books}
    assert (books["goodwill", "arriva"], books["fees", "valleilijn"]) == (-500, 900)
    exported = json.loads(office.cli("desk/anna", "export", "card", "a"))
    assert exported["adjustments"][2]["arithmetic"] == (
        "10% of the 12.50 that ns has refunded is 1.25")


def test_above_the_limit_only_another_proven_person_approves(office):
    office.admin.open("a")
    anna, bram = office["desk/anna"], office["desk/bram"]
    for cents in (10001, 20000):
        held = anna.AdjustAccount(card_id="a", kind=GOODWILL, operator_id="ns", amount_cents=cents,
                                  **STAFF)
        assert (outcome(held), held.balance_change_cents) == ("held", 0)
    queue = bram.pages("ListAdjustments", "adjustments", page_size=1)
    assert [it.amount_cents for it in queue] == [10001, 20000]
    first = {"card_id": "a", "adjustment_number": 1}
    for same in (anna, office["admin/anna"], office["finance+desk/Anna"]):
        assert outcome(same.ApproveAdjustment(**first, who="bram", why="fine")) == "same_person"
    assert bram.balance("a") == 10000
    assert bram.ApproveAdjustment(**first, **STAFF).balance_change_cents == 10001
    assert bram.ListEntries(card_id="a").entries[-1].who == (
        "counter (anna), approved by counter (bram)")
    office.cli("finance/fay", "desk", "reject", "a", "--adjustment", 2, "--who", "F", "--why", "no")
    assert office.cli("desk/bram", "desk", "list") == "none\n"
    assert (bram.balance("a"), office.earned()) == (20001, {"ns": -10001})


@pytest.mark.parametrize("limit", ["100.00", "30.00"])
def test_two_halves_on_two_cards_are_settled_as_one_fare(serve, tmp_path, tariff, limit):
    folder = tariff(("payment_days: 14", f'payment_days: 14 approval_above: "{limit}"'))
    office = Office(serve, tmp_path / "certs", "--tariff", folder)
    admin, desk = office.admin, office["desk/anna"]
    admin.open("card")
    admin.open("phone", "bank")
    admin.travel("card", "08:00 in ns ut")
    admin.travel("phone", "08:30 out ns asd")
    admin.clock("18:00")
    halves = {"card_id": "phone", "trip_time": at("08:30"), "other_card_id": "card",
              "other_trip_time": at("08:00")}
    assert outcome(desk.JoinTrips(**{**halves, "other_card_id": "x"}, **STAFF)) == "unknown_card"
    quote, done = desk.QuoteJoin(**halves), desk.JoinTrips(**halves, **STAFF)
    for answer in (quote, done):
        assert answer.adjustment.amount_cents == 2000
        assert answer.other_adjustment.amount_cents == 1250
        assert outcome(answer) == ("ok" if limit == "100.00" else "held")
    if limit == "30.00":
        assert office.earned() == {"ns": 4000}
        assert outcome(office["desk/bram"].ApproveAdjustment(
            card_id="card", adjustment_number=1, **STAFF)) == "ok"
    assert not desk.ListAdjustments().adjustments
    assert (desk.balance("card"), desk.balance("phone"), office.earned()) == (9250, 0, {"ns": 750})
    assert outcome(desk.JoinTrips(**halves, **STAFF)) == "already_claimed"


@pytest.mark.parametrize("method, fields, says", [
    ("WaiveTrip", {"trip_time": at("08:00"), "amount_cents": 0}, "leave it out"),
    ("WaiveTrip", {"trip_time": at("08:00"), "why": ""}, "why: is needed"),
    ("AdjustAccount", {"kind": FINE, "operator_id": "ns"}, "amount_cents: is needed"),
    ("AdjustAccount", {"kind": FINE, "operator_id": "ns", "amount_cents": -5}, "is not from 0"),
    ("AdjustAccount", {"kind": FINE, "operator_id": "ns", "percent": 5}, "only for a share"),
    ("AdjustAccount", {"kind": SHARE, "operator_id": "ns", "percent": 101}, "from 1 to 100"),
    ("AdjustAccount", {"operator_id": "ns", "amount_cents": 5}, "kind: is needed")])
def test_a_malformed_adjustment_names_its_field(server, method, fields, says):
    code, _, message = error_of(getattr(server, method), **{"card_id": "a", **STAFF, **fields})
    assert code == "INVALID_ARGUMENT" and says in message


def test_a_clerk_with_two_roles_blocks_a_lost_card(office):
    office.admin.open("a")
    assert "takes service or admin" in error_of(office["desk/bram"].BlockCard, card_id="a")[2]
    office.cli("desk+service/anna", "cards", "block", "a", "--why", "lost")
    anna = office["desk+service/anna"]
    assert name(anna.GetCard(card_id="a").card, "denied") == "blocked"
    assert outcome(anna.FileDelayClaim(
        card_id="a", trip_time=at("2024-03-01 08:00"), channel="CHANNEL_DESK", minutes=60,
        operator_id="ns", ticket="single", price_cents=900)) == "ok"
    for identity, says in (("desk+validator/ns/ut", "no other role"), ("desk+clerk/a", "finance")):
        assert says in cli("certs", "--dir", office.certs, identity, code=2)


@pytest.mark.parametrize("line, loses", [
    ("desk/anna", [True, True, False]), ("service+desk/anna", [True, False, False]),
    ("finance/anna", [False, False, False])])
def test_revoking_a_role_revokes_each_certificate_that_holds_it(office, line, loses):
    clients = [office[it] for it in ("desk+service/anna", "desk/anna", "desk/bram", "reader/last")]
    (office.certs / "revoked").write_text(f"{line}\nreader/last\n")
    wait_for(lambda: code_of(clients[-1], "GetStatus") != "OK")
    assert [code_of(it, "GetStatus") != "OK" for it in clients[:-1]] == loses


def test_an_auditor_lists_what_staff_did_by_person_and_period(office, tariff):
    anna = office["desk+service/anna"]
    anna.open("a")
    office.admin.travel("a", "08:00 in ns ut; 08:30 out ns asd")
    office.admin.ImportServices(complete_dates=["2024-03-01"])
    for _ in range(2):
        anna.BlockCard(request_id="once", card_id="a", who="bram", why="lost")
        anna.FileDelayClaim(request_id="task", card_id="a", trip_time=at("08:00"), minutes=60,
                            channel="CHANNEL_DESK")
    anna.SetBankDetails(card_id="a", holder="A. Example", iban=IBAN)
    office.admin.clock("2024-03-05 00:00")
    anna.ApproveClaim(card_id="a", claim_number=9, **STAFF)
    office["finance/fay"].CloseBooks(through_date="2024-03-03")
    office.cli("tariff/tom", "tariff", "publish", tariff(), "--from-date", "2024-06-01")
    office.server.restart()
    auditor = office["auditor/ada"]

    def listed(**fields):
        return [(it.person, it.method, it.outcome)
                for it in auditor.pages("ListStaffActions", "actions", page_size=2, **fields)]

    monday = [("anna", it, "ok") for it in ("BlockCard", "FileDelayClaim", "SetBankDetails")]
    tuesday = [("anna", "ApproveClaim", "not_found"), ("fay", "CloseBooks", "ok"),
               ("tom", "PublishTariff", "ok")]
    assert listed() == [("anna", "OpenCard", "ok"), *monday, *tuesday]
    assert listed(person="ANNA", from_date="2024-03-04", through_date="2024-03-04") == monday
    assert (listed(from_date="2024-03-05"), listed(person="bram")) == (tuesday, [])
    actions = auditor.ListStaffActions().actions
    assert (actions[1].identity, actions[1].card_ids, actions[1].why) == (
        "service+desk/anna", ["a"], "lost")
    assert "claim.amount_cents=750" in actions[2].details
    assert IBAN not in str(actions) and "Example" not in str(actions)
    printed = office.cli("auditor/ada", "staff-actions", "--person", "fay")
    assert "through_date=2024-03-03" in printed
    assert "is before from_date" in error_of(auditor.ListStaffActions, from_date="2024-03-05",
                                             through_date="2024-03-04")[2]


def test_erasure_and_retention_reach_adjustments_and_staff_actions(serve):
    server = serve("--keep-travel-months", 1, "--keep-money-months", 2)
    server.clock("07:00")
    for card in ("gone", "stays"):
        server.open(card, cents=0)
        server.travel(card, "08:00 out ns asd")
        server.WaiveTrip(card_id=card, trip_time=at("08:00"), **STAFF)
    server.CloseAccount(card_id="gone")
    assert outcome(server.EraseAccount(card_id="gone", who="officer", why="asked")) == "ok"

    def kept(card):
        (it,) = server.ListAdjustments(card_id=card).adjustments
        return it.amount_cents, it.HasField("trip_time"), it.why

    assert kept("gone") == (2000, False, "she called")
    assert kept("stays") == (2000, True, "she called")
    assert [(list(it.card_ids), it.why) for it in server.ListStaffActions(
        person="counter").actions] == [([], ""), (["stays"], "she called")]
    assert server.ListStaffActions(person="officer").actions[0].card_ids == ["gone"]
    server.clock("2024-04-10 12:00")
    server.Purge()
    assert kept("stays") == (2000, False, "she called")
    server.clock("2024-05-10 12:00")
    server.Purge()
    assert kept("stays") == (2000, False, "")
    assert [it.method for it in server.ListStaffActions().actions] == ["Purge", "Purge"]
    assert not server.ListStaffActions(person="counter").actions


def test_a_cards_records_hold_what_staff_did_to_it(server):
    for card in "ab":
        server.open(card)
        server.BlockCard(card_id=card, who="joris", why=f"{card} is lost")
    server.ApproveAdjustment(card_id="a", adjustment_number=7, who="karin", why="she phoned")
    actions = server.pages("GetCardRecords", "actions", card_id="a", page_size=1)
    assert [(it.method, it.outcome, it.why) for it in actions] == [
        ("OpenCard", "ok", ""), ("BlockCard", "ok", "a is lost"),
        ("ApproveAdjustment", "not_found", "she phoned")]
    assert "she phoned" in server.cli("export", "card", "a")
    assert len(server.ListStaffActions(person="desk/joris").actions) == 2


def test_replay_waives_and_adjusts(tmp_path):
    header = "time,card,event,operator,stop,amount,ref,received,why\n"
    (tmp_path / "events.csv").write_text(header + """\
2024-03-04 07:00,a,open,,,50,,,
2024-03-04 08:00,a,in,arriva,ut,,,,
2024-03-05 09:00,a,waive,,,,2024-03-04 08:00,,by accident
2024-03-04 08:30,a,out,arriva,asd,,,2024-03-05 10:00,
2024-03-05 11:00,a,adjust,ns,,5.00,,,broken gate
2024-03-05 11:01,a,adjust,NS,,-12.50,,,a fine
2024-03-05 11:02,a,adjust,ns,,-100.01,,,a large fine
2024-03-05 11:03,a,waive,,,,2024-03-04 09:00,,no such trip
""")
    cli("replay", tmp_path / "events.csv", "--out", tmp_path / "out")

    def report(file, *columns):
        with (tmp_path / "out" / file).open() as rows:
            return [" ".join(row[it] for it in columns) for row in csv.DictReader(rows)]

    assert report("events.csv", "outcome", "amount_cents")[2:] == [
        "ok 2000", "ok 0", "ok 500", "ok -1250", "held 0", "no_such_trip 0"]
    assert report("trips.csv", "status", "fare_cents") == ["complete 0"]
    assert report("cards.csv", "balance_cents") == ["4250"]
    for row, says in (("ns,,0,,,nothing", "is zero"), ("ns,,5,,,", "column why is needed")):
        (tmp_path / "bad.csv").write_text(f"{header}2024-03-05 11:00,a,adjust,{row}\n")
        assert says in cli("replay", tmp_path / "bad.csv", code=2)
