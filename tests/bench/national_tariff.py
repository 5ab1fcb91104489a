"""An invented tariff of national size: 400 stations, 3,000 lines and 50,000 stops."""
import math
import random
import re
import shutil
from pathlib import Path

STATIONS, LINES, STOPS, STOPS_A_LINE = 400, 3000, 50_000, 25


def write_rail(folder: Path, chance: random.Random) -> None:
    places = {f"s{n}": (chance.uniform(0, 160), chance.uniform(0, 260)) for n in range(STATIONS)}
    (folder / "stations.csv").write_text(
        "code,name_long,country\n" + "".join(f"{code},Station {code},NL\n" for code in places))
    rows = [",".join([code, *(str(1 + round(math.dist(here, there))) for there in places.values())])
            for code, here in places.items()]
    (folder / "distances.csv").write_text("\n".join([",".join(["Station", *places]), *rows]))


def write_bus(folder: Path, chance: random.Random) -> None:
    (folder / "stops.txt").write_text("stop_id,stop_name,zone_id\n" + "".join(
        f"{1000000 + n},Stop {n},{'oost' if n // 10 % 3 else 'noord'}\n" for n in range(STOPS)))
    routes = ["route_id,agency_id"]
    trips = ["route_id,trip_id"]
    times = ["trip_id,stop_id,stop_sequence,shape_dist_traveled"]
    for line in range(1, LINES + 1):
        routes.append(f"{line},{'connexxion' if line % 4 else 'veolia-bus'}")
        first = (line - 1) * (STOPS - STOPS_A_LINE) // (LINES - 1)
        stops = list(range(first, first + STOPS_A_LINE))
        for direction, calls in enumerate((stops, stops[::-1])):
            trips.append(f"{line},{line}-{direction}")
            metres = 0
            for sequence, stop in enumerate(calls):
                times.append(f"{line}-{direction},{1000000 + stop},{sequence},{metres}")
                metres += chance.randint(300, 1200)
    for name, lines in (("routes", routes), ("trips", trips), ("stop_times", times)):
        (folder / f"{name}.txt").write_text("\n".join(lines))


def write(example: Path, folder: Path) -> None:
    shutil.copytree(example, folder)
    chance = random.Random(1)
    write_rail(folder / "rail", chance)
    write_bus(folder / "bus", chance)
    # The Oost products then hold on all of Connexxion's lines, and split trips at each zone's edge.
    config = folder / "tariff.textproto"
    text = config.read_text().replace('lines: ["1", "2"] ', "")
    # Release 1.0.0 must read it too. No tap depends on these settings.
    config.write_text(re.sub(r"^ *(vat_percent|creditors):.*\n", "", text, flags=re.MULTILINE))
