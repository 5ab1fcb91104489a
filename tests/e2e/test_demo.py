"""`tapledger demo --serve` has something in every view, whenever it is started."""
import contextlib
import os
import re
import signal
import socket
import subprocess
from datetime import date, timedelta
from pathlib import Path

import grpc
import pytest
from bank_office import CREDITOR, OWN
from harness import Api, cli, error_of, name, outcome
from processes import PROGRAM, fetch, start, wait_for
from web import Provider, new_key

STARTS = [
    None,
    # The first minute of a travel date, and of a month whose invoices are not out yet.
    "2025-07-01 04:00",
    # A Sunday night, just after the clocks went forward, and one on which they went back.
    "2024-03-31 03:30",
    "2025-10-27 01:00",
    # A week with holidays on which the banks are closed, and the turn of a year.
    "2026-01-01 17:45",
    "2025-05-08 23:59"]


def launch(scratch, *flags):
    return start([PROGRAM, "demo", "--serve", "--http", "127.0.0.1:0", *flags],
                 stdout=subprocess.PIPE, env={**os.environ, "TMPDIR": str(scratch)})


@contextlib.contextmanager
def demo(scratch, *flags):
    """Gives its API and what it has printed. Ctrl-C must end it and leave nothing behind."""
    with launch(scratch, "--riders", 40, *flags) as process:
        try:
            printed = ""
            while "Ctrl-C" not in printed:
                line = process.stdout.readline()
                assert line, printed
                printed += line
            with grpc.insecure_channel(re.search(r"--server (\S+:\d+)", printed)[1]) as channel:
                yield Api(channel), printed
        finally:
            process.send_signal(signal.SIGINT)
    assert process.returncode == 0 and not list(scratch.iterdir())


def trips_of(api, card):
    return api.pages("ListTrips", "trips", card_id=card, with_revisions=True)


def check_cards(api):
    (forgotten,) = api.ListOffers(card_id="anna").offers
    assert (forgotten.trip.fare_cents, forgotten.suggestions[0].stop) == (2000, "asd")
    assert date.fromisoformat(forgotten.trip.travel_date).strftime("%A") == "Tuesday"
    (late,) = api.ListOffers(card_id="bram").offers
    assert (late.claim.delay_minutes, late.claim.amount_cents) == (37, 495)
    assert late.claim.planned_route[1].train != late.claim.actual_route[1].train
    assert api.ListOrders(card_id="carla").orders and api.ListBills(card_id="carla").bills
    assert any(part.product_id for trip in trips_of(api, "carla") for part in trip.parts)
    rides = trips_of(api, "daan")
    assert any(name(trip, "cause") == "late_tap" and trip.parts[0].transfer for trip in rides)
    assert any(part.cap_id for trip in rides for part in trip.parts)
    assert name(api.ListBills(card_id="tok-eva").bills[0], "state") == "paid"
    assert api.GetCard(card_id="femke").card.replaced_by_card_id == "femke-2"
    assert all(api.balance(card) > 0 for card in ("anna", "bram", "daan", "femke-2"))


def check_queues(api):
    held = api.ListClaims(state="CLAIM_STATE_HELD").claims
    assert {name(it, "kind") for it in held} == {"check_out", "delay"}
    assert len({it.decide_by_date for it in held}) > 3
    assert api.ListClaims(state="CLAIM_STATE_WAITING").claims
    assert len(api.ListAdjustments().adjustments) == 3
    assert api.ListUnpricedTrips().trips and api.ListSequenceGaps().gaps
    numbers = [it.review_number for it in api.ListReviewTaps().taps]
    retried = api.RetryTaps(review_numbers=numbers).taps
    assert {outcome(it) for it in retried} == {"ok", "quarantined"}


def check_network(api):
    silent = api.ListValidators(only_silent=True)
    assert {"ns-dv-pole-4", "ns-ed-pole-4"} <= {it.device_id for it in silent.validators}
    minutes = api.GetTraffic(step_seconds=60, point_count=10).points
    assert all(it.accepted_count > 20 for it in minutes) and any(it.late_count for it in minutes)
    assert api.ListServers().servers
    now = api.GetStatus().clock_time.seconds
    wait_for(lambda: any(it.accepted_count and it.start_time.seconds > now
                         for it in api.GetTraffic().points))


def check_finance(api, today):
    week = {"from_date": str(today - timedelta(7)), "through_date": str(today - timedelta(1))}
    revenue = api.pages("ListRevenue", "revenue", by_day=True, **week)
    assert len({it.travel_date for it in revenue}) == 7
    assert len([it for it in api.GetSettlement(**week).operators if it.fares_cents]) >= 4
    assert api.GetStatus().closed_through_date == str(today - timedelta(3))
    assert [name(it, "kind") for it in api.ListBankBatches().batches] == ["invoices", "payouts"]
    assert "<Document" in api.GetBankBatch(batch_number=2).xml
    for kind in ("BATCH_KIND_PAYOUTS", "BATCH_KIND_INVOICES"):
        assert outcome(api.CreateBankBatch(kind=kind, execution_date=str(today + timedelta(3)),
                                           creditor_id=CREDITOR, **OWN)) == "ok"


def check_tariff(api, today):
    assert len(api.ListTariffVersions().versions) == 3 and api.GetStatus().tariff_version == 2
    for before in (1, 2):
        assert api.CompareTariffs(before={"version": before},
                                  after={"version": before + 1}).difference_count > 1
    assert not api.CheckTariff(files=api.GetTariffFiles(version=1).files).mistakes
    *_, last = api.SimulateTariff(files=api.GetTariffFiles(version=3).files,
                                  from_date=str(today - timedelta(7)), through_date=str(today))
    assert last.simulation.draft_cents > last.simulation.current_cents


@pytest.mark.parametrize("now", STARTS)
def test_every_view_has_something(tmp_path, now):
    with demo(tmp_path, *(["--now", now] if now else [])) as (api, printed):
        assert fetch(re.search(r"http://\S+", printed)[0] + "/config.json")[0] == 200
        listed = re.findall(r"^  (\S+)  ", printed, re.MULTILINE)
        assert len(listed) == 6 and all(trips_of(api, card) for card in listed)
        today = date.fromisoformat(api.GetCatalogue().travel_date)
        check_cards(api)
        check_queues(api)
        check_network(api)
        check_finance(api, today)
        check_tariff(api, today)


def test_with_a_provider_only_its_tokens_and_the_demos_own_are_taken(tmp_path, tmp_path_factory):
    provider = Provider({"anna": {"roles": ["rider"], "cards": ["anna"]}})
    provider.start(new_key(tmp_path_factory.mktemp("provider") / "key"))
    try:
        with demo(tmp_path, *provider.flags) as (api, printed):
            command = re.search(r"tapledger (card anna .*)", printed)[1].split()
            assert "20.00" in cli(*command)
            own = Path(command[-1]).read_text()
            assert Path(command[-1]).parent.stat().st_mode & 0o077 == 0

            def bearing(token):
                return [("authorization", f"Bearer {token}")]

            assert api.ListOffers(card_id="anna", metadata=bearing(provider.token("anna"))).offers
            for metadata in (None, bearing(""), bearing(own[:-1]), bearing(own[:-1] + "x")):
                assert error_of(api.GetStatus, metadata=metadata)[0] == "UNAUTHENTICATED"
    finally:
        provider.stop()


def test_ctrl_c_while_it_fills_leaves_nothing_behind(tmp_path):
    with launch(tmp_path, "--riders", 20000) as process:
        process.stdout.readline()
        process.send_signal(signal.SIGINT)
        assert "Ctrl-C" not in process.stdout.read()
    assert process.returncode == 0 and not list(tmp_path.iterdir())


def test_what_is_wrong_is_named(tmp_path):
    def refusal(*flags, code=2):
        return cli("demo", *flags, code=code, env={**os.environ, "TMPDIR": str(tmp_path)})

    assert "--now" in refusal("--serve", "--now", "soon")
    assert "--riders" in refusal("--serve", "--riders", 0)
    assert "loopback" in refusal("--serve", "--http", "0.0.0.0:0")
    assert "needs --serve" in refusal("--http", "127.0.0.1:0")
    with socket.create_server(("127.0.0.1", 0)) as taken:
        address = f"127.0.0.1:{taken.getsockname()[1]}"
        assert "in use" in refusal("--serve", "--http", address, code=1)
    assert not list(tmp_path.iterdir())
