"""An invented city's buses, as a GTFS timetable and a day of GTFS Realtime messages."""
import random
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path
from typing import Iterator, Optional
from zoneinfo import ZoneInfo

DATE = "20240304"
MIDNIGHT = int(datetime(2024, 3, 4, tzinfo=ZoneInfo("Europe/Amsterdam")).timestamp())


def varint(number: int) -> bytes:
    number &= (1 << 64) - 1
    out = bytearray()
    while number > 127:
        out.append(number & 127 | 128)
        number >>= 7
    out.append(number)
    return bytes(out)


def field(number: int, value: int | str | bytes) -> bytes:
    """One field in protobuf's wire format. The numbers below are those of the reference, written
    out here so that they check our own proto and do not merely repeat it."""
    if isinstance(value, int):
        return varint(number << 3) + varint(value)
    data = value.encode() if isinstance(value, str) else value
    return varint(number << 3 | 2) + varint(len(data)) + data


def stop_update(sequence: int, time: Optional[int] = None, delay: Optional[int] = None,
                departs: bool = False, relationship: int = 0) -> bytes:
    event = (b"" if delay is None else field(1, delay)) + (b"" if time is None else field(2, time))
    return field(2, field(1, sequence) + field(3 if departs else 2, event)
                 + (field(5, relationship) if relationship else b""))


def trip_update(trip: str, *stops: bytes, cancelled: bool = False, copy_at: str = "") -> bytes:
    kind = field(4, 3) if cancelled else field(4, 6) if copy_at else b""
    copy = field(6, field(1, "copy") + field(2, DATE) + field(3, copy_at)) if copy_at else b""
    name = field(1, trip) + field(3, DATE) + kind
    return field(2, field(1, trip) + field(3, field(1, name) + b"".join(stops) + copy))


def alert(name: str, cause: int, lines: str, start: int = 0, end: int = 0) -> bytes:
    period = (field(1, start) if start else b"") + (field(2, end) if end else b"")
    places = b"".join(field(5, field(2, line)) for line in lines.split())
    body = (field(1, period) if period else b"") + places + field(6, cause)
    return field(2, field(1, name) + field(5, body + field(10, field(1, field(1, name)))))


def message(time: int, *entities: bytes) -> bytes:
    return field(1, field(1, "2.0") + field(3, time)) + b"".join(entities)


def clock_text(seconds: int) -> str:
    return f"{seconds // 3600:02}:{seconds // 60 % 60:02}:{seconds % 60:02}"


@dataclass
class Trip:
    name: str
    line: str
    # Each stop, and its time in seconds from midnight.
    calls: list[tuple[str, int]]


def write_timetable(folder: Path, trips: list[Trip], agency: str = "veolia-bus") -> Path:
    stops = sorted({stop for trip in trips for stop, _ in trip.calls})
    tables = {
        "agency": ["agency_id,agency_name,agency_timezone", f"{agency},City,Europe/Amsterdam"],
        "calendar_dates": ["service_id,date,exception_type", f"day,{DATE},1"],
        "routes": ["route_id,route_type", *(f"{it},3" for it in sorted({t.line for t in trips}))],
        "stops": ["stop_id", *stops],
        "trips": ["route_id,service_id,trip_id", *(f"{it.line},day,{it.name}" for it in trips)],
        "stop_times": ["trip_id,stop_sequence,stop_id,arrival_time,departure_time", *(
            f"{trip.name},{number},{stop},{clock_text(time)},{clock_text(time)}"
            for trip in trips for number, (stop, time) in enumerate(trip.calls, 1))]}
    folder.mkdir(exist_ok=True)
    for name, rows in tables.items():
        (folder / f"{name}.txt").write_text("\n".join(rows) + "\n")
    return folder


def invent_trips(running: int) -> list[Trip]:
    """Round the clock, so many buses are on their way, each calling at 30 stops in an hour."""
    lines = max(running // 5, 1)
    return [Trip(f"t{number}", f"l{number % lines}",
                 [(f"s{(number % lines * 17 + call) % (lines * 20 + 30)}",
                   number * 3600 // running + call * 120) for call in range(30)])
            for number in range(24 * running)]


def invent_day(trips: list[Trip], every: int = 30) -> Iterator[bytes]:
    """Each message has the buses that are on their way or about to leave, with a time for every
    stop still to come. Every bus's delay moves by some seconds from each message to the next."""
    rolls = random.Random(1)
    delays: dict[str, int] = {}
    # The same stop and time come many times, and encoding is the slow part.
    encoded: dict[tuple[int, int], bytes] = {}
    waiting = sorted(trips, key=lambda trip: -trip.calls[0][1])
    running: list[Trip] = []
    for now in range(0, 24 * 3600, every):
        while waiting and waiting[-1].calls[0][1] <= now + 120:
            running.append(waiting.pop())
        running = [it for it in running if it.calls[-1][1] + delays.get(it.name, 0) >= now]
        if now % 3600 == 0:
            encoded.clear()
        updates = []
        for trip in running:
            delay = delays[trip.name] = max(
                delays.get(trip.name, 0) + rolls.choice([-20, -10, 0, 0, 10, 10, 20]), -60)
            stops = []
            for number, (_, time) in enumerate(trip.calls, 1):
                if time + delay >= now:
                    key = (number, time + delay)
                    if key not in encoded:
                        encoded[key] = stop_update(number, time=MIDNIGHT + time + delay)
                    stops.append(encoded[key])
            updates.append(trip_update(trip.name, *stops))
        yield message(MIDNIGHT + now, *updates)
