"""The rows about how long a caller waits."""
import concurrent.futures
import shutil
import subprocess
import tempfile
import time
from pathlib import Path

from card_page import pick_cards, time_pages
from processes import PROGRAM, free_port, start, wait_for
from rig import MILLION, OK_TAPS, YARDSTICKS, Rig, await_taps, figures, result_of, run


def latency(rig: Rig) -> None:
    plan = (100_000, 100_000, "--rate", 5000, "--queries", 1000, "--validators", 100,
            "--no-check")
    with rig.echo() as address:
        echo = rig.load(address, *plan)
    with rig.server("--buffer-mib", 12) as server:
        disk = figures(YARDSTICKS, "sync", rig.scratch / "synced", 10)
        with rig.loading(server.address, *plan) as load:
            await_taps(server, load, 1)
            before = server.metrics()["checkpoint_seconds_count"]
            result = result_of(load, plan[1])
        checkpoints = server.metrics()["checkpoint_seconds_count"] - before
    rig.report("ceiling, a sync", f"p50 {disk['p50_ms']:.2f} ms, p99 {disk['p99_ms']:.2f} ms")
    most = echo["p99_ms"] + 2 * disk["p99_ms"] + 1
    rig.report(f"5,000 taps a second, through {checkpoints:.0f} checkpoints",
               f"p50 {result['p50_ms']:.2f} ms, p99 {result['p99_ms']:.2f} ms; "
               f"the echo's {echo['p50_ms']:.2f} and {echo['p99_ms']:.2f} ms", f"{most:.2f} ms",
               result["p99_ms"] <= most and checkpoints > 0)
    most = echo["query_p99_ms"] + 2
    rig.report("1,000 queries a second beside them",
               f"p99 {result['query_p99_ms']:.2f} ms; the echo's {echo['query_p99_ms']:.2f} ms",
               f"{most:.2f} ms", result["query_p99_ms"] < most)


def history(rig: Rig) -> None:
    micros = figures(YARDSTICKS, "history")
    for work in ("tap", "late_tap", "page"):
        short, long = micros[f"{work}_100"], micros[f"{work}_10000"]
        rig.report(f"a {work.replace('_', ' ')} with 10,000 trips",
                   f"{long:.1f} µs; {short:.1f} µs with 100", "1.25 times", long <= 1.25 * short)
    near, far = micros["late_tap_10000"], micros["old_tap_10000"]
    rig.report("a tap 59 days late, with 10,000 trips",
               f"{far:.1f} µs; {near:.1f} µs for one a day late", "twice", far <= 2 * near)


def one_card(rig: Rig) -> None:
    # It needs the Python gRPC client, which few rows do.
    from one_card import other_costs, tap_costs
    for size in (1, 10):
        for costs in (tap_costs, other_costs):
            for work, cpu, wait, quarantined, floor in costs(rig.scratch, size * 5000):
                rig.report(f"one card with {size * 5000:,} taps, {work}",
                           f"{cpu:.2f} s of CPU, {quarantined:,} quarantined; another card waits "
                           f"up to {wait:.0f} ms", f"{floor + size:.2f} s and 100 ms",
                           cpu < floor + size and wait < 100)


def simulate(rig: Rig) -> None:
    measure_simulation(rig, MILLION, 20 * MILLION, 100_000)


def measure_simulation(rig: Rig, cards: int, taps: int, timed_taps: int) -> None:
    draft = shutil.copytree(rig.tariff, Path(tempfile.mkdtemp(dir=rig.scratch)) / "draft")
    with (draft / "tariff.textproto").open("a") as config:
        config.write('caps { id: "bench" period: CAP_PERIOD_DAY amount: "15.00" }\n')
    with rig.server() as server:
        rig.fill(server, cards, taps)
        command = [PROGRAM, "tariff", "simulate", draft, "--server", server.address, "--json",
                   "--from-date", "2024-01-01", "--through-date", "2099-12-31"]
        began = time.monotonic()
        priced = figures(*command)["tap_count"]
        rate = priced / (time.monotonic() - began)
        if priced != taps:
            raise RuntimeError(f"the simulation priced {priced} of {taps} taps")
        rig.report(f"a simulation of {taps:,} taps of {cards:,} cards",
                   f"{rate:,.0f} taps a second", "a million", rate >= MILLION)

        def p99() -> float:
            return rig.load(server.address, cards // 10, timed_taps, "--rate", 5000,
                            "--validators", 100, "--no-check")["p99_ms"]

        # The first run fills the caches, which the others then share.
        p99()
        alone = p99()
        with concurrent.futures.ThreadPoolExecutor(1) as pool:
            loaded = pool.submit(p99)
            while not loaded.done():
                run(*command)
        beside = loaded.result()
    rig.report("5,000 taps a second beside simulations",
               f"p99 {beside:.2f} ms; {alone:.2f} ms without", "twice", beside <= 2 * alone)


def card_page(rig: Rig) -> None:
    measure_card_page(rig, MILLION, 20 * MILLION, 100)


def measure_card_page(rig: Rig, cards: int, taps: int, pages: int) -> None:
    http = f"127.0.0.1:{free_port()}"
    with rig.server("--http", http) as server:
        rig.fill(server, cards, taps)
        # The browser shares the processors with the server and the generator.
        for seed, pace in enumerate([("--rate", 5000, "--validators", 100), ()]):
            before = server.metrics()[OK_TAPS]
            command = rig.command(server.address, cards, 1000 * cards, "--no-check", *pace)
            with start(command, stdout=subprocess.DEVNULL) as load:
                try:
                    wait_for(lambda: server.metrics()[OK_TAPS] > before + 1000, 600)
                    before, began = server.metrics()[OK_TAPS], time.monotonic()
                    times = time_pages(
                        f"http://{http}", pick_cards(cards, 2 * pages + 1, seed))
                    rate = (server.metrics()[OK_TAPS] - before) / (time.monotonic() - began)
                    if load.poll() is not None:
                        raise RuntimeError("the load ended before the pages were timed")
                finally:
                    load.kill()
            what = f"a card's page, among {cards:,} cards and {rate:,.0f} taps a second"
            rig.report(f"{what}, in a new browser", f"{times['first'][0]:.0f} ms")
            for way, how in (("search", "from the search box"), ("address", "by its address")):
                median, p95 = times[way][pages // 2], times[way][pages * 95 // 100]
                rig.report(f"{what}, {how}", f"p50 {median:.0f} ms, p95 {p95:.0f} ms", "200 ms",
                           p95 <= 200)


ROWS = [latency, history, one_card, simulate, card_page]
