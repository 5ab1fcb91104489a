"""Measures the server beside release 1.0.0, two baselines and two ceilings, in one run.

It exits with 1 if a row misses its target.
"""
import argparse
import sys
import tempfile
from pathlib import Path

sys.dont_write_bytecode = True
sys.path.insert(0, str(Path(__file__).resolve().parents[2] / "tools"))
import failure_rows  # noqa: E402
import latency_rows  # noqa: E402
import national_tariff  # noqa: E402
import throughput_rows  # noqa: E402
import timetable_rows  # noqa: E402
from processes import BUILD, ROOT  # noqa: E402
from rig import Rig  # noqa: E402

ROWS = {row.__name__: row for row in (*throughput_rows.ROWS, *latency_rows.ROWS,
                                      *failure_rows.ROWS, *timetable_rows.ROWS)}


def cpu_ticks() -> list[int]:
    """The kinds of time in /proc/stat, of which the last was stolen from this virtual machine."""
    return [int(word) for word in Path("/proc/stat").read_text().split()[1:9]]


def main() -> None:
    parser = argparse.ArgumentParser(prog="./dev bench", description=__doc__)
    parser.add_argument("rows", nargs="*", metavar="ROW", help=f"of {', '.join(ROWS)}; or all")
    parser.add_argument("--tariff", type=Path, help="instead of a generated one of national size")
    parser.add_argument("--repeat", type=int, default=1, help="run it all so many times")
    arguments = parser.parse_args()
    if unknown := set(arguments.rows) - set(ROWS):
        parser.error(f"no such row: {', '.join(unknown)}")
    misses = []
    # Beside the build, as the temporary folder may be in memory, where a sync costs nothing.
    with tempfile.TemporaryDirectory(dir=BUILD) as scratch:
        tariff = arguments.tariff or Path(scratch) / "tariff"
        if not arguments.tariff:
            national_tariff.write(ROOT / "tariffs/nl", tariff)
        for _ in range(arguments.repeat):
            rig = Rig(Path(scratch), tariff)
            for row in arguments.rows or ROWS:
                before = cpu_ticks()
                ROWS[row](rig)
                ticks = [now - then for now, then in zip(cpu_ticks(), before)]
                print(f"  (the host took away {ticks[-1] / max(sum(ticks), 1):.0%} of the time)")
            misses += rig.misses
    if misses:
        sys.exit("These missed their targets:\n  " + "\n  ".join(misses))


if __name__ == "__main__":
    main()
