"""`timetable follow`, on an invented hourly bus from Veld to Wal, whose fare is 5.73."""
import gzip
import json
import re
import signal
import subprocess
import threading
import time
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest
from city_feed import MIDNIGHT, Trip, alert, message, stop_update, trip_update, write_timetable
from harness import at, cli, name, outcome
from processes import PROGRAM, start, wait_for
from test_access import guarded
from standbys import pair

TRIPS = [Trip(f"bus-{hour}", "50", [("veld", hour * 3600), ("wal", hour * 3600 + 1800)])
         for hour in range(6, 22)]
UNASKED = ('minimum: "2.50"', 'minimum: "2.50" pay_unasked: true')
STRIKE, TECHNICAL, CONSTRUCTION = 4, 3, 10


def unix(text):
    return at(text)["seconds"]


@pytest.fixture
def gtfs(tmp_path):
    return write_timetable(tmp_path / "gtfs", TRIPS)


@pytest.fixture
def once(gtfs, tmp_path):
    def send(server, when, *entities, flag="--trip-updates", **options):
        (tmp_path / "message.pb").write_bytes(message(unix(when), *entities))
        return json.loads(server.cli("timetable", "follow", "--gtfs", gtfs, "--once", "--json",
                                     flag, tmp_path / "message.pb", **options))

    return send


class Agency(ThreadingHTTPServer):
    """Answers each request with the next of `answers`, and then with the last message again."""

    def __init__(self, answers):
        super().__init__(("127.0.0.1", 0), Answering)
        self.answers, self.last, self.unchanged = list(answers), None, 0
        self.url = f"http://127.0.0.1:{self.server_port}/feed?key=secret"
        threading.Thread(target=self.serve_forever, daemon=True).start()

    def __exit__(self, *_):
        self.shutdown()
        self.server_close()


class Answering(BaseHTTPRequestHandler):
    def do_GET(self):
        agency = self.server
        if self.headers["X-Api-Key"] != "open sesame":
            return self.send_error(401)
        answer = agency.last = agency.answers.pop(0) if agency.answers else agency.last
        if answer == "stall":
            return time.sleep(2)
        if isinstance(answer, int):
            self.send_response(answer)
            self.send_header("Location", "/elsewhere?key=secret")
            return self.end_headers()
        tag = f'"{hash(answer)}"'
        if self.headers["If-None-Match"] == tag:
            agency.unchanged += 1
            self.send_response(304)
            return self.end_headers()
        self.send_response(200)
        self.send_header("ETag", tag)
        self.send_header("Content-Encoding", "gzip")
        self.end_headers()
        self.wfile.write(gzip.compress(answer))

    def log_message(self, *_):
        pass


def snapshot_at(now, delays):
    """The buses that are due within half an hour or on their way, with their stops to come."""
    updates = []
    for trip in TRIPS:
        delay = delays.get(trip.name, 0)
        stops = [stop_update(number, time=MIDNIGHT + due + delay)
                 for number, (_, due) in enumerate(trip.calls, 1) if due + delay >= now]
        if stops and trip.calls[0][1] <= now + 1800:
            updates.append(trip_update(trip.name, *stops))
    return message(MIDNIGHT + now, *updates)


def follower(server, gtfs, agency, *standbys):
    return start([PROGRAM, "timetable", "follow", "--gtfs", gtfs, "--trip-updates", agency.url,
                  "--header", "X-Api-Key: open sesame", "--interval", 0.005, "--timeout", 1,
                  "--max-mib", 1,
                  "--server", ",".join(it.address for it in (server, *standbys))],
                 stdout=subprocess.PIPE, stderr=subprocess.PIPE)


def stop(process):
    process.send_signal(signal.SIGTERM)
    printed, log = process.communicate(timeout=60)
    assert process.returncode == 0, log
    return printed, log


def ride(server, card, boards, alights):
    server.open(card)
    server.travel(card, f"{boards} in veolia-bus 50 veld; {alights} out veolia-bus 50 wal")


def claims(server, card):
    return [(name(it, "state"), it.amount_cents) for it in server.ListClaims(card_id=card).claims]


def quoted(server, card, time):
    return outcome(server.QuoteDelayClaim(card_id=card, trip_time=at(time)))


def test_a_day_over_http_with_errors_and_a_stall_pays_the_late_bus_unasked(serve, tariff, gtfs):
    server = serve("--tariff", tariff(UNASKED))
    ride(server, "prompt", "07:00", "07:30")
    ride(server, "late", "08:40", "09:10")
    ride(server, "stalled", "14:00", "15:35")
    ride(server, "evening", "20:00", "21:31")
    delays = {"bus-8": 2400, "bus-14": 3900, "bus-20": 3660}
    day = [snapshot_at(now, delays) for now in range(5 * 3600, 23 * 3600, 300)]
    faults = [500, "stall", b"<html>Down for maintenance</html>", day[30][:-3], b"\0" * 2**21, 302]
    # From 14:30 to 16:00 the feed says nothing new.
    stalled = [day[114]] * 6
    with Agency(day[:36] + faults + day[36:115] + stalled + day[132:150]) as agency:
        first = follower(server, gtfs, agency)
        wait_for(lambda: agency.unchanged > 10)
        wait_for(lambda: claims(server, "late") == [("honoured", 287)])
        # The server is away while the evening's messages come.
        server.stop(9)
        agency.answers += day[150:180]
        server.start()
        wait_for(lambda: not agency.answers)
        _, log = stop(first)
        agency.answers += day[179:]
        second = follower(server, gtfs, agency)
        wait_for(lambda: not agency.answers and claims(server, "evening") == [("honoured", 573)])
        assert "found in the timetable" in stop(second)[0]
    for cause in ("HTTP status 500", "timed out", "but text", "cut short", "is over 1048576 bytes",
                  "moved to /elsewhere"):
        assert cause in log
    assert "secret" not in log and "sesame" not in log
    assert claims(server, "prompt") == [] and claims(server, "late") == [("honoured", 287)]
    held, = wait_for(lambda: server.ListClaims(card_id="stalled").claims)
    assert (name(held, "state"), held.amount_cents) == ("held", 573)
    # The claim is held on whichever of the bus's predictions the server looks at first.
    assert re.search(r"at 2024-03-04 1[34]:\d\d the realtime feed last predicted it for "
                     "2024-03-04 15:35", held.steps[-1].why)
    assert [(it.line, it.train) for it in held.planned_route] == [("50", "bus-14")]


def test_following_goes_on_through_a_failover(postgres, serve, tariff, gtfs):
    leader, standby = pair(serve, postgres()[0].url(), "--tariff", tariff(UNASKED))
    ride(leader, "early", "08:40", "09:10")
    ride(leader, "during", "10:40", "11:10")
    day = [snapshot_at(now, {"bus-8": 2400, "bus-10": 2400})
           for now in range(7 * 3600, 13 * 3600, 300)]
    # The leader is killed at 10:55, with the second late bus under way.
    with Agency(day[:48]) as agency:
        following = follower(leader, gtfs, agency, standby)
        wait_for(lambda: agency.unchanged > 10 and claims(leader, "early") == [("honoured", 287)])
        leader.stop(9)
        agency.answers += day[48:]
        wait_for(lambda: not agency.answers and claims(standby, "during") == [("honoured", 287)])
        stop(following)
    assert claims(standby, "early") == [("honoured", 287)]


def test_a_claim_waits_for_an_update_and_is_decided_when_it_comes(server, once):
    ride(server, "a", "08:00", "09:12")
    once(server, "08:05", trip_update("bus-9", stop_update(1, delay=0)))
    claim = server.FileDelayClaim(card_id="a", trip_time=at("08:00")).claim
    assert "no time for trip bus-8 of line 50 at wal" in claim.waiting_for
    once(server, "08:10", trip_update("bus-8", stop_update(2, delay=2400)))
    wait_for(lambda: claims(server, "a") == [("held", 287)])
    once(server, "09:09", trip_update("bus-8", stop_update(2, delay=2400)))
    wait_for(lambda: claims(server, "a") == [("honoured", 287)])


def test_a_delay_that_grows_near_the_stop_is_still_paid_unasked(serve, tariff, once):
    server = serve("--tariff", tariff(UNASKED))
    ride(server, "a", "08:00", "09:03")
    ride(server, "b", "09:00", "10:03")
    once(server, "08:50", trip_update("bus-8", stop_update(2, delay=1500)),
         trip_update("bus-9", stop_update(2, delay=1900)))
    wait_for(lambda: claims(server, "b") == [("held", 287)])
    assert claims(server, "a") == []
    once(server, "09:00", trip_update("bus-8", stop_update(2, delay=1900)))
    wait_for(lambda: claims(server, "a") == [("honoured", 287)])


def test_a_cancelled_bus_counts_until_it_runs_after_all(server, once):
    ride(server, "a", "08:00", "09:31")
    once(server, "07:00", trip_update("bus-8", cancelled=True))
    once(server, "09:28", trip_update("bus-9", stop_update(1, delay=0)))
    claim = server.QuoteDelayClaim(card_id="a", trip_time=at("08:00")).claim
    assert (claim.delay_minutes, claim.actual_route[0].train) == (60, "bus-9")
    once(server, "09:29", trip_update("bus-8", stop_update(1, delay=60)))
    assert quoted(server, "a", "08:00") == "delay_too_short"


def test_only_news_is_stored_and_a_silent_feed_shows_its_age(server, once):
    late = trip_update("bus-8", stop_update(2, delay=2400))
    assert [once(server, when, late, trip_update("other"))["changed"]
            for when in ("09:05", "09:05", "09:06", "09:04")] == [1, 0, 0, 0]
    counts = once(server, "09:06", late, trip_update("other"))
    assert (counts["trips"], counts["in_timetable"], counts["mismatches"]) == (
        2, 1, {"a trip that is not in the timetable": 1})
    server.clock("09:16")
    assert server.metrics()['realtime_age_seconds{feed="city"}'] == 600
    assert "city" in server.cli("timetable", "feeds")
    server.cli("timetable", "retire", "--feed", "city")
    assert not any("realtime_age" in it for it in server.metrics())


@pytest.mark.parametrize("first_seen, cause, line, wanted", [
    ("2024-02-26 06:00", CONSTRUCTION, "50", "excluded_cause"),
    ("2024-02-26 06:01", CONSTRUCTION, "50", "ok"), ("07:00", STRIKE, "50", "excluded_cause"),
    ("07:00", STRIKE, "51", "ok"), ("07:00", TECHNICAL, "50", "ok")])
def test_an_alert_is_announced_when_it_is_first_seen(server, once, first_seen, cause, line, wanted):
    ride(server, "a", "08:00", "09:12")
    works = alert("works", cause, line, unix("06:00"), unix("12:00"))
    once(server, first_seen, works, flag="--alerts")
    # One message without it does not undo that.
    once(server, "07:30", flag="--alerts")
    once(server, "09:09", works, trip_update("bus-8", stop_update(2, delay=2400)))
    assert quoted(server, "a", "08:00") == wanted


def test_an_alert_ends_when_it_leaves_the_feed(server, once):
    def periods():
        return [(it.start_time.seconds, it.end_time.seconds)
                for it in server.ListExclusions().exclusions]

    later = alert("later", STRIKE, "50", unix("2024-03-09 06:00"), unix("2024-03-09 12:00"))
    once(server, "07:00", alert("now", STRIKE, "50"), later, flag="--alerts")
    once(server, "2024-03-05 07:00", alert("now", STRIKE, "50"), later, flag="--alerts")
    assert periods()[1] == (unix("07:00"), unix("2024-03-06 04:00"))
    # Neither trip updates alone nor an older message say that the alerts are gone.
    once(server, "2024-03-05 07:30")
    once(server, "2024-03-05 06:00", flag="--alerts")
    assert len(periods()) == 2
    once(server, "2024-03-05 08:00", flag="--alerts")
    assert periods() == [(unix("07:00"), unix("2024-03-05 08:00"))]


@pytest.mark.parametrize("departure_delay, boards", [(0, "08:40"), (2400, "08:43")])
def test_a_late_bus_is_known_by_its_arrival_whatever_its_departure(server, once, departure_delay,
                                                                   boards):
    ride(server, "a", boards, "09:10")
    once(server, "07:58", trip_update("bus-8", stop_update(1, delay=departure_delay)))
    once(server, "09:09", trip_update("bus-8", stop_update(2, delay=2400)))
    assert server.QuoteDelayClaim(card_id="a", trip_time=at(boards)).claim.delay_minutes == 40


@pytest.mark.parametrize("said, then, wanted", [
    (stop_update(2, delay=0), "08:25", "waiting"),
    (stop_update(2, relationship=1), "08:25", "waiting"),
    (stop_update(2, delay=0), "08:31", "delay_too_short")])
def test_no_data_withdraws_what_was_still_to_come(server, once, said, then, wanted):
    ride(server, "a", "07:59", "09:30")
    once(server, "08:22", trip_update("bus-8", said))
    once(server, then, trip_update("bus-8", stop_update(2, relationship=2)))
    once(server, "09:29", trip_update("bus-9", stop_update(2, delay=0)))
    assert quoted(server, "a", "07:59") == wanted


def test_a_departure_alone_keeps_the_arrival_that_was_observed(server, once, gtfs):
    write_timetable(gtfs, [Trip("b", "50", [("veld", 28800), ("wal", 30600), ("fort", 32400)])])
    times = gtfs / "stop_times.txt"
    times.write_text(times.read_text().replace("08:30:00,08:30:00", "08:30:00,08:40:00"))
    ride(server, "a", "07:59", "09:05")
    once(server, "09:05", trip_update("b", stop_update(2, time=unix("09:05"))))
    once(server, "09:06", trip_update("b", stop_update(2, time=unix("09:07"), departs=True)))
    assert server.QuoteDelayClaim(card_id="a", trip_time=at("07:59")).claim.delay_minutes == 35


@pytest.mark.parametrize("updates, wanted", [([stop_update(2, delay=0)], "delay_too_short"),
                                             ([], "held")])
def test_a_duplicated_trip_has_all_its_stops(server, once, updates, wanted):
    ride(server, "a", "07:59", "09:30")
    once(server, "08:45", trip_update("bus-8", cancelled=True),
         trip_update("bus-8", *updates, copy_at="08:20:00"))
    once(server, "09:29", trip_update("bus-9", stop_update(2, delay=0)))
    assert outcome(server.FileDelayClaim(card_id="a", trip_time=at("07:59"))) == wanted


def test_a_night_bus_needs_no_service_on_the_next_day(server, once, gtfs):
    write_timetable(gtfs, [Trip("n", "50", [("veld", 27 * 3600), ("wal", 27 * 3600 + 1800)])])
    ride(server, "a", "2024-03-05 02:59", "2024-03-05 04:10")
    once(server, "2024-03-05 04:09", trip_update("n", stop_update(2, delay=2400)))
    assert quoted(server, "a", "2024-03-05 02:59") == "ok"


def late_ride(server, once):
    ride(server, "a", "08:00", "09:12")
    once(server, "09:09", trip_update("bus-8", stop_update(2, delay=2400)))
    return quoted(server, "a", "08:00")


@pytest.mark.parametrize("messages, wanted", [
    ({"07:00": (STRIKE, "51"), "15:00": (STRIKE, "50 51")}, "ok"),
    ({"07:00": (STRIKE, "51"), "07:30": (STRIKE, "50 51")}, "excluded_cause"),
    ({"07:00": (STRIKE, "50 51"), "15:00": (STRIKE, "51")}, "excluded_cause"),
    ({"07:00": (STRIKE, "50 51"), "07:30": (STRIKE, "51")}, "ok"),
    ({"2024-02-20 07:00": (CONSTRUCTION, "51", unix("06:00"), unix("20:00")),
      "05:00": (CONSTRUCTION, "50 51", unix("06:00"), unix("20:00"))}, "ok"),
    ({"2024-03-01 07:00": (STRIKE, "50"), "2024-03-01 09:00": None,
      "2024-03-06 07:00": (STRIKE, "50")}, "ok")])
def test_editing_an_alert_or_using_its_id_again_leaves_the_past(server, once, messages, wanted):
    for when, fields in messages.items():
        once(server, when, *([alert("1", *fields)] if fields else []), flag="--alerts")
    assert late_ride(server, once) == wanted


def test_an_alert_that_came_with_the_trip_updates_ends_there(server, once):
    once(server, "06:00", alert("1", STRIKE, "50"))
    once(server, "06:30")
    assert late_ride(server, once) == "ok"


def test_an_alert_is_about_its_own_feeds_line(server, once, tmp_path):
    other = write_timetable(tmp_path / "other", [Trip("x", "50", [("p", 30000), ("q", 32000)])],
                            "connexxion")
    (tmp_path / "strike.pb").write_bytes(message(unix("07:00"), alert("1", STRIKE, "50")))
    server.cli("timetable", "follow", "--gtfs", other, "--feed", "other", "--once", "--alerts",
               tmp_path / "strike.pb")
    assert late_ride(server, once) == "ok"


def test_a_new_timetable_with_new_ids_keeps_what_was_observed(server, once, gtfs):
    ride(server, "a", "08:00", "09:12")
    once(server, "09:09", trip_update("bus-8", stop_update(2, delay=2400)))
    write_timetable(gtfs, [Trip(f"new-{it.name}", it.line, it.calls) for it in TRIPS])
    once(server, "10:00", trip_update("new-bus-10", stop_update(1, delay=0)))
    assert quoted(server, "a", "08:00") == "ok"


def test_a_walk_from_transfers_txt_joins_two_lines(server, once, gtfs):
    write_timetable(gtfs, [Trip("in", "50", [("veld", 28800), ("north", 29400)]),
                           Trip("out", "50", [("south", 29700), ("wal", 30600)])])
    ride(server, "a", "08:00", "09:12")
    updates = [trip_update("in", stop_update(2, delay=0)),
               trip_update("out", stop_update(2, delay=2400))]
    for seconds, wanted in ((301, "no_route"), (300, "ok")):
        (gtfs / "transfers.txt").write_text(
            f"from_stop_id,to_stop_id,transfer_type,min_transfer_time\nnorth,south,2,{seconds}\n")
        once(server, "09:09", *updates)
        assert quoted(server, "a", "08:00") == wanted


def test_the_timetable_role_can_follow_and_nothing_else(serve, gtfs, tmp_path):
    certs = tmp_path / "certs"
    cli("certs", "--dir", certs, "timetable/city")
    (certs / "revoked").touch()
    server = guarded(serve, certs)
    own = ["--ca", certs / "ca.pem", "--cert", certs / "timetable-city.pem",
           "--key", certs / "timetable-city.key"]
    (tmp_path / "day").mkdir()
    for now in (8 * 3600, 9 * 3600):
        (tmp_path / f"day/{now}.pb").write_bytes(snapshot_at(now, {}))
    assert "2 messages with 2 trips" in server.cli(
        "timetable", "follow", "--gtfs", gtfs, "--trip-updates", tmp_path / "day", *own)
    assert subprocess.run([PROGRAM, "cards", "list", "--server", server.address, *own],
                          capture_output=True, text=True).stderr.count("may not") == 1


@pytest.mark.parametrize("flags, cause", [
    ([], "give --trip-updates"), (["--trip-updates", "ftp://127.0.0.1/a"], "http or https"),
    (["--trip-updates", "GTFS/stops.txt"], "but text"),
    (["--trip-updates", "GTFS/none.pb"], "none.pb"),
    (["--trip-updates", "GTFS/stops.txt", "--feed", "Our City"], "lower-case letters"),
    (["--trip-updates", "http://127.0.0.1:1/", "--header", "key"], "a name, a colon")])
def test_a_mistake_is_named(server, gtfs, flags, cause):
    done = subprocess.run([PROGRAM, "timetable", "follow", "--once", "--gtfs", gtfs, "--server",
                           server.address, *(it.replace("GTFS", str(gtfs)) for it in flags)],
                          capture_output=True, text=True)
    assert done.returncode != 0 and cause in done.stderr
