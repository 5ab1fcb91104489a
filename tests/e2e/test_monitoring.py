"""The live figures, and the other reads that a dashboard or a desk's screen needs."""
import json
import signal

from bank_office import OWN
from harness import IBAN, ROOT, at, error_of, name, outcome, tap
from processes import wait_for


def files_of(folder):
    return [{"name": str(path.relative_to(folder)), "content": path.read_bytes()}
            for path in folder.rglob("*") if path.is_file()]


def submit(server, time, *taps):
    return server.SubmitTaps(taps=taps, clock_time=at(time))


def test_traffic_counts_each_tap_in_the_step_in_which_it_came(server):
    server.open("poor", cents=0)
    prompt = tap("a", "08:00:00 in ns ut")
    submit(server, "08:00:00", prompt, tap("b", "07:59:55 in ns ut"), tap("c", "07:00 in ns ut"))
    submit(server, "08:00:02", prompt, tap("poor", "08:00 ask ns ut"), tap("", "08:00 in ns ut"),
           tap("d", "08:00 in ns nowhere"))
    submit(server, "08:00:03", tap("e", "08:00:03 in ns ut"))

    traffic = server.GetTraffic(point_count=3)
    first, quiet, last = traffic.points
    assert first.start_time.seconds == at("08:00")["seconds"]
    assert [it.taps_per_second for it in (first, quiet, last)] == [3, 0, 4]
    assert (first.accepted_count, first.late_count) == (3, 1)
    assert (first.mean_lateness_seconds, first.max_lateness_seconds) == (3605 / 3, 3600)
    assert first.max_latency_seconds > 0
    assert (last.accepted_count, last.duplicate_count, last.refused_count,
            last.faulty_count) == (0, 1, 1, 2)
    assert [(it.up_to_seconds, it.tap_count) for it in traffic.lateness] == [
        (1, 1), (10, 1), (60, 0), (600, 0), (3600, 1), (86400, 0), (0, 0)]

    server.clock("08:01")
    assert server.GetTraffic(step_seconds=20).points[-3].taps_per_second == 8 / 20
    assert "0.133" in server.cli("taps", "traffic", "--step-seconds", 60, "--point-count", 1)
    assert "step_seconds" in error_of(server.GetTraffic, step_seconds=86401)[2]
    assert "point_count" in error_of(server.GetTraffic, point_count=1001)[2]


def test_traffic_reaches_back_an_hour_by_the_second_and_a_week_by_the_minute(server):
    def accepted(step):
        points = server.GetTraffic(step_seconds=step, point_count=1000).points
        return len(points), sum(it.accepted_count for it in points)

    server.travel("a", "08:00 in ns ut")
    server.clock("09:00")
    assert accepted(10) == (360, 1)
    # This tap gets the first one's slot.
    server.travel("a", "09:00:01 out ns asd")
    server.clock("09:00:10")
    assert accepted(10) == (360, 1) and accepted(60) == (1000, 1)
    server.clock("2024-03-11 08:00")
    assert accepted(3600) == (168, 2)
    server.clock("2024-03-11 09:00")
    assert accepted(3600) == (168, 1)


def test_on_the_wall_clock_traffic_begins_at_the_start(serve):
    server = serve(clock="wall")
    server.send({**tap("a", "08:00 in ns ut"), "time": server.GetStatus().clock_time})
    wait_for(lambda: sum(it.accepted_count for it in server.GetTraffic().points) == 1)
    assert len(server.GetTraffic(point_count=1000).points) < 300


def test_validators_fall_silent_and_are_forgotten_after_a_week(server):
    for time, device, text in [("08:00", "gate", "in ns ut"), ("09:00", "bus", "in ns ut"),
                               ("09:00", "also", "in ns gd"), ("10:00", "bus", "in ns gd"),
                               ("2024-03-05 08:30", "new", "in ns asd")]:
        submit(server, time, tap("a", f"{time} {text}", device_id=device, sequence=len(time)))
    submit(server, "2024-03-05 09:00", {
        **tap("b", "08:00 in connexxion 1 akker", device_id="bus", sequence=9), "operator_id": ""})

    listed = server.pages("ListValidators", "validators", page_size=1)
    assert [(it.device_id, it.operator_id, it.stop_name, it.silent) for it in listed] == [
        ("gate", "ns", "Utrecht Centraal", True), ("also", "ns", "Gouda", True),
        ("new", "ns", "Amsterdam Centraal", False), ("bus", "connexxion", "Akker", False)]
    assert listed[-1].heard_time.seconds == at("2024-03-05 09:00")["seconds"]
    silent = server.ListValidators(only_silent=True, silent_minutes=30)
    assert (len(silent.validators), silent.silent_count, silent.validator_count) == (3, 3, 4)
    assert server.metrics()["silent_validators"] == 2
    assert "new" not in server.cli("taps", "validators", "--only-silent")

    server.clock("2024-03-11 08:30")
    assert [it.device_id for it in server.ListValidators().validators] == ["also", "new", "bus"]


def test_queues_are_counted_up_to_a_limit(server):
    server.open("a")
    server.travel("a", "08:00 in connexxion 2 centrum; 08:10 out connexxion 2 xenia;"
                       "09:00 in ns ut; 09:30 out ns asd")
    server.FileDelayClaim(card_id="a", trip_time=at("09:00"))
    for _ in range(2):
        server.AdjustAccount(card_id="a", kind=1, operator_id="ns", amount_cents=20000, who="x",
                             why="y")
    server.send(*(tap("b", "08:00 in ns nowhere", device_id="d", sequence=n) for n in (2, 4, 6)))
    assert json.loads(server.cli("queues", "--json")).items() >= {
        "waiting_claim_count": 1, "held_adjustment_count": 2, "review_tap_count": 3,
        "unpriced_trip_count": 1, "sequence_gap_count": 3}.items()
    server.send(*(tap(f"c{n}", "08:00 in ns nowhere") for n in range(1100)))
    counts = server.CountQueues()
    assert (counts.review_tap_count, counts.limit, counts.held_claim_count) == (1000, 1000, 0)


def test_servers_are_listed_as_they_lead_follow_hang_and_stop(lone_postgres, serve):
    def seen_by(server):
        return {it.address: name(it, "state") for it in server.ListServers().servers}

    first, second, third = (serve("--journal", lone_postgres.url()) for _ in range(3))
    first.open("a")
    position = first.GetStatus().position
    wait_for(lambda: [it.position for it in second.ListServers().servers] == [position] * 3)
    assert seen_by(first) == seen_by(second) == {
        first.address: "leader", second.address: "standby", third.address: "standby"}
    assert [it.address for it in second.ListServers().servers if it.answering] == [second.address]

    third.process.send_signal(signal.SIGSTOP)
    lone_postgres.sql("UPDATE tapledger_standbys SET reported = reported - interval '1 minute'")
    first.stop()
    wait_for(lambda: seen_by(second) == {second.address: "leader", third.address: "silent"})
    third.process.send_signal(signal.SIGCONT)
    wait_for(lambda: seen_by(second)[third.address] == "standby")
    third.stop()
    assert seen_by(second) == {second.address: "leader"}


def test_a_server_with_its_own_journal_is_the_only_one(server):
    listed = server.ListServers()
    assert not listed.shared_journal and "leader" in server.cli("servers")
    assert [(it.position, it.answering) for it in listed.servers] == [
        (server.GetStatus().position, True)]


def test_the_catalogue_is_that_of_the_travel_date(server, tariff):
    later = tariff(("", 'rider_categories { id: "child" name: "Child" discount_percent: 50 }'))
    server.PublishTariff(files=files_of(later), from_date="2024-03-05")
    server.clock("2024-03-05 03:59")
    today = server.GetCatalogue()
    assert (today.travel_date, today.tariff_version, today.approval_above_cents) == (
        "2024-03-04", 1, 10000)
    operators = {it.operator_id: it for it in today.operators}
    assert operators["connexxion"].needs_line and not operators["ns"].needs_line
    assert not operators["veolia-taxi"].takes_taps and "return" in operators["ns"].delay_tickets
    assert (today.products[1].name, today.products[1].operator_ids) == (
        "Altijd Voordeel Oost bus & trein", ["connexxion", "arriva"])
    assert not today.categories
    assert "Child" in server.cli("catalogue", "--travel-date", "2024-03-05")


def test_cards_are_listed_by_the_start_of_their_id(server):
    for card in ("an", "anna", "annelies", "Anne", "ao", "am"):
        server.open(card)
    found = server.pages("ListCards", "cards", prefix="an", page_size=2)
    assert [it.card_id for it in found] == ["an", "anna", "annelies"]
    assert not server.ListCards(prefix="x" * 100).cards


def test_a_claim_names_its_stations(server):
    server.cli("timetable", "import", ROOT / "demo/services.csv")
    server.open("a")
    server.travel("a", "07:10 in ns amf; 08:35 out ns gd; 12:00 in ns gd")
    server.clock("2024-03-05 12:00")
    route = server.FileDelayClaim(card_id="a", trip_time=at("07:10")).claim.actual_route
    assert [(leg.from_name, leg.to_name) for leg in route] == [
        ("Amersfoort", "Utrecht Centraal"), ("Utrecht Centraal", "Gouda")]
    quoted = server.QuoteCheckOutClaim(card_id="a", trip_time=at("12:00"), stop="gvc")
    assert quoted.claim.stop_name == "Den Haag Centraal"


def test_a_dry_run_of_a_batch_gives_its_total_and_changes_nothing(server):
    order = {"request_id": "once", "kind": "BATCH_KIND_PAYOUTS", "execution_date": "2024-03-06",
             **OWN}
    assert outcome(server.CreateBankBatch(**order, dry_run=True)) == "not_found"
    for card in ("a", "no-iban"):
        server.open(card)
        server.travel(card, "08:00 in ns ut; 09:30 out ns asd")
        server.FileDelayClaim(card_id=card, trip_time=at("08:00"), channel=2, minutes=60)
    server.SetBankDetails(card_id="a", holder="Invented Name", iban=IBAN)
    tried = server.CreateBankBatch(**order, dry_run=True)
    assert (tried.dry_run, tried.batch.total_cents, tried.left_out_count) == (True, 750, 1)
    assert not server.ListBankBatches().batches and len(server.ListPayouts().payouts) == 2
    assert server.ListStaffActions().actions[-1].outcome == "dry_run"
    made = server.CreateBankBatch(**order)
    made.batch.batch_number -= 1
    assert not made.result.repeat and made.batch == tried.batch


def test_a_draft_is_checked_without_being_published(server, tariff):
    sound = server.CheckTariff(files=files_of(tariff()))
    assert not sound.mistakes and sound.contents.startswith("7 operators, 27 stations")
    broken = server.CheckTariff(files=files_of(
        tariff(('deposit: "20.00"', 'deposit: "much"'), ('per_km: "0.159"', 'per_km: "-"'))))
    assert [it.split(":")[0] for it in broken.mistakes] == ["tariff.textproto"] * 2
    elsewhere = server.CheckTariff(files=files_of(tariff(("Europe/Amsterdam", "Europe/London"))))
    assert "time_zone" in elsewhere.mistakes[0]
    for content in (b"\xff\xfe\x00", b""):
        assert server.CheckTariff(files=[{"name": "tariff.textproto", "content": content}]).mistakes
    assert server.CheckTariff(files=[{"name": "other.txt"}]).mistakes
    assert len(server.ListTariffVersions().versions) == 1


def test_a_check_warns_of_what_would_misbill_in_a_feed(server):
    files = files_of(ROOT / "demo/harbour")
    before = server.CheckTariff(files=files).warnings
    rules = next(it for it in files if it["name"].endswith("fare_leg_rules.txt"))
    rules["content"] = b"".join(rules["content"].splitlines(keepends=True)[:-1])
    assert set(server.CheckTariff(files=files).warnings) - set(before)
