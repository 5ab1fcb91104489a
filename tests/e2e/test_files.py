import csv
import json
import re
import shutil
import subprocess
import zipfile

import pytest
from harness import ROOT, cli
from processes import PROGRAM

EVENTS = (ROOT / "demo/events.csv").read_text()


def dutch(text):
    text = re.sub(r"(\d{4})-(\d\d)-(\d\d)(?!T)", r"\3-\2-\1", text.replace(",", ";"))
    return re.sub(r"(?<=;)(\d+)\.(\d\d)\b", r"€ \1,\2", text)


# How people and spreadsheets save a file again.
SAVED = {
    "mark and CRLF": lambda text: ("\ufeff" + text.replace("\n", "\r\n")).encode(),
    "UTF-16 with tabs": lambda text: text.replace(",", "\t").encode("utf-16"),
    "Dutch Windows": lambda text: dutch(text).encode("cp1252"),
    "untidy": lambda text: ("Export,\r\r" + text.replace(",", " , ").replace("\n", "\r,,\r")
                            ).encode(),
}


def replay(folder, events, *flags):
    cli("replay", events, "--out", folder, *flags)
    return {name: list(csv.DictReader((folder / f"{name}.csv").open()))
            for name in ("events", "trips", "cards")}


@pytest.mark.parametrize("how", SAVED)
def test_every_kind_of_file_reads_the_same_when_saved_again(tmp_path, tariff, how):
    plain = replay(tmp_path / "plain", ROOT / "demo/events.csv",
                   "--services", ROOT / "demo/services.csv")
    folder = tariff()
    shutil.copytree(ROOT / "demo", folder / "demo")
    for file in [*folder.glob("*/*.csv"), *folder.glob("bus/*.txt")]:
        file.write_bytes(SAVED[how](file.read_text()))
    assert plain["events"][-1]["amount_cents"] == "495"
    assert replay(tmp_path / "saved", folder / "demo/events.csv", "--tariff", folder,
                  "--services", folder / "demo/services.csv") == plain


def test_a_zipped_feed_reads_as_its_folder_does(tariff):
    folder = tariff()
    sound = cli("tariff", "check", folder)
    with zipfile.ZipFile(folder / "bus.zip", "w", zipfile.ZIP_DEFLATED) as feed:
        for file in (folder / "bus").iterdir():
            feed.write(file, f"feed/{file.name}")
    assert "keep only one" in cli("tariff", "check", folder, code=2)
    shutil.rmtree(folder / "bus")
    assert cli("tariff", "check", folder) == sound
    (folder / "bus.zip").write_bytes((folder / "bus.zip").read_bytes()[:300])
    assert "bus.zip: cannot be read as a zip" in cli("tariff", "check", folder, code=2)


def test_replaying_again_changes_nothing_even_from_a_saved_copy(serve, tmp_path):
    server = serve()
    file = tmp_path / "events.csv"
    file.write_text("time,card,event,kind,product,term,start,amount,operator,stop\n"
                    "2024-03-01 08:00,a,topup,,,,,5.00,,\n"
                    "2024-03-01 09:00,a,open,personal,,,,30.00,,\n"
                    "2024-03-01 10:00,a,load,,dal-vrij-oost,,,,,\n"
                    "2024-03-02 09:00,a,product,,ns-dal-voordeel,year,2024-03-02,60.00,,\n"
                    "2024-03-03 09:00,a,stop,,ns-dal-voordeel,,,,,\n"
                    "2024-03-04 09:00,a,product,,ns-dal-voordeel,year,2024-03-04,60.00,,\n"
                    "2024-03-04 10:00,a,in,,,,,,ns,ut\n")
    first = replay(tmp_path / "first", file, "--server", server.address)
    assert [it["outcome"] for it in first["events"]] == [
        "unknown_card", "ok", "not_found", "ok", "ok", "ok", "ok"]
    books = server.GetTrialBalance()
    file.write_bytes(SAVED["Dutch Windows"](file.read_text().replace("ns,ut", "NS,UT")))
    again = replay(tmp_path / "again", file, "--server", server.address)
    assert {it["outcome"] for it in again["events"]} == {"duplicate"}
    assert again["trips"] == first["trips"] and server.GetTrialBalance() == books


def replay_with_warnings(server, tmp_path, *lines):
    """Each row's outcome, and the rows that the warnings name, by kind of event."""
    (tmp_path / "events.csv").write_text("\n".join(lines))
    errors = subprocess.run([PROGRAM, "replay", "events.csv", "--out", "out", "--server",
                             server.address], cwd=tmp_path, check=True, text=True,
                            capture_output=True).stderr
    warnings = re.findall(r'warning equal rows .* kind="(.*)" rows="(.*)" remedy=.*`note`', errors)
    assert len(warnings) == len(errors.splitlines()), errors
    rows = csv.DictReader((tmp_path / "out/events.csv").open())
    return [row["outcome"] for row in rows], dict(warnings)


def test_equal_top_ups_are_warned_of_and_a_note_tells_them_apart(server, tmp_path):
    rows = ["2024-03-04 08:00,a,open,10.00", "2024-03-04 09:00,a,topup,5.00",
            "2024-03-04T08:00:00Z,a,TopUp,5", "2024-03-04 09:00,a,topup,5.00"]
    assert replay_with_warnings(server, tmp_path, "time,card,event,amount", *rows) == (
        ["ok", "ok", "duplicate", "duplicate"],
        {"topup": "row 3 repeats row 2, row 4 repeats row 2"})
    assert server.balance("a") == 1500

    noted = [f"{row},{note}" for row, note in zip(rows, ["", "", "second", "third"])]
    for outcomes in (["duplicate", "duplicate", "ok", "ok"], ["duplicate"] * 4):
        assert replay_with_warnings(server, tmp_path, "time,card,event,amount,note", *noted) == (
            outcomes, {})
        assert server.balance("a") == 2500


def test_equal_rows_of_any_kind_get_one_warning_that_others_cannot_crowd_out(server, tmp_path):
    outcomes, warnings = replay_with_warnings(
        server, tmp_path, "time,card,event,amount,operator,stop,device,seq,received",
        "2024-03-04 07:00,a,open,50,,,,,",
        *["2024-03-04 08:00,a,in,,ns,ut,,,"] * 500,
        *["2024-03-04 08:30,a,out,,ns,asd,gate,1,"] * 2,
        "2024-03-04 09:00,a,topup,5,,,,,2024-03-04 09:30", "2024-03-04 09:00,a,topup,5,,,,,",
        *(f"2024-03-04 10:00,a,{event},,,,,," for event in ("block", "unblock", "block")))
    assert warnings == {
        "in": ", ".join(f"row {row} repeats row 2" for row in range(3, 13)) + ", and 489 more",
        "topup": "row 504 repeats row 505", "block": "row 508 repeats row 506"}
    assert outcomes[501:] == ["ok", "duplicate", "duplicate", "ok", "ok", "ok", "duplicate"]
    assert server.balance("a") == 5000 - 750 + 500


@pytest.mark.parametrize("row, cause", [
    ("2024-10-27 02:30,a,in,,ns,,ut,,,", 'column time: "2024-10-27 02:30": this local time comes'),
    ("2024-03-04 08:00,3.528E+15,in,,ns,,ut,,,", "column card: \"3.528E+15\" is a number whose"),
    ("2024-03-04 08:00,a,topup,,,,,,,1.000", "column amount: \"1.000\" may hold thousands"),
    ("2024-03-04 08:00,a,topup,,,,,,,5,50", "the row has 11 values and the header 10"),
    ("2024-03-04 08:00,a,topup,,,,,,,-5", "amount_cents: -500 is not from 0"),
    ("2024-03-04 08:00,a,fly,,,,,,,", "column event: \"fly\" is not one of in, out"),
    ("2024-03-04 08:00,a,replace,,,,,,,", "column to_card is needed")])
def test_a_file_with_a_mistake_is_named_before_anything_is_sent(server, tmp_path, row, cause):
    file = tmp_path / "events.csv"
    file.write_text(EVENTS + row)
    assert f"events.csv:16: {cause}" in server.cli("replay", file, code=2)
    assert not server.ListCards().cards


FULL = "Reizen op Saldo NS Vol tarief (2nd class)"
UT, ASD = "Utrecht Centraal", "Amsterdam Centraal"
# The date, both taps, the amount and the product. All invented.
HISTORY = [("04-03-2024", "08:00", UT, "08:30", ASD, "7,50", "Dal Voordeel"),
           ("04-03-2024", "10:00", ASD, "10:30", UT, "4,50", "Dal Voordeel (2e klas)"),
           ("04-03-2024", "10:40", UT, "11:20", "Haag Centraal(Den)", "6,10", "Dal Voordeel"),
           ("05-03-2024", "23:50", UT, "00:20", ASD, "7,50", FULL),
           ("07-03-2024", "12:00", UT, "12:30", ASD, "9,99", FULL),
           ("08-03-2024", "12:00", "Dam", "12:10", "Spui", "1,07", ""),
           ("09-03-2024", "12:00", UT, "13:00", "Atlantis", "5,00", FULL),
           ("11-03-2024", "12:00", UT, "", "", "20,00", FULL)]


def chipkaart(header, lone_check_outs=False):
    lines = [header]
    for date, came, origin, left, destination, amount, product in HISTORY:
        if not (lone_check_outs and left):
            lines.append([date, came, origin, "", "", "20,00", "Check-in", "2", product, ""])
        if left:
            lines.append([date, "", origin, left, destination, amount, "Check-uit", "2", product,
                          ""])
    lines.append(["06-03-2024", "09:00", "", "", "", "20,00", "Saldo opgeladen", "", "", ""])
    return "\n".join(";".join(f'"{cell}"' for cell in line) for line in lines[:1] + lines[:0:-1])


DUTCH = ("Datum Check-in Vertrek Check-uit Bestemming Bedrag Transactie Klasse Product Opmerkingen"
         ).split()
ENGLISH = "Date Check-in Departure Check-out Destination Amount Transaction Class Product Comments"
LAYOUTS = {
    "OV-chipkaart": chipkaart(DUTCH),
    "check-out rows alone": chipkaart(DUTCH, lone_check_outs=True),
    "English": re.sub(r"(\d),(\d)", r"\1.\2", chipkaart(ENGLISH.split())).replace(
        '"', "").replace("Check-uit", "Check-out"),
    "Mijn NS": "Datum,Check in,Vertrek,Check uit,Bestemming,Af,Bij,Transactie,Kl,Product\n"
               '06-03-2024,,,,,"€0,00","€20,00",Saldo opladen,,\n' + "".join(
                   f'{",".join(row[:5])},"€{row[5]}","€0,00",Reis,2,{row[6]}\n' for row in HISTORY),
    "spreadsheet": "Datum,Check-in,Vertrek,Check-uit,Bestemming,Bedrag,Product\n" + "".join(
        f'{",".join(row[:5])},{row[5].replace(",", ".")},{row[6]}\n' for row in HISTORY[::-1]),
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_audit_prices_a_history_again(tmp_path, layout):
    file = tmp_path / "history.csv"
    file.write_text(LAYOUTS[layout])
    found = json.loads(cli("audit", file, "--json", "--today", "2024-09-11"))
    assert [found[it] for it in ("checked", "matching", "differing", "skipped")] == [6, 5, 1, 2]
    assert [(it["charged_cents"], it["expected_cents"]) for it in found["differences"]] == [
        (999, [750])]
    assert [it["reason"][:16] for it in found["skips"]] == ["it is by bus, tr", "the tariff has n"]
    assert [(it["last_date"], it["amount_cents"]) for it in found["claims"]] == [
        ("2024-09-11", 1250)]
    assert not json.loads(cli("audit", file, "--json", "--today", "2024-09-12"))["claims"]


def test_audit_finds_a_delay_and_agrees_with_a_server(server, tmp_path):
    server.travel("a", "07:10 in ns amf; 08:36 out ns gd")
    trip = server.ListTrips(card_id="a").trips[0]
    file = tmp_path / "history.csv"
    file.write_text("Datum,Check-in,Vertrek,Check-uit,Bestemming,Bedrag\n"
                    f"4-3-2024,7:10,{trip.from_name},8:36,{trip.to_name},{trip.fare_cents / 100}\n")
    printed = cli("audit", file, "--today", "2024-04-01", "--services", ROOT / "demo/services.csv")
    assert "4.95, until 2024-06-04" in printed and "1 match, 0 differ" in printed


def test_a_file_from_an_american_spreadsheet_keeps_its_dates_and_its_lines(tmp_path, tariff):
    folder = tariff()
    # Line 2.0 really has that name, and is not line 2.
    for table, row in (("routes", "2.0,connexxion,2.0,Express,3"), ("trips", "2.0,daily,x,0"),
                       ("stop_times", "x,,,centrum,1,0\nx,,,haven,2,9000")):
        with (folder / f"bus/{table}.txt").open("a") as file:
            file.write(row + "\n")
    events = tmp_path / "events.csv"
    events.write_text("time,card,event,operator,line,stop\n"
                      "3/4/24 8:00 AM,a,in,connexxion,1.0,akker\n"
                      "3/4/24 8:20 AM,a,out,connexxion,1.0,dijk\n"
                      "3/5/24 1:00 PM,a,in,connexxion,2.0,centrum\n"
                      "3/5/24 1:20 PM,a,out,connexxion,2.0,haven\n")
    trips = replay(tmp_path / "out", events, "--tariff", folder, "--dates", "month-first")["trips"]
    assert [(it["check_in_time"][:16], it["fare_cents"]) for it in trips] == [
        ("2024-03-04T08:00", "255"), ("2024-03-05T13:00", "239")]


def fare_of_ride(tmp_path, folder, boards, alights):
    events = tmp_path / "ride.csv"
    events.write_text("time,card,event,operator,line,stop\n"
                      f"2024-03-04 08:00,a,in,connexxion,1,{boards}\n"
                      f"2024-03-04 08:20,a,out,connexxion,1,{alights}\n")
    return int(replay(tmp_path / "out", events, "--tariff", folder)["trips"][0]["fare_cents"])


def test_a_terminus_without_a_station_is_one_place(tmp_path, tariff):
    folder = tariff()
    stops, times = folder / "bus/stops.txt", folder / "bus/stop_times.txt"
    stops.write_text(stops.read_text() + "akker-back,Akker,52.200,6.100,oost\n")
    times.write_text(re.sub(r"(?m)^(1-1,[^,]*,[^,]*,akker)", r"\1-back", times.read_text()))
    assert "akker-back" in times.read_text()
    assert fare_of_ride(tmp_path, folder, "akker-back", "dijk") == 255


@pytest.mark.parametrize("distance", ["100000", "abc"])
def test_a_mistyped_distance_is_estimated(tmp_path, tariff, distance):
    folder = tariff((",dijk,4,10000", f",dijk,4,{distance}"), file="bus/stop_times.txt")
    assert 235 < fare_of_ride(tmp_path, folder, "akker", "dijk") < 275


def test_taps_sent_from_a_spreadsheet_keep_their_line(server, tmp_path):
    taps = tmp_path / "taps.csv"
    taps.write_text("card,time,direction,operator,line,stop,device,sequence\n"
                    "a,2024-03-01 08:00,in,connexxion,1.0,akker,bus,1\n"
                    "a,2024-03-01 08:20,out,connexxion,1.0,dijk,bus,2\n")
    server.cli("taps", "send", "--file", taps)
    assert server.trips("a") == [("complete", 255)]


def test_replay_warns_of_dates_with_two_readings_and_of_cards_spelt_two_ways(tmp_path):
    events = tmp_path / "events.csv"
    events.write_text("time,card,event,amount\n04/03/2024 08:00,anna,open,5\n"
                      "04/03/2024 09:00,Anna,open,7\n")
    errors = subprocess.run([PROGRAM, "replay", events, "--out", tmp_path / "out"], check=True,
                            text=True, capture_output=True).stderr
    assert "is read as 2024-03-04" in errors and 'rows="rows 1 and 2"' in errors
    cards = csv.DictReader((tmp_path / "out/cards.csv").open())
    assert {it["card"]: it["balance_cents"] for it in cards} == {"anna": "500", "Anna": "700"}


@pytest.mark.parametrize("one, other", [("7", "7.0"), ("anna", "anna."), ("Zo\u00cb", "zoe\u0308"),
                                        ("az1", "\uff21\uff5a\uff11")])
def test_replay_warns_of_card_ids_that_look_alike(tmp_path, one, other):
    events = tmp_path / "events.csv"
    events.write_text("time,card,event\n" + "".join(
        f"2024-03-04 08:00,{card},open\n" for card in (one, "bob", other)), encoding="utf-8")
    errors = subprocess.run([PROGRAM, "replay", events], check=True, text=True,
                            capture_output=True).stderr
    assert 'rows="rows 1 and 3"' in errors


def test_audit_takes_a_tariff_for_each_period(tmp_path, tariff):
    dearer = tariff()
    (dearer / "rail/prices.csv").write_text("units,second_class_full\n0,9.00\n")
    file = tmp_path / "history.csv"
    file.write_text("Datum,Check-in,Vertrek,Check-uit,Bestemming,Bedrag\n"
                    "31-12-2023,10:00,Utrecht CS,10:30,A'dam Centraal,7.50\n"
                    "02-01-2024,10:00,Utrecht CS,10:30,A'dam Centraal,9.00\n")
    found = json.loads(cli("audit", "--tariff", ROOT / "tariffs/nl", "--tariff",
                           f"2024-01-01={dearer}", file, "--json"))
    assert (found["checked"], found["matching"]) == (2, 2)
