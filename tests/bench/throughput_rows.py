"""The rows about how many taps a server takes, and in how much memory and disk."""
import shutil
import statistics
import time

import national_feed
from processes import PROGRAM
from rig import MILLION, OLD, Rig, await_end_of, await_taps, bytes_in, result_of, run
from statements import time_statements


def spread(values: list[float], form: str) -> str:
    return f"{statistics.median(values):{form}} ({min(values):{form}} to {max(values):{form}})"


def usual(rig: Rig) -> None:
    baseline = rig.baseline
    # The two releases take turns, so that a slow spell of the machine falls on both.
    runs = [[it.fresh_run(MILLION, 20 * MILLION) for it in (rig.old, rig)] for _ in range(3)]
    rates, costs = ([[getattr(pair[side], name) for pair in runs] for side in (0, 1)]
                    for name in ("rate", "cpu_micros"))
    rig.usual_rate = statistics.median(rates[1])
    what = "1 million cards and 20 million taps"
    ratio = rig.usual_rate / baseline
    rig.report(what, f"{spread(rates[1], ',.0f')} a second, {ratio:.1f} times the better "
               f"baseline; {spread(rates[0], ',.0f')} in {OLD}", "6", ratio >= 6)
    share = statistics.median(costs[1]) / statistics.median(costs[0])
    rig.report(f"{what}, the server's CPU", f"{spread(costs[1], '.2f')} µs a tap, {share:.2f} of "
               f"the {spread(costs[0], '.2f')} in {OLD}", "half", share <= 0.5)


def journal(rig: Rig) -> None:
    taps = 5 * MILLION
    with rig.server("--journal-mib", 100_000) as server, \
            rig.loading(server.address, MILLION, taps, "--no-check") as load:
        untimed = await_taps(server, load, 1)
        before = bytes_in(server.data / "journal")
        result_of(load, taps)
        size = (bytes_in(server.data / "journal") - before) / (taps - untimed)
    rig.report("the journal", f"{size:.0f} bytes a tap", "140", size <= 140)


def feed(rig: Rig) -> None:
    national_feed.write(rig.scratch / "feed")
    fares = Rig(rig.scratch, rig.scratch / "feed-tariff")
    run(PROGRAM, "tariff", "init", fares.tariff, "--gtfs", rig.scratch / "feed")
    dutch, rate = (it.fresh_run(MILLION, 5 * MILLION).rate for it in (rig, fares))
    for folder in (rig.scratch / "feed", fares.tariff):
        shutil.rmtree(folder)
    rig.report("1 million cards and 5 million taps, on Fares v2",
               f"{rate:,.0f} a second, {rate / dutch:.2f} of the Dutch tariff's {dutch:,.0f}",
               "0.7", rate >= 0.7 * dutch)


def tls(rig: Rig) -> None:
    certs = rig.scratch / "certs"
    run(PROGRAM, "certs", "--dir", certs, "admin/bench")

    def rate(it: Rig) -> float:
        with it.server("--tls-cert", certs / "server.pem", "--tls-key", certs / "server.key",
                       "--tls-client-ca", certs / "ca.pem") as server:
            return it.fill(server, MILLION, 4 * MILLION, "--ca", certs / "ca.pem", "--cert",
                           certs / "admin-bench.pem", "--key", certs / "admin-bench.key").rate

    rig.compare("1 million cards and 4 million taps, under mutual TLS", rate, "a second")
    shutil.rmtree(certs)


def streams(rig: Rig) -> None:
    plan = (100_000, 300_000, "--validators", 1000, "--batch", 1, "--in-flight", 1, "--no-check")

    def rate(it: Rig) -> float:
        with it.server() as server:
            return it.load(server.address, *plan)["taps_per_second"]

    with rig.echo() as address:
        ceiling = rig.load(address, *plan)["taps_per_second"]
    share = rig.compare("1,000 streams, one tap a message", rate, "a second") / ceiling
    rig.report("the same", f"{share:.2f} of the echo's {ceiling:,.0f}", "0.5", share >= 0.5)


def cards(rig: Rig) -> None:
    share = rig.compare("10 million cards and 20 million taps",
                        lambda it: it.fresh_run(10 * MILLION, 20 * MILLION).rate,
                        "a second") / rig.usual()
    rig.report("the same", f"{share:.2f} of the usual rate", "0.5", share >= 0.5)


def memory(rig: Rig) -> None:
    result = rig.fresh_run(15 * MILLION, 20 * MILLION)
    share = result.rate / rig.usual()
    rig.report("15 million cards and 20 million taps",
               f"{result.rate:,.0f} a second, {share:.2f} of the usual rate; "
               f"{result.peak_gib:.2f} GiB resident at the peak", "0.6 and 4 GiB",
               share >= 0.6 and result.peak_gib <= 4)


def month(rig: Rig) -> None:
    count, taps = 15 * MILLION, 150 * MILLION
    with rig.server() as server:
        marks, peaks, files = [], [], []
        with rig.loading(server.address, count, taps, "--no-check") as load:
            for tenth in range(11):
                marks.append((await_taps(server, load, max(taps * tenth // 10, 1)),
                              time.monotonic()))
                peaks.append(server.proc_status("VmHWM") / 2**20)
                files.append(server.metrics()["sorted_runs"])
            seconds = result_of(load, taps)["seconds"]
        behind = await_end_of("checkpoint", server) + await_end_of("compaction", server)
        p99 = time_statements(server, count, 1000)[989]
    rates = [(b[0] - a[0]) / (b[1] - a[1]) for a, b in zip(marks, marks[1:])]
    what = "15 million cards and 150 million taps"
    rig.report(f"{what}, by tenths", f"{', '.join(f'{it / 1000:.0f}' for it in rates)} thousand a "
               f"second; the last at {rates[-1] / rates[0]:.2f} of the first", "0.7",
               rates[-1] >= 0.7 * rates[0])
    rig.report(f"{what}, compaction", f"{', '.join(f'{it:.0f}' for it in files[1:])} sorted runs; "
               f"done {behind:.0f} s after the {seconds:.0f} s of taps",
               "16 runs, and a fifth of the time", max(files) <= 16 and behind <= seconds / 5)
    rig.report(f"{what}, the peak of memory", f"{', '.join(f'{it:.2f}' for it in peaks[1:])} GiB",
               "4 GiB, and a tenth more in the second half", peaks[-1] <= min(4, 1.1 * peaks[5]))
    rig.report(f"{what}, a statement afterwards", f"p99 {p99:.1f} ms", "20 ms", p99 < 20)


def level(rig: Rig) -> None:
    def peak(it: Rig) -> float:
        # Each round opens the cards again, with new request ids, and starts new device epochs.
        with it.server("--cache-cards", 300_000, "--buffer-mib", 64,
                       "--block-cache-mib", 32) as server:
            peaks = []
            for _ in range(6):
                it.load(server.address, 200_000, MILLION, "--no-check")
                peaks.append(server.proc_status("VmHWM") / 2**10)
        if it is rig:
            rig.report("the peak of memory after each million taps, with small buffers",
                       f"{', '.join(f'{each:.0f}' for each in peaks)} MiB",
                       "a tenth more in the second half", peaks[-1] <= 1.1 * peaks[2])
        return peaks[-1]

    rig.compare("the last of those", peak, "MiB", at_most=512)


def cache(rig: Rig) -> None:
    def rate(it: Rig) -> float:
        with it.server("--cache-cards", 20_000, "--buffer-mib", 32,
                       "--block-cache-mib", 32) as server:
            result = it.load(server.address, 500_000, MILLION)
            server.stop()
            run(it.program, "verify", "--data", server.data)
        return result["taps_per_second"]

    rig.compare("500,000 cards, of which 20,000 are cached; checked and verified", rate, "a second")


def late(rig: Rig) -> None:
    def rate(it: Rig, mib: int = 512) -> float:
        with it.server("--buffer-mib", mib) as server:
            result = it.load(server.address, 200_000, MILLION, "--depot", "--no-check")
            behind = await_end_of("checkpoint", server) + await_end_of("compaction", server)
        return MILLION / (result["seconds"] + behind)

    rig.compare("a million taps, all a day late", rate, "a second")
    # With this buffer, most of the newer day has to be read back from RocksDB.
    stored = rate(rig, 64)
    rig.report("the same, with the newer day in RocksDB",
               f"{stored:,.0f} a second, {stored / rig.baseline:.2f} times the better baseline",
               "2", stored >= 2 * rig.baseline)


def disk(rig: Rig) -> None:
    def size(it: Rig) -> float:
        taps = 5 * MILLION
        with it.server() as server:
            it.load(server.address, MILLION // 2, taps, "--no-check")
            run(it.program, "purge", "--server", server.address)
            return bytes_in(server.data) / taps

    rig.compare("disk, with the journal trimmed", size, "bytes a tap", at_most=150)


ROWS = [usual, journal, feed, tls, streams, cards, memory, month, level, cache, late, disk]
