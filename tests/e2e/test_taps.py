import base64
import json
import queue
import signal
import subprocess
import sys
import threading
import time

import pytest
from harness import (GENERATED, METHODS, ROOT, assert_all_taps_are_there_once, at, cli, error_of,
                     message_class, name, outcome, start_load, tap)
from processes import wait_for


def test_the_python_example_streams_taps_and_reads_the_balance(serve, tariff):
    # So that it also passes at four in the morning.
    server = serve("--tariff", tariff(('ends_next_day_by: "04:00"', "")), clock="wall")
    printed = subprocess.check_output(
        [sys.executable, ROOT / "examples/python/send_taps.py", server.address],
        env={"PYTHONPATH": GENERATED}, text=True)
    assert printed == "OUTCOME_OK 3000\nOUTCOME_OK 4250\nbalance: 4250 cents\n"


def test_a_bad_tap_gets_its_own_result_and_fails_no_neighbour(server):
    good = tap("a", "08:00 in NS UT", vehicle="ic-1", travel_class="TRAVEL_CLASS_FIRST")
    bad = [{**good, "card_id": ""}, {**good, "time": None}, {**good, "tap_id": ""},
           {**good, "stop": "x" * 65}, {**good, "direction": 7},
           {**good, "card_id": "4111111111111111", "bank_card": True}]
    results = server.SubmitTaps(taps=[*bad, good, tap("a", "08:30 out ns asd")],
                                clock_time=at("09:00")).results
    assert [name(it, "outcome") for it in results] == ["invalid"] * 6 + ["ok"] * 2
    assert all(it.reason for it in results[:6])
    trip = server.ListTrips(card_id="a").trips[0]
    assert (trip.vehicle, trip.fare_cents, trip.tariff_version) == ("ic-1", 1280, 1)
    assert [card.card_id for card in server.ListCards().cards] == ["a"]
    assert error_of(server.SubmitTaps, taps=[{}] * 10001)[:2] == (
        "INVALID_ARGUMENT", "invalid_field")


def test_a_request_id_gives_the_first_answer_also_after_a_crash(server):
    server.open("a", cents=0)
    first = server.TopUp(request_id="once", card_id="a", amount_cents=500)
    refused = server.TopUp(request_id="early", card_id="b", amount_cents=500)
    server.open("b", cents=0)
    server.TopUp(card_id="a", amount_cents=500)
    server.restart()
    again = server.TopUp(request_id="once", card_id="a", amount_cents=500)
    assert again.result.repeat and not first.result.repeat and again.card == first.card
    assert outcome(server.TopUp(request_id="early", card_id="b", amount_cents=500)) == outcome(
        refused) == "unknown_card"
    assert error_of(server.TopUp, request_id="once", card_id="a", amount_cents=501)[:2] == (
        "ALREADY_EXISTS", "request_id_reused")
    many = server.BatchGetCards(card_ids=["b", "nobody", "a"])
    assert [card.balance_cents for card in many.cards] == [0, 1000]
    assert many.unknown_card_ids == ["nobody"]


def test_every_method_answers_an_empty_request_without_harm(server):
    for method in METHODS.values():
        if method.name.startswith(("Watch", "Stream")):
            continue
        required = any(field.GetOptions().ByteSize() for field in method.input_type.fields)
        if required:
            code, reason, message = error_of(server.stub(method.name),
                                             message_class(method.input_type)())
            assert (code, reason) == ("INVALID_ARGUMENT", "invalid_field"), method.name
            assert message.endswith("is needed")
    for fields in ({"amount_cents": -1}, {"amount_cents": 10_000_001}, {"card_id": "a\0b"}):
        assert error_of(server.TopUp, **{"card_id": "a", "amount_cents": 1, **fields})[0] == (
            "INVALID_ARGUMENT")
    assert error_of(server.GetCard, card_id="nobody")[:2] == ("NOT_FOUND", "unknown_card")


def test_pages_of_any_size_give_every_trip_and_entry_once(server):
    for day in range(1, 29):
        server.travel("a", f"2024-04-{day:02} 08:00 in ns ut; 2024-04-{day:02} 08:30 out ns asd")
    server.travel("a", "2024-04-03 12:00 out ns ut")
    for method, items, count in (("ListTrips", "trips", 29), ("ListEntries", "entries", 85)):
        whole = server.pages(method, items, card_id="a", page_size=1000)
        assert len(whole) == count
        for size in (1, 7):
            assert server.pages(method, items, card_id="a", page_size=size) == whole
            assert server.pages(method, items, card_id="a", page_size=size,
                                newest_first=True) == whole[::-1]
    assert sum(entry.balance_change_cents for entry in whole) == server.balance("a")
    assert len(server.pages("ListTaps", "taps", card_id="a", page_size=5)) == 57
    assert error_of(server.ListTrips, card_id="a", page_token="?")[1] == "invalid_field"


def test_a_page_token_is_good_for_its_own_list_only(server):
    for card in "ab":
        server.travel(card, "08:00 in ns ut; 08:30 out ns asd")
    token = server.ListEntries(card_id="a", page_size=1).next_page_token
    assert len(server.ListEntries(card_id="a", page_token=token).entries) == 2
    for method, fields in (("ListEntries", {"card_id": "b"}), ("ListOrders", {"card_id": "a"}),
                           ("ListEntries", {"card_id": "a", "newest_first": True})):
        assert error_of(getattr(server, method), page_token=token, **fields)[1] == "invalid_field"

    server.send(*(tap("c", "08:00 in ns ut", device_id="d", sequence=n) for n in (2, 4)))
    mark = base64.urlsafe_b64decode(server.ListSequenceGaps(page_size=1).next_page_token + "==")[:4]
    # A record of one field, a device, of 300 bytes.
    long_device = base64.urlsafe_b64encode(mark + b"\x03\xb2\x04" + b"a" * 300).decode()
    assert error_of(server.ListSequenceGaps, page_token=long_device)[1] == "invalid_field"


def test_a_page_fits_what_a_grpc_client_takes_by_default(server):
    wide = {"cause": 1, "start_time": at("08:00"), "end_time": at("09:00"),
            "stations": [f"{n:0250}" for n in range(1000)]}
    server.PutExclusions(exclusions=[{"exclusion_id": str(n), **wide} for n in range(20)])
    assert len(server.pages("ListExclusions", "exclusions")) == 20


@pytest.mark.parametrize("size", [1, 7, 8, 23, 24, 64])
def test_an_id_of_any_length_is_kept_whole_or_refused_for_a_control_character(server, size):
    text = ("é~ Ab" * 13).encode()[:size - 1].decode(errors="ignore") + "Z"
    assert server.send(tap(text, "2024-03-01 11:00 in NS UT", vehicle=text, device_id=text)) == [
        "ok"]
    kept = server.ListTaps(card_id=text).taps[0].tap
    assert (kept.vehicle, kept.device_id, kept.stop) == (text, text, "ut")
    assert set(server.send(*(tap("x" * place + control + "x" * (size - place - 1), "08:00 in ns ut")
                             for place in range(size) for control in "\0\x1f\x7f"))) == {"invalid"}


def test_every_repricing_stays_visible(server):
    server.travel("a", "08:30 out ns asd; 08:00 in ns ut")
    trips = server.ListTrips(card_id="a", with_revisions=True).trips
    assert [(name(it, "status"), it.fare_cents) for it in trips] == [
        ("complete", 750), ("superseded", 0)]
    assert [name(it, "status") for it in trips[1].earlier_revisions] == ["missing_check_in"]
    entries = server.ListEntries(card_id="a").entries
    assert [(it.balance_change_cents, it.corrects_entry_number) for it in entries] == [
        (-2000, 0), (2000, 1), (-750, 0)]
    assert json.loads(server.cli("card", "a", "--json"))["card"]["balance_cents"] == "-750"
    assert "39 tariff units in second class [F3]" in server.cli("card", "a")


def test_a_quote_changes_nothing(server):
    trip = {"operator_id": "ns", "from_stop": "UT", "to_stop": "asd", "check_in_time": at("10:00")}
    assert server.QuoteFare(**trip).trip.fare_cents == 750
    assert server.QuoteFare(**trip, product_id="ns-dal-voordeel").trip.fare_cents == 450
    assert "unknown" in error_of(server.QuoteFare, **{**trip, "to_stop": "xyz"})[2]
    assert not server.ListCards().cards


def test_quarantined_taps_run_again_once_the_tariff_is_mended(server, tariff):
    assert server.travel("a", "08:00 in ns ut; 08:30 out ns new") == ["ok", "quarantined"]
    review = server.ListReviewTaps().taps[0]
    assert (review.tap.stop, review.reason) == ("new", 'station "new" is unknown')
    retry = {"review_numbers": [review.review_number]}
    assert name(server.RetryTaps(**retry).taps[0].result, "outcome") == "quarantined"

    server.cli("tariff", "publish", tariff(("", "new,New,NL\n"), file="rail/stations.csv"),
               "--corrects", 1, "--apply")
    server.clock("2024-08-01 12:00")
    assert name(server.RetryTaps(**retry).taps[0].result, "outcome") == "ok"
    assert name(server.RetryTaps(**retry).taps[0].result, "outcome") == "not_found"
    assert not server.ListReviewTaps().taps
    assert server.trips("a") == [("unpriced", 0)]
    assert [trip.to_stop for trip in server.ListUnpricedTrips().trips] == ["new"]


def test_a_reset_counter_conflicts_unless_the_device_says_so(server):
    server.clock("12:00")
    first = tap("a", "08:00 in ns ut", device_id="gate", sequence=1)
    other = tap("b", "09:00 in ns ut", device_id="gate", sequence=1)
    fifth = tap("c", "09:00 in ns ut", device_id="gate", sequence=5)
    assert server.send(first, first, other, other, fifth) == [
        "ok", "duplicate", "conflict", "conflict", "ok"]
    assert server.send(tap("d", "10:00 in ns ut", device_id="gate", sequence=1, epoch=1)) == ["ok"]
    assert [(it.device_id, it.epoch, it.first, it.last)
            for it in server.ListSequenceGaps().gaps] == [("gate", 0, 2, 4)]
    (review,) = server.ListReviewTaps().taps
    assert server.trips("b") == []
    server.cli("taps", "retry", review.review_number)
    assert server.trips("b") == [("open", 0)] and server.send(other) == ["duplicate"]


def test_a_trip_ends_by_the_wall_clock(serve):
    server = serve(clock="wall")
    began = {"seconds": int(time.time()) - 4 * 3600 + 2}
    server.send({**tap("a", "08:00 in connexxion 1 es"), "time": began})
    wait_for(lambda: server.trips("a") == [("missing_check_out", 400)])
    assert error_of(server.clock, "08:00")[1] == "clock_not_manual"


def test_every_acknowledged_tap_is_there_once_after_sigkill(serve):
    server = serve("--buffer-mib", 4, "--cache-cards", 500)
    server.clock("2024-03-05 00:00")
    acknowledged, numbers = [], iter(range(1, 10**9))
    for _ in range(3):
        unanswered = queue.Queue()

        def batches():
            while True:
                taps = [{**tap(f"c{n % 1500}", "08:00 in ns ut", device_id="gate", sequence=n),
                         "time": {"seconds": at("00:00")["seconds"] + n // 2},
                         "direction": n // 1500 % 2 + 1} for n, _ in zip(numbers, range(200))]
                unanswered.put(taps)
                yield server.request("StreamTaps", taps=taps)

        def read_until_killed():
            for count, _ in enumerate(server.stub("StreamTaps")(batches())):
                acknowledged.extend(unanswered.get())
                if count == 40:
                    server.process.kill()

        assert error_of(read_until_killed)[0] == "UNAVAILABLE"
        server.restart()
    stored = [it.tap.sequence for n in range(1500)
              for it in server.pages("ListTaps", "taps", card_id=f"c{n}")]
    assert len(stored) == len(set(stored))
    assert set(stored) >= {it["sequence"] for it in acknowledged} and len(acknowledged) > 24000
    assert set(server.send(*acknowledged[-5000:])) == {"duplicate"}


def test_load_reports_an_upload_with_queries_as_text_and_as_one_page(server, tmp_path):
    printed = server.cli("load", "--cards", 200, "--taps", 2000, "--depot", "--rate", 2000,
                         "--queries", 100, "--html", tmp_path / "load.html")
    assert "0 refused" in printed and "0 acknowledged taps missing, 0 too many" in printed
    assert [line.split()[0] for line in printed.splitlines() if " p50 " in line] == [
        "taps", "queries"]
    page = (tmp_path / "load.html").read_text()
    assert printed in page and page.count("<polyline") == 3 and "http" not in page


@pytest.mark.parametrize("how", [signal.SIGKILL, signal.SIGTERM])
def test_load_rides_out_a_restart(serve, how):
    server = serve("--buffer-mib", 8)
    load = start_load(server.address, "--cards", 5000, "--taps", 60000, "--rate", 30000,
                      "--batch", 100)
    wait_for(lambda: server.metrics()['taps_total{outcome="ok"}'] > 10000)
    assert server.stop(how) == (0 if how == signal.SIGTERM else -9)
    server.start()
    assert assert_all_taps_are_there_once(load)["acknowledged"] == 60000
    assert "60000 taps" in server.verify()


def test_two_thousand_streams_take_few_threads(server):
    load = start_load(server.address, "--cards", 2000, "--taps", 10000, "--validators", 2000,
                      "--rate", 4000)
    wait_for(lambda: server.metrics()["open_streams"] == 2000)
    assert server.proc_status("Threads") < 80
    assert_all_taps_are_there_once(load)


def test_a_client_that_does_not_read_is_held_back_alone(server):
    batch = server.request("StreamTaps", taps=[{"card_id": "no time"}] * 2000)
    sent, stop = [], threading.Event()

    def batches():
        while not stop.is_set() and len(sent) < 5000:
            sent.append(1)
            yield batch

    def stalled():
        before = len(sent)
        time.sleep(0.5)
        return before > 0 and len(sent) == before

    stream = server.stub("StreamTaps")(batches())
    wait_for(stalled)
    assert len(sent) < 5000
    assert cli("taps", "send", "--card", "a", "--time", "2024-03-01 12:00", "--operator", "ns",
               "--stop", "ut", "--tap-id", "1", "--server", server.address).count("ok") == 1
    stop.set()
    assert sum(1 for _ in stream) == len(sent)


def test_health_and_reflection_answer_generic_clients(server):
    def health(service):
        request = b"\n" + bytes([len(service)]) + service
        return server.channel.unary_unary("/grpc.health.v1.Health/Check")(request)

    serving = b"\x08\x01"
    assert {health(it) for it in (b"", b"liveness", b"leader", b"tapledger.v1.TapService")} == {
        serving}
    reflect = server.channel.stream_stream(
        "/grpc.reflection.v1alpha.ServerReflection/ServerReflectionInfo")
    list_services, find_symbol = b"\x3a\x00", b"\x22\x18tapledger.v1.CardService"
    services, described = reflect(iter([list_services, find_symbol]))
    assert all(method.containing_service.full_name.encode() in services
               for method in METHODS.values())
    assert b"BatchGetCardsRequest" in described
    assert b"HealthCheckRequest" in next(reflect(iter([b"\x22\x15grpc.health.v1.Health"])))


def test_a_stream_takes_fields_that_it_does_not_know(server):
    request = server.request("StreamTaps", taps=[tap("a", "2024-03-01 11:00 in ns ut")])
    request.taps[0].MergeFromString(b"\xa0\x06\x01")
    request.MergeFromString(b"\x52\x01x")
    [answer] = server.stub("StreamTaps")(iter([request]))
    assert [it.balance_cents for it in answer.results] == [-2000]
