"""Measures the server beside two baselines and two ceilings, in one run, and prints ratios."""
import argparse
import concurrent.futures
import contextlib
import functools
import json
import os
import shutil
import signal
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import Any, Iterator

sys.dont_write_bytecode = True
sys.path.insert(0, str(Path(__file__).resolve().parents[2] / "tools"))
import card_page  # noqa: E402
import city_feed  # noqa: E402
import national_feed  # noqa: E402
import national_tariff  # noqa: E402
from processes import (BUILD, PROGRAM, ROOT, Postgres, ServerProcess, free_port,  # noqa: E402
                       start, wait_for)

Figures = dict[str, float]
MILLION = 1_000_000
YARDSTICKS = BUILD / "tests/yardsticks"
OK_TAPS = 'taps_total{outcome="ok"}'


def run(*command: Any) -> str:
    return subprocess.run([str(word) for word in command], check=True, text=True,
                          stdout=subprocess.PIPE).stdout


def figures(*command: Any) -> Figures:
    return dict(json.loads(run(*command)))


def report(what: str, measured: str, target: str = "", met: bool = True) -> None:
    verdict = f"  [{'meets' if met else 'MISSES'} {target}]" if target else ""
    print(f"{what}: {measured}{verdict}", flush=True)


def cpu_ticks() -> list[int]:
    """The kinds of time in /proc/stat, of which the last was stolen from this virtual machine."""
    return [int(word) for word in Path("/proc/stat").read_text().split()[1:9]]


class Bench:
    """Each public method is a row. What several rows need is measured once."""

    def __init__(self, scratch: Path, tariff: Path) -> None:
        self.scratch = scratch
        self.tariff = tariff

    @contextlib.contextmanager
    def _server(self, *flags: Any) -> Iterator[ServerProcess]:
        # What an earlier row left unwritten must not count against this one.
        os.sync()
        server = ServerProcess(Path(tempfile.mkdtemp(dir=self.scratch)), "--clock", "manual",
                               "--tariff", self.tariff, *flags)
        server.start()
        try:
            yield server
        finally:
            server.stop(signal.SIGKILL)
            shutil.rmtree(server.data)

    @contextlib.contextmanager
    def _echo(self) -> Iterator[str]:
        address = f"127.0.0.1:{free_port()}"
        with start([YARDSTICKS, "echo", address]) as echo:
            try:
                yield address
            finally:
                echo.kill()

    def _command(self, address: str, cards: int, taps: int, *flags: Any) -> list[Any]:
        return [PROGRAM, "load", "--json", "--tariff", self.tariff, "--server", address,
                "--cards", cards, "--taps", taps, *flags]

    def _load(self, address: str, cards: int, taps: int, *flags: Any) -> Figures:
        result = figures(*self._command(address, cards, taps, *flags))
        if result["refused"] or result["acknowledged"] != taps:
            raise RuntimeError(f"not every tap was taken: {result}")
        return result

    def _settled_rate(self, server: ServerProcess, cards: int, taps: int, *flags: Any) -> float:
        """Taps a second, counting the time until no checkpoint is left running."""
        seconds = self._load(server.address, cards, taps, "--no-check", *flags)["seconds"]
        return taps / (seconds + self._await_end_of("checkpoint", server))

    def _await_end_of(self, work: str, server: ServerProcess) -> float:
        began = time.monotonic()
        wait_for(lambda: not server.metrics()[f"{work}_running"], 900)
        return time.monotonic() - began

    @functools.cached_property
    def _baseline(self) -> float:
        port = free_port()
        with start(["redis-server", "--bind", "127.0.0.1", "--port", port, "--dir", self.scratch,
                    "--appendonly", "yes", "--appendfsync", "always", "--save", "",
                    "--auto-aof-rewrite-percentage", 0], stdout=subprocess.DEVNULL) as redis:
            wait_for(lambda: subprocess.run(["redis-cli", "-p", str(port), "ping"],
                                            capture_output=True).stdout == b"PONG\n")
            rates = [figures(YARDSTICKS, "redis", self.tariff, port, MILLION, 2 * MILLION)]
            redis.kill()
        shutil.rmtree(self.scratch / "appendonlydir")
        postgres = Postgres(settings="shared_buffers = 2GB")
        try:
            rates.append(figures(YARDSTICKS, "postgres", self.tariff, postgres.url(), MILLION,
                                 2 * MILLION))
        finally:
            postgres.remove()
        for name, rate in zip(("Redis", "PostgreSQL"), rates):
            report(f"baseline, {name}", f"{rate['taps_per_second']:,.0f} taps a second")
        return max(rate["taps_per_second"] for rate in rates)

    @functools.cached_property
    def _usual(self) -> float:
        with self._server() as server:
            taps = 20 * MILLION
            rate = self._settled_rate(server, MILLION, taps)
            seconds = taps / rate + self._await_end_of("compaction", server)
            report("1 million cards, until RocksDB has merged its files too",
                   f"{taps / seconds:,.0f} a second")
            return rate

    def usual(self) -> None:
        ratio = self._usual / self._baseline
        report("1 million cards, 20 million taps",
               f"{self._usual:,.0f} a second, {ratio:.1f} times the better baseline", "5",
               ratio >= 5)

    def feed(self) -> None:
        national_feed.write(self.scratch / "feed")
        fares = Bench(self.scratch, self.scratch / "feed-tariff")
        run(PROGRAM, "tariff", "init", fares.tariff, "--gtfs", self.scratch / "feed")
        rates = []
        for bench in (self, fares):
            with bench._server() as server:
                rates.append(bench._settled_rate(server, MILLION, 5 * MILLION))
        for folder in (self.scratch / "feed", fares.tariff):
            shutil.rmtree(folder)
        report("1 million cards and 5 million taps, on Fares v2",
               f"{rates[1]:,.0f} a second, {rates[1] / rates[0]:.2f} of the Dutch tariff's "
               f"{rates[0]:,.0f}", "0.7", rates[1] >= 0.7 * rates[0])

    def tls(self) -> None:
        certs = self.scratch / "certs"
        run(PROGRAM, "certs", "--dir", certs, "admin/bench")
        with self._server("--tls-cert", certs / "server.pem", "--tls-key", certs / "server.key",
                          "--tls-client-ca", certs / "ca.pem") as server:
            rate = self._settled_rate(server, MILLION, 20 * MILLION, "--ca", certs / "ca.pem",
                                      "--cert", certs / "admin-bench.pem",
                                      "--key", certs / "admin-bench.key")
        report("the same under mutual TLS",
               f"{rate:,.0f} a second, {rate / self._baseline:.1f} times the better baseline")

    def streams(self) -> None:
        plan = (100_000, 500_000, "--validators", 1000, "--batch", 1, "--in-flight", 1,
                "--no-check")
        with self._echo() as address:
            ceiling = self._load(address, *plan)["taps_per_second"]
        with self._server() as server:
            rate = self._load(server.address, *plan)["taps_per_second"]
        report("1,000 streams, one tap a message",
               f"{rate:,.0f} a second, {rate / ceiling:.2f} of the echo's {ceiling:,.0f}", "0.5",
               rate >= ceiling / 2)

    def latency(self) -> None:
        plan = (100_000, 100_000, "--rate", 5000, "--queries", 1000, "--validators", 100,
                "--no-check")
        with self._echo() as address:
            echo = self._load(address, *plan)
        with self._server("--buffer-mib", 32) as server:
            disk = figures(YARDSTICKS, "sync", self.scratch / "synced", 10)
            result = self._load(server.address, *plan)
            checkpoints = server.metrics()["checkpoint_seconds_count"]
        report("ceiling, a sync", f"p50 {disk['p50_ms']:.2f} ms, p99 {disk['p99_ms']:.2f} ms")
        most = 2 * disk["p99_ms"] + 2
        report(f"5,000 taps a second, through {checkpoints:.0f} checkpoints",
               f"p50 {result['p50_ms']:.2f} ms, p99 {result['p99_ms']:.2f} ms; "
               f"the echo's {echo['p50_ms']:.2f} and {echo['p99_ms']:.2f} ms", f"{most:.2f} ms",
               result["p99_ms"] <= most and checkpoints > 0)
        most = echo["query_p99_ms"] + 2
        report("1,000 queries a second beside them",
               f"p99 {result['query_p99_ms']:.2f} ms; the echo's {echo['query_p99_ms']:.2f} ms",
               f"{most:.2f} ms", result["query_p99_ms"] < most)

    def simulate(self) -> None:
        self._simulate(MILLION, 20 * MILLION, 100_000)

    def _simulate(self, cards: int, taps: int, timed_taps: int) -> None:
        draft = shutil.copytree(self.tariff, Path(tempfile.mkdtemp(dir=self.scratch)) / "draft")
        with (draft / "tariff.textproto").open("a") as config:
            config.write('caps { id: "bench" period: CAP_PERIOD_DAY amount: "15.00" }\n')
        with self._server() as server:
            self._settled_rate(server, cards, taps)
            self._await_end_of("compaction", server)
            command = [PROGRAM, "tariff", "simulate", draft, "--server", server.address, "--json",
                       "--from-date", "2024-01-01", "--through-date", "2099-12-31"]
            began = time.monotonic()
            priced = figures(*command)["tap_count"]
            rate = priced / (time.monotonic() - began)
            if priced != taps:
                raise RuntimeError(f"the simulation priced {priced} of {taps} taps")
            report(f"a simulation of {taps:,} taps of {cards:,} cards",
                   f"{rate:,.0f} taps a second", "a million", rate >= MILLION)

            def p99() -> float:
                return self._load(server.address, cards // 10, timed_taps, "--rate", 5000,
                                  "--validators", 100, "--no-check")["p99_ms"]

            # The first run fills the caches, which the others then share.
            p99()
            alone = p99()
            with concurrent.futures.ThreadPoolExecutor(1) as pool:
                loaded = pool.submit(p99)
                while not loaded.done():
                    run(*command)
            beside = loaded.result()
        report("5,000 taps a second beside simulations",
               f"p99 {beside:.2f} ms; {alone:.2f} ms without", "twice", beside <= 2 * alone)

    def card_page(self) -> None:
        self._card_page(MILLION, 20 * MILLION, 100)

    def _card_page(self, cards: int, taps: int, pages: int) -> None:
        http = f"127.0.0.1:{free_port()}"
        with self._server("--http", http) as server:
            self._settled_rate(server, cards, taps)
            self._await_end_of("compaction", server)
            # The browser shares the processors with the server and the generator.
            for seed, pace in enumerate([("--rate", 5000, "--validators", 100), ()]):
                before = server.metrics()[OK_TAPS]
                command = self._command(server.address, cards, 1000 * cards, "--no-check", *pace)
                with start(command, stdout=subprocess.DEVNULL) as load:
                    try:
                        wait_for(lambda: server.metrics()[OK_TAPS] > before + 1000, 600)
                        before, began = server.metrics()[OK_TAPS], time.monotonic()
                        times = card_page.time_pages(
                            f"http://{http}", card_page.pick_cards(cards, 2 * pages + 1, seed))
                        rate = (server.metrics()[OK_TAPS] - before) / (time.monotonic() - began)
                        if load.poll() is not None:
                            raise RuntimeError("the load ended before the pages were timed")
                    finally:
                        load.kill()
                what = f"a card's page, among {cards:,} cards and {rate:,.0f} taps a second"
                report(f"{what}, in a new browser", f"{times['first'][0]:.0f} ms")
                for way, how in (("search", "from the search box"), ("address", "by its address")):
                    median, p95 = times[way][pages // 2], times[way][pages * 95 // 100]
                    report(f"{what}, {how}", f"p50 {median:.0f} ms, p95 {p95:.0f} ms", "200 ms",
                           p95 <= 200)

    def cards(self) -> None:
        with self._server() as server:
            rate = self._settled_rate(server, 10 * MILLION, 20 * MILLION)
        report("10 million cards", f"{rate:,.0f} a second, {rate / self._usual:.2f} of 1 million's",
               "0.5", rate >= self._usual / 2)

    def memory(self) -> None:
        with self._server() as server:
            rate = self._settled_rate(server, 15 * MILLION, 20 * MILLION)
            peak = server.proc_status("VmHWM") / 2**20
        report("15 million cards", f"{peak:.2f} GiB resident at the peak, {rate:,.0f} a second",
               "4 GiB", peak <= 4)

    def level(self) -> None:
        # Each round opens the cards again, with new request ids, and starts new device epochs.
        with self._server("--cache-cards", 300_000, "--buffer-mib", 64,
                          "--block-cache-mib", 32) as server:
            peaks = []
            for _ in range(6):
                self._load(server.address, 200_000, 2 * MILLION, "--no-check")
                peaks.append(server.proc_status("VmHWM") / 2**10)
        report("the peak of memory after each 2 million taps",
               f"{', '.join(f'{peak:.0f}' for peak in peaks)} MiB",
               "a tenth more in the second half", peaks[-1] <= 1.1 * peaks[2])

    def cache(self) -> None:
        with self._server("--cache-cards", 20_000, "--buffer-mib", 32,
                          "--block-cache-mib", 32) as server:
            result = self._load(server.address, MILLION, 3 * MILLION)
            peak = server.proc_status("VmHWM") / 2**10
            server.stop()
            run(PROGRAM, "verify", "--data", server.data)
        report("1 million cards, of which 20,000 are cached; checked and verified",
               f"{result['taps_per_second']:,.0f} a second, {peak:.0f} MiB at the peak")

    def late(self) -> None:
        # With the smaller buffer, nearly all of the newer day has to be read back from RocksDB.
        for mib in (512, 64):
            with self._server("--buffer-mib", mib) as server:
                rate = self._load(server.address, 200_000, MILLION, "--depot")["taps_per_second"]
            report(f"a million taps, all a day late, with a buffer of {mib} MiB",
                   f"{rate:,.0f} a second, {rate / self._baseline:.2f} of the better baseline's",
                   "1", rate >= self._baseline)

    def history(self) -> None:
        micros = figures(YARDSTICKS, "history")
        for work in ("tap", "late_tap", "page"):
            short, long = micros[f"{work}_100"], micros[f"{work}_10000"]
            report(f"a {work.replace('_', ' ')} with 10,000 trips",
                   f"{long:.1f} µs; {short:.1f} µs with 100", "1.25 times", long <= 1.25 * short)

    def one_card(self) -> None:
        # It needs the Python gRPC client, which no other row does.
        import one_card
        for size in (1, 10):
            for costs in (one_card.tap_costs, one_card.other_costs):
                for work, cpu, wait, quarantined, floor in costs(self.scratch, size * 5000):
                    report(f"one card with {size * 5000:,} taps, {work}",
                           f"{cpu:.2f} s of CPU, {quarantined:,} quarantined; another card waits "
                           f"up to {wait:.0f} ms", f"{floor + size:.2f} s and 100 ms",
                           cpu < floor + size and wait < 100)

    def disk(self) -> None:
        taps = 10 * MILLION
        with self._server() as server:
            self._load(server.address, MILLION, taps)
            run(PROGRAM, "purge", "--server", server.address)
            size = sum(file.stat().st_size for file in server.data.rglob("*") if file.is_file())
        report("disk, with the journal trimmed", f"{size / taps:.0f} bytes a tap", "150",
               size / taps <= 150)

    def recovery(self) -> None:
        with self._server() as server, start(self._command(server.address, MILLION, 6 * MILLION),
                                             stdout=subprocess.DEVNULL) as load:
            # The worst moment is late in a checkpoint, with two buffers to read again.
            wait_for(lambda: server.metrics()[OK_TAPS] > 3 * MILLION, 600)
            wait_for(lambda: server.metrics()["checkpoint_running"], 600)
            time.sleep(1)
            killed = time.monotonic()
            server.stop(signal.SIGKILL)
            server.start()
            seconds = time.monotonic() - killed
            if load.wait() != 0:
                raise RuntimeError("the load did not come through the restart whole")
        report("serving again after SIGKILL at full load", f"{seconds:.1f} s", "15", seconds <= 15)

    def replicated(self) -> None:
        with self._server() as server:
            local = self._load(server.address, MILLION, 5 * MILLION)["taps_per_second"]
        with contextlib.ExitStack() as stack:
            primary = Postgres()
            stack.callback(primary.remove)
            stack.callback(primary.with_synchronous_replica().remove)
            leader = stack.enter_context(self._server("--journal", primary.url()))
            rate = self._load(leader.address, MILLION, 5 * MILLION)["taps_per_second"]
            report("the journal on PostgreSQL with a synchronous replica",
                   f"{rate:,.0f} a second, {rate / local:.2f} of the local one's {local:,.0f}",
                   "a third", rate >= local / 3)

            standby = stack.enter_context(self._server("--journal", primary.url()))
            before = leader.metrics()[OK_TAPS]
            with start(self._command(f"{leader.address},{standby.address}", 20_000, 60_000,
                                     "--rate", 5000, "--batch", 10),
                       stdout=subprocess.PIPE) as load:
                wait_for(lambda: leader.metrics()[OK_TAPS] > before + 30_000, 600)
                leader.stop(signal.SIGKILL)
                seconds = json.loads(load.communicate()[0])["longest_silence_ms"] / 1000
            report("taps taken again after the leader is killed", f"{seconds:.1f} s", "5",
                   seconds <= 5 and load.returncode == 0)

    def delays(self) -> None:
        result = figures(YARDSTICKS, "delays")
        report("the delays of a million trips over 46,000 invented legs",
               f"{result['seconds']:.1f} s; {result['routed']:,.0f} had both routes", "60",
               result["seconds"] < 60)

    def realtime(self) -> None:
        folder = Path(tempfile.mkdtemp(dir=self.scratch))
        trips = city_feed.invent_trips(500)
        gtfs = city_feed.write_timetable(folder / "gtfs", trips)
        (folder / "day").mkdir()
        size = sum((folder / f"day/{number:05}.pb").write_bytes(message)
                   for number, message in enumerate(city_feed.invent_day(trips)))
        with self._server() as server:
            began = time.monotonic()
            counts = json.loads(run(PROGRAM, "timetable", "follow", "--gtfs", gtfs, "--json",
                                    "--trip-updates", folder / "day", "--server", server.address))
            seconds = time.monotonic() - began
            journal = sum(it.stat().st_blocks * 512 for it in (server.data / "journal").iterdir())
        shutil.rmtree(folder)
        report(f"a day of a city's feed: {counts['messages']:,} messages of "
               f"{counts['trips'] / counts['messages']:.0f} trips, {size / 2**20:.0f} MiB",
               f"{seconds:.1f} s, {journal / 2**20:.0f} MiB of journal", "120", seconds < 120)

    def habits(self) -> None:
        count = figures(YARDSTICKS, "habits")
        report(f"{count['forgotten']:,.0f} forgotten check-outs of generated riders",
               f"first suggestion right {count['right'] / count['forgotten']:.1%}; completed "
               f"unasked {count['completed'] / count['forgotten']:.1%}, of which wrong "
               f"{count['wrong'] / count['completed']:.2%}")


def main() -> None:
    rows = [name for name in vars(Bench) if not name.startswith("_")]
    parser = argparse.ArgumentParser(prog="./dev bench", description=__doc__)
    parser.add_argument("rows", nargs="*", metavar="ROW", help=f"of {', '.join(rows)}; or all")
    parser.add_argument("--tariff", type=Path, help="instead of a generated one of national size")
    parser.add_argument("--repeat", type=int, default=1, help="run it all so many times")
    arguments = parser.parse_args()
    if unknown := set(arguments.rows) - set(rows):
        parser.error(f"no such row: {', '.join(unknown)}")
    # Beside the build, as the temporary folder may be in memory, where a sync costs nothing.
    with tempfile.TemporaryDirectory(dir=BUILD) as scratch:
        tariff = arguments.tariff or Path(scratch) / "tariff"
        if not arguments.tariff:
            national_tariff.write(ROOT / "tariffs/nl", tariff)
        for _ in range(arguments.repeat):
            bench = Bench(Path(scratch), tariff)
            for row in arguments.rows or rows:
                before = cpu_ticks()
                getattr(bench, row)()
                ticks = [now - then for now, then in zip(cpu_ticks(), before)]
                print(f"  (the host took away {ticks[-1] / max(sum(ticks), 1):.0%} of the time)")


if __name__ == "__main__":
    main()
