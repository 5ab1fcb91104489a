"""From a published feed to explained fares."""
import csv
import io
import shutil
import subprocess
import zipfile

import pytest
from harness import (IBAN, ROOT, assert_all_taps_are_there_once, cli, error_of, name, outcome,
                     start_load)
from processes import PROGRAM

HARBOUR = ROOT / "demo/harbour"
FLAT_V1 = {
    "agency.txt": "agency_name,agency_timezone\n\"The \"\"Invented\"\" Bus\n# Co\",Asia/Tokyo\n",
    "routes.txt": "route_id,route_type\nA,3\nB,3\n",
    "stops.txt": "stop_id,stop_name\nN,North\nS,South\n",
    "fare_attributes.txt": "fare_id,price,currency_type,transfers,transfer_duration\n"
                           "flat,210,JPY,1,3600\n"}


def zipped(path, tables):
    with zipfile.ZipFile(path, "w") as archive:
        for table, text in tables.items():
            archive.writestr(table, text)
    return path


def harbour_with(tmp_path, table, old, new):
    folder = tmp_path / "edited"
    shutil.copytree(HARBOUR, folder)
    text = (folder / table).read_text()
    assert old in text
    (folder / table).write_text(text.replace(old, new))
    return folder


def warnings_of(folder):
    done = subprocess.run([PROGRAM, "tariff", "check", folder], capture_output=True, text=True,
                          check=True)
    return done.stderr + done.stdout


def check_in(server, card, time, line, stop, *flags):
    return server.cli("taps", "send", "--card", card, "--time", time, "--direction", "in",
                      "--line", line, "--stop", stop, "--tap-id", f"{card}{time}", *flags)


def test_init_writes_a_tariff_that_prices_as_it_stands(tmp_path, serve):
    said = cli("tariff", "init", tmp_path / "t", "--gtfs", HARBOUR / "gtfs")
    for sentence in ("time zone is America/New_York", "currency is USD", "The operator is harbour",
                     "is 4.50: the highest single fare", 'the destination on network "bus"'):
        assert sentence in said
    server = serve("--tariff", tmp_path / "t")
    server.clock("12:00")
    quote = server.QuoteFare(line="shore", from_stop="quay", to_stop="dunes", category="Youth").trip
    assert (quote.operator_id, quote.fare_cents, quote.fare_product_id, quote.network_id) == (
        "harbour", 225, "coast", "rail")
    assert "Quay to Dunes: Coast train (Youth), 2.25 USD" in quote.parts[0].explanation
    assert server.QuoteFare(from_stop="quay", to_stop="market").trip.fare_cents == 250
    assert "to_stop: is needed" in str(error_of(server.QuoteFare, line="1", from_stop="hill"))
    assert "is there already" in cli("tariff", "init", tmp_path / "t", "--gtfs", HARBOUR / "gtfs",
                                     code=2)


def test_a_store_in_yen_reads_and_shows_whole_yen(tmp_path, serve):
    feed = zipped(tmp_path / "feed.zip", FLAT_V1)
    assert "use --tap-on-only." in cli("tariff", "init", tmp_path / "plain", "--gtfs", feed)
    cli("tariff", "init", tmp_path / "t", "--gtfs", feed, "--tap-on-only")
    server = serve("--tariff", tmp_path / "t")
    server.clock("12:00")
    server.cli("cards", "open", "a", "--kind", "personal", "--amount", "¥1,000")
    assert "a part of 1 JPY" in server.cli("cards", "top-up", "a", "--amount", "2.50", code=2)
    for time, line in (("08:00", "a"), ("08:30", "b"), ("08:50", "a")):
        check_in(server, "a", f"2024-03-04 {time}", line, "n")
    assert server.trips("a") == [("complete", 210), ("complete", 0), ("complete", 210)]
    statement = server.cli("card", "a")
    assert "balance 580\n" in statement
    assert "08:00  the-invented-bus-co line a, from North" in statement
    rows = list(csv.DictReader(io.StringIO(server.cli(
        "export", "tides", "--from-date", "2024-03-04", "--through-date", "2024-03-04"))))
    assert [(row["amount"], row["currency_type"], row["fare_product"]) for row in rows[:2]] == [
        ("210", "JPY", "flat"), ("0", "JPY", "flat")]
    assert "only euros, and this store is in JPY" in server.cli(
        "batches", "create", "--kind", "payouts", "--execution-date", "2024-04-01",
        "--own-name", "Invented", "--own-iban", IBAN, code=3)
    config = tmp_path / "plain/tariff.textproto"
    config.write_text(config.read_text().replace('"JPY"', '"USD"'))
    zipped(tmp_path / "plain/gtfs.zip", {table: text.replace("JPY", "USD")
                                         for table, text in FLAT_V1.items()})
    assert "currency must stay JPY" in server.cli(
        "tariff", "publish", tmp_path / "plain", "--from-date", "2025-01-01", code=2)


@pytest.mark.parametrize("media, prices, chosen", [
    ("cash,0\napp,4", "bus,2,cash\nbus,2,app\nrail,4,app\nx,2,cash\ny,2,cash", "app"),
    ("reduced,2\ncard,2", "bus,1,reduced\nrail,1,reduced\nbus,3,card", "card")])
def test_init_takes_the_medium_with_which_most_pay_the_full_fare(tmp_path, media, prices, chosen):
    tables = {**FLAT_V1, "routes.txt": "route_id,route_type,network_id\nA,3,a\nB,3,b\n",
              "fare_media.txt": f"fare_media_id,fare_media_type\n{media}\n",
              "fare_products.txt": "currency,fare_product_id,amount,fare_media_id\n" + "".join(
                  f"USD,{row}\n" for row in prices.split()),
              "fare_leg_rules.txt": "network_id,fare_product_id\na,bus\nb,rail\n"}
    del tables["fare_attributes.txt"]
    assert f'names no medium has "{chosen}"' in cli(
        "tariff", "init", tmp_path / "t", "--gtfs", zipped(tmp_path / "feed.zip", tables))


def test_a_store_in_rupiah_takes_amounts_of_that_size(tmp_path, serve):
    feed = zipped(tmp_path / "feed.zip", {table: text.replace("210,JPY", "150000,IDR")
                                          for table, text in FLAT_V1.items()})
    assert "is 150000.00: the highest" in cli("tariff", "init", tmp_path / "t", "--gtfs", feed)
    server = serve("--tariff", tmp_path / "t")
    server.clock("12:00")
    server.cli("cards", "open", "a", "--kind", "personal", "--amount", "2000000")
    assert server.balance("a") == 200_000_000
    assert "which is 100000000.00 IDR" in server.cli("cards", "top-up", "a", "--amount",
                                                     "100000001", code=2)


@pytest.mark.parametrize("tables, flags, cause", [
    ({**FLAT_V1, "agency.txt": "agency_name,agency_timezone\nX,Mars\n"}, [], "agency_timezone"),
    (FLAT_V1, ["--fares", "v2"], "has no Fares v2"),
    (FLAT_V1, ["--fares", "3"], "neither v1 nor v2"),
    (FLAT_V1, ["--currency", "USD"], "no usable price in USD"),
    (FLAT_V1, ["--tap-on-only-line", "C"], 'no line "C"'),
    ({"readme.txt": "Not a feed."}, [], "feed.zip/agency.txt: no such file")])
def test_init_names_what_is_wrong_and_leaves_no_folder(tmp_path, tables, flags, cause):
    feed = zipped(tmp_path / "feed.zip", tables)
    assert cause in cli("tariff", "init", tmp_path / "t", "--gtfs", feed, *flags, code=2)
    assert not (tmp_path / "t").exists()


def test_a_feed_without_fares_is_priced_by_distance_at_invented_rates(tmp_path):
    said = cli("tariff", "init", tmp_path / "t", "--gtfs", ROOT / "tariffs/nl/bus")
    assert "distances are in metres" in said and "so these are invented" in said


def test_a_tap_may_leave_out_its_operator_and_is_still_known_again(serve):
    server = serve("--tariff", HARBOUR)
    server.clock("20:00")
    tap = {"card_id": "a", "time": {"seconds": 1709560000}, "line": "1", "stop": "hill",
           "device_id": "bus-7", "sequence": 1}
    assert server.send(tap, tap, {**tap, "operator_id": "harbour"},
                       {**tap, "sequence": 2, "line": "9"}) == [
        "ok", "duplicate", "conflict", "quarantined"]
    assert server.trips("a") == [("complete", 200)]


def test_a_category_counts_for_its_dates_and_reprices_them(serve):
    server = serve("--tariff", HARBOUR)
    server.clock("2024-03-07 20:00")
    server.open("a", "bank")
    for day in (4, 6):
        check_in(server, "a", f"2024-03-0{day} 08:00", "1", "hill")
    server.cli("cards", "set-category", "a", "--category", "youth", "--start-date", "2024-03-05",
               "--end-date", "2024-03-06")
    for day in (5, 7):
        check_in(server, "a", f"2024-03-0{day} 08:00", "1", "hill")
    assert [fare for _, fare in server.trips("a")] == [200, 100, 100, 200]
    assert "rider category youth from 2024-03-05 through 2024-03-06" in server.cli("card", "a")
    refused = server.SetRiderCategory(card_id="a", category="pet")
    assert (outcome(refused), refused.result.reason) == (
        "not_found", 'the tariff has no rider category "pet", only adult, youth')
    assert name(server.GetCardRecords(card_id="a").events[-1], "change") == "category_set"


def test_check_groups_what_would_misbill_and_the_tariff_can_rule_it_out(tmp_path):
    assert "is sound" in cli("tariff", "check", HARBOUR)
    folder = harbour_with(tmp_path, "gtfs/fare_leg_rules.txt", "bus,bus,,,bus,0\n",
                          "bus,bus,,,bus,0\nbus,bus,,,pass,0\n")
    with open(folder / "gtfs/fare_products.txt", "a") as products:
        products.write("pass,Monthly pass,,0.00,USD\n")
    said = warnings_of(folder)
    assert "passes or upgrades" in said and "see the warnings" in said
    config = folder / "tariff.textproto"
    config.write_text(config.read_text().replace("_V2", '_V2 rule_out: "pass"'))
    assert "passes or upgrades" not in warnings_of(folder)


@pytest.mark.parametrize("old, new, cause", [
    ('default_network: "rail"', 'default_network: "air"', 'the feed has no network "air"'),
    ('"bus"\n  }', '"air"\n  }', 'tap_on_only_networks: the feed has no network "air"'),
    ("feed {", 'feed { gtfs_agencies: "x"', 'the feed has no agency "x"'),
    ("_V2", '_V2 rule_out: "x"', '"x"'),
    ("_V2", '_V2 default_media { medium: "x" cards: CARD_KIND_BANK }', 'no medium "x"'),
    ("feed_fares { version: FARES_VERSION_V2 }", "", "feed_fares: a value is needed"),
    ('"USD"', '"DOLLAR"', "not an ISO 4217 currency code"),
    ('rider_categories: "youth"', 'rider_categories: "pet"', 'no rider category "pet"')])
def test_a_mistake_in_the_tariff_is_named(tmp_path, old, new, cause):
    said = cli("tariff", "check", harbour_with(tmp_path, "tariff.textproto", old, new), code=2)
    assert cause in said and "tariff.textproto:" in said


def test_load_runs_on_feed_fares(serve):
    server = serve("--tariff", HARBOUR)
    assert_all_taps_are_there_once(start_load(
        server.address, "--tariff", HARBOUR, "--cards", 200, "--taps", 5000))
    assert not server.ListUnpricedTrips().trips and not server.ListReviewTaps().taps


def test_a_mistake_in_the_feed_is_named_alone_and_a_doubt_is_never_silent(tmp_path):
    folder = harbour_with(tmp_path, "gtfs/fare_transfer_rules.txt", "5400,1,0", "soon,1,0")
    done = subprocess.run([PROGRAM, "replay", ROOT / "demo/harbour.csv", "--tariff", folder],
                          capture_output=True, text=True, check=True)
    assert "fare_transfer_rules.txt:2" in done.stderr
    (folder / "gtfs/fare_transfer_rules.txt").write_text("from_leg_group_id\nbus\n")
    assert "has 1 mistake:" in cli("tariff", "check", folder, code=2)
