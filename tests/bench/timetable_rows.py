"""The rows about delays, realtime feeds and habits."""
import json
import shutil
import tempfile
import time
from pathlib import Path

import city_feed
from processes import PROGRAM
from rig import YARDSTICKS, Rig, figures, run


def delays(rig: Rig) -> None:
    result = figures(YARDSTICKS, "delays")
    rig.report("the delays of a million trips over 46,000 invented legs",
               f"{result['seconds']:.1f} s; {result['routed']:,.0f} had both routes", "60",
               result["seconds"] < 60)


def realtime(rig: Rig) -> None:
    folder = Path(tempfile.mkdtemp(dir=rig.scratch))
    trips = city_feed.invent_trips(500)
    gtfs = city_feed.write_timetable(folder / "gtfs", trips)
    (folder / "day").mkdir()
    size = sum((folder / f"day/{number:05}.pb").write_bytes(message)
               for number, message in enumerate(city_feed.invent_day(trips)))
    with rig.server() as server:
        began = time.monotonic()
        counts = json.loads(run(PROGRAM, "timetable", "follow", "--gtfs", gtfs, "--json",
                                "--trip-updates", folder / "day", "--server", server.address))
        seconds = time.monotonic() - began
        journal = sum(it.stat().st_blocks * 512 for it in (server.data / "journal").iterdir())
    shutil.rmtree(folder)
    rig.report(f"a day of a city's feed: {counts['messages']:,} messages of "
               f"{counts['trips'] / counts['messages']:.0f} trips, {size / 2**20:.0f} MiB",
               f"{seconds:.1f} s, {journal / 2**20:.0f} MiB of journal", "120", seconds < 120)


def habits(rig: Rig) -> None:
    count = figures(YARDSTICKS, "habits")
    rig.report(f"{count['forgotten']:,.0f} forgotten check-outs of generated riders",
               f"first suggestion right {count['right'] / count['forgotten']:.1%}; completed "
               f"unasked {count['completed'] / count['forgotten']:.1%}, of which wrong "
               f"{count['wrong'] / count['completed']:.2%}")


ROWS = [delays, realtime, habits]
