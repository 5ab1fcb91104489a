"""What the benchmark's rows share: servers of both releases, the generator, and the verdicts."""
import contextlib
import functools
import json
import os
import shutil
import signal
import subprocess
import tempfile
import time
from pathlib import Path
from typing import Any, Callable, Iterator, NamedTuple

import releases
from processes import BUILD, PROGRAM, Postgres, ServerProcess, free_port, start, wait_for

Figures = dict[str, float]
MILLION = 1_000_000
YARDSTICKS = BUILD / "tests/yardsticks"
OK_TAPS = 'taps_total{outcome="ok"}'
OLD = "1.0.0"
# Two runs of one program differ by about this much, so only more than this counts as worse.
NOISE = 0.1


def run(*command: Any) -> str:
    return subprocess.run([str(word) for word in command], check=True, text=True,
                          stdout=subprocess.PIPE).stdout


def figures(*command: Any) -> Figures:
    return dict(json.loads(run(*command)))


def cpu_seconds(server: ServerProcess) -> float:
    """Of all its threads, in the kernel too."""
    fields = Path(f"/proc/{server.process.pid}/stat").read_text().rsplit(")", 1)[1].split()
    return (int(fields[11]) + int(fields[12])) / os.sysconf("SC_CLK_TCK")


def await_end_of(work: str, server: ServerProcess) -> float:
    began = time.monotonic()
    wait_for(lambda: not server.metrics()[f"{work}_running"], 900)
    return time.monotonic() - began


def bytes_in(folder: Path) -> int:
    return sum(file.stat().st_size for file in folder.rglob("*") if file.is_file())


class Run(NamedTuple):
    """From the first tap until checkpoints and compaction have caught up."""
    rate: float
    cpu_micros: float
    peak_gib: float


class Rig:
    """`program` is the server that is measured. The generator is always today's."""

    def __init__(self, scratch: Path, tariff: Path, program: str = PROGRAM) -> None:
        self.scratch = scratch
        self.tariff = tariff
        self.program = program
        self.misses: list[str] = []
        # Of the usual mix, once it has been measured.
        self.usual_rate = 0.0

    def report(self, what: str, measured: str, target: str = "", met: bool = True) -> None:
        verdict = f"  [{'meets' if met else 'MISSES'} {target}]" if target else ""
        print(f"{what}: {measured}{verdict}", flush=True)
        if not met:
            self.misses.append(what)

    @functools.cached_property
    def old(self) -> "Rig":
        return Rig(self.scratch, self.tariff, str(releases.program_of(OLD)))

    def compare(self, what: str, measure: Callable[["Rig"], float], unit: str,
                at_most: float | None = None) -> float:
        """Reports a figure of today's program beside that of the old release, and returns it.

        More is better, unless it has a bound.
        """
        before, now = measure(self.old), measure(self)
        digits = 0 if now >= 100 else 1
        measured = f"{now:,.{digits}f} {unit}; {before:,.{digits}f} in {OLD}"
        if at_most is None:
            self.report(what, measured, "no worse", now >= before * (1 - NOISE))
        else:
            self.report(what, measured, f"{at_most:,}, and no worse",
                        now <= min(at_most, before * (1 + NOISE)))
        return now

    @contextlib.contextmanager
    def server(self, *flags: Any) -> Iterator[ServerProcess]:
        # What an earlier row left unwritten must not count against this one.
        os.sync()
        server = ServerProcess(Path(tempfile.mkdtemp(dir=self.scratch)), "--clock", "manual",
                               "--tariff", self.tariff, *flags, program=self.program)
        server.start()
        try:
            yield server
        finally:
            server.stop(signal.SIGKILL)
            shutil.rmtree(server.data)

    @contextlib.contextmanager
    def echo(self) -> Iterator[str]:
        address = f"127.0.0.1:{free_port()}"
        with start([YARDSTICKS, "echo", address]) as echo:
            try:
                yield address
            finally:
                echo.kill()

    def command(self, address: str, cards: int, taps: int, *flags: Any) -> list[Any]:
        return [PROGRAM, "load", "--json", "--tariff", self.tariff, "--server", address,
                "--cards", cards, "--taps", taps, *flags]

    def load(self, address: str, cards: int, taps: int, *flags: Any) -> Figures:
        with self.loading(address, cards, taps, *flags) as load:
            return result_of(load, taps)

    @contextlib.contextmanager
    def loading(self, address: str, cards: int, taps: int,
                *flags: Any) -> Iterator["subprocess.Popen[str]"]:
        with start(self.command(address, cards, taps, *flags), stdout=subprocess.PIPE) as load:
            try:
                yield load
            finally:
                load.kill()

    def fill(self, server: ServerProcess, cards: int, taps: int, *flags: Any) -> Run:
        with self.loading(server.address, cards, taps, "--no-check", *flags) as load:
            # Opening the cards does not count.
            untimed = await_taps(server, load, 1)
            cpu = cpu_seconds(server)
            seconds = result_of(load, taps)["seconds"]
        seconds += await_end_of("checkpoint", server) + await_end_of("compaction", server)
        return Run(taps / seconds, (cpu_seconds(server) - cpu) * 1e6 / (taps - untimed),
                   server.proc_status("VmHWM") / 2**20)

    def fresh_run(self, cards: int, taps: int) -> Run:
        with self.server() as server:
            return self.fill(server, cards, taps)

    def usual(self) -> float:
        self.usual_rate = self.usual_rate or self.fresh_run(MILLION, 20 * MILLION).rate
        return self.usual_rate

    @functools.cached_property
    def baseline(self) -> float:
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
            self.report(f"baseline, {name}", f"{rate['taps_per_second']:,.0f} taps a second")
        return max(rate["taps_per_second"] for rate in rates)


def await_taps(server: ServerProcess, load: "subprocess.Popen[str]", count: float) -> float:
    """Returns how many taps the server has accepted, once that is at least `count`."""
    while True:
        ended = load.poll() is not None
        if (accepted := server.metrics()[OK_TAPS]) >= count:
            return accepted
        if ended:
            raise RuntimeError(f"the load ended after {accepted:.0f} taps")
        time.sleep(0.1)


def result_of(load: "subprocess.Popen[str]", taps: int) -> Figures:
    result = dict(json.loads(load.communicate()[0]))
    if load.returncode != 0 or result["refused"] or result["acknowledged"] != taps:
        raise RuntimeError(f"not every tap was taken: {result}")
    return result
