"""Files past each limit of docs/files.md, read under a cap on memory and on processor time."""
import gzip
import random
import resource
import shutil
import struct
import subprocess
import zipfile

import pytest
from harness import ROOT, error_of
from processes import PROGRAM

# A sanitizer reserves far more than the cap.
pytestmark = pytest.mark.measures_memory

MIB = 1 << 20
MEMORY = 512 * MIB
SECONDS = 20
FEED = ROOT / "demo/harbour/gtfs"


def capped(*arguments, code=2, memory=MEMORY):
    """What the program says. Past a cap it dies by a signal, and so with another code."""
    def cap():
        resource.setrlimit(resource.RLIMIT_DATA, (memory, memory))
        resource.setrlimit(resource.RLIMIT_CPU, (SECONDS, SECONDS))

    done = subprocess.run([PROGRAM, *map(str, arguments)], capture_output=True, text=True,
                          preexec_fn=cap, timeout=120)
    assert done.returncode == code, done.stderr[-1000:]
    return done.stdout + done.stderr


@pytest.fixture
def server(serve, monkeypatch):
    """It may take a gibibyte more than it has at its start."""
    # Otherwise each thread keeps address space of its own, which the cap counts as memory.
    monkeypatch.setenv("MALLOC_CONF", "narenas:1")
    started = serve("--buffer-mib", 1)
    started.clock("2024-03-01 12:00")
    resource.prlimit(started.process.pid, resource.RLIMIT_DATA,
                     ((started.proc_status("VmData") << 10) + 1024 * MIB,) * 2)
    resource.prlimit(started.process.pid, resource.RLIMIT_CPU, (3 * SECONDS,) * 2)
    return started


def zipped(path, files, says=None):
    """With `says`, the zip gives that as the size of each of its first files."""
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    content = bytearray(path.read_bytes())
    entry = struct.unpack_from("<I", content, len(content) - 6)[0]
    for size in says or ():
        struct.pack_into("<I", content, entry + 24, size)
        local = struct.unpack_from("<I", content, entry + 42)[0]
        struct.pack_into("<I", content, local + 22, size)
        entry += 46 + sum(struct.unpack_from("<HHH", content, entry + 28))
    path.write_bytes(content)
    return path


def feed_with(**tables):
    changed = {f"{name}.txt": content for name, content in tables.items()}
    return changed | {it.name: it.read_bytes() for it in FEED.iterdir() if it.name not in changed}


def sparse(path, size):
    with path.open("wb") as file:
        file.truncate(size)
    return path


def bomb():
    return b"stop_id\n" + b"a" * 40 * MIB


ZIPS = {
    "100 times its size": lambda path: zipped(path, feed_with(stops=bomb())),
    "limit of 8 GiB": lambda path: zipped(
        path, feed_with(a=b"a", b=b"b", c=b"c"), says=[3 << 30] * 3),
    "holds more than it says": lambda path: zipped(path, feed_with(stops=bomb()), says=[1000]),
    "limit of 10000 files": lambda path: zipped(path, {f"{n}": b"" for n in range(10_001)}),
    "limit of 2147483648 bytes": lambda path: sparse(path, (2 << 30) + 1),
    "limit of 2000000 lines": lambda path: zipped(
        path, feed_with(stops=b"stop_id\n" + b"a\n" * 2_000_000)),
    "limit of 10000000 lines": lambda path: zipped(
        path, feed_with(stop_areas=b"area_id,stop_id\r" + b"a\r" * 10_000_000)),
    "limit of 1048576 bytes": lambda path: zipped(
        path, feed_with(stops=b"stop_id\n" + b"a" * 20 * MIB)),
    "limit of 65536 bytes": lambda path: zipped(
        path, feed_with(stops=b'stop_id\n"' + b'""\n' * 300_000 + b'"')),
    "limit of 20000 columns": lambda path: zipped(
        path, feed_with(stops=b"stop_id\n" + (b"," * 1_000_000 + b"\n") * 30)),
}


@pytest.mark.parametrize("cause", ZIPS)
def test_a_feed_past_a_limit_is_refused(cause, tmp_path):
    feed = ZIPS[cause](tmp_path / "feed.zip")
    assert cause in capped("tariff", "init", tmp_path / "mine", "--gtfs", feed)
    assert not (tmp_path / "mine").exists()


def test_a_feed_within_the_limits_is_read_under_the_same_caps(tmp_path):
    stops = (FEED / "stops.txt").read_bytes().replace(b"\n", b"," * 16_000 + b"\r\n")
    # It unpacks to over 32 MiB, but not to a hundred times its size.
    unused = random.Random(1).randbytes(MIB) + bytes(40 * MIB)
    feed = zipped(tmp_path / "feed.zip", feed_with(stops=stops, unused=unused))
    capped("tariff", "init", tmp_path / "mine", "--gtfs", feed, code=0)


def append(path, text):
    with path.open("a") as file:
        file.write(text)


def add_railways(folder, field, count, content):
    for n in range(count):
        (folder / f"rail/{n}.csv").write_text(content)
        append(folder / "tariff.textproto",
               f'operators {{ id: "rail-{n}" rail {{ {field}: "rail/{n}.csv" }} deposit: "20" '
               'correction_fare: "20" longest_trip_minutes: 60 cancel_minutes: 0 }\n')


def stations(count):
    return "station," + ",".join(f"s{n}" for n in range(count)) + "\n"


def add_matrices_of_many_stations(folder):
    """Each is a few bytes, and would take 80 MB."""
    (folder / "rail/stations.csv").write_text(
        "code,name\n" + "".join(f"s{n},Stop {n}\n" for n in range(4500)))
    (folder / "rail/distances.csv").write_text("station,s1\nnowhere,1\n")
    add_railways(folder, "distances", 50, "station,s1\nnowhere,1\n")


TARIFFS = {
    "limit of 16777216 bytes": lambda it: append(it / "tariff.textproto", " " * 16 * MIB),
    "20000 blocks": lambda it: append(it / "tariff.textproto", "operators{}" * 1_400_000),
    "500000 values": lambda it: append(
        it / "tariff.textproto", "operators { timetable_names: [" + '"",' * 5_000_000 + '""] }'),
    "limit of 100000 lines": lambda it: append(it / "rail/stations.csv", "a\n" * 5_000_000),
    "5000 stations": lambda it: (it / "rail/distances.csv").write_text(stations(19_000)),
    "50000000 pairs": add_matrices_of_many_stations,
    "100 price lists": lambda it: add_railways(
        it, "prices", 100, (it / "rail/prices.csv").read_text()),
    "limit of 60000000 lines": lambda it: append(it / "bus/stop_times.txt", "\n" * 60_000_000),
    "100 times its size": lambda it: (it / "rail/prices.csv").write_bytes(gzip.compress(bomb())),
    "limit of 8 GiB": lambda it: sparse(it / "rail/prices.csv", (8 << 30) + 1),
}


@pytest.mark.parametrize("cause", TARIFFS)
def test_a_tariff_past_a_limit_is_refused(cause, tariff):
    folder = tariff()
    TARIFFS[cause](folder)
    assert cause in capped("tariff", "check", folder)
    shutil.rmtree(folder)


def test_a_server_refuses_a_published_tariff_past_a_limit_and_goes_on(server, tariff, tmp_path):
    folder = tariff()
    sparse(folder / "notes", 1 << 30)
    assert "over 64 MiB" in capped("tariff", "publish", folder, "--from-date", "2024-04-01",
                                   "--server", server.address)
    terms = {"name": "tariff.textproto", "content": (FEED.parent / "tariff.textproto").read_bytes()}
    for cause in ("100 times its size", "holds more than it says", "limit of 2000000 lines"):
        feed = {"name": "gtfs.zip", "content": ZIPS[cause](tmp_path / "feed.zip").read_bytes()}
        _, reason, message = error_of(server.PublishTariff, files=[terms, feed],
                                      from_date="2024-04-01")
        assert reason == "invalid_tariff" and cause in message
    server.open("a")


def test_a_bank_file_past_a_limit_is_refused_and_the_server_goes_on(server, tmp_path):
    def statement(content):
        return b"<Document><BkToCstmrStmt><Stmt>%s</Stmt></BkToCstmrStmt></Document>" % content

    def refusal(file):
        return capped("batches", "import", file, "--server", server.address)

    entities = b"".join(b'<!ENTITY e%d "%s">' % (n + 1, b"&e%d;" % n * 10) for n in range(12))
    for cause, content in (
            ("over 32 MiB", b" " * (32 * MIB + 1)),
            ("over 4000000 tags", b"<a>" * 4_000_001),
            ("over 100000 payments", statement(b"<Ntry/>" * 3_900_000)),
            ("cut short", b"<a>" * 3_900_000),
            ("and not a pain.002", b"<a" + b' b=""' * 6_000_000 + b"/>"),
            ("DOCTYPE", b'<!DOCTYPE a [<!ENTITY e0 "a">%s]><a>&e12;</a>' % entities)):
        assert cause in error_of(server.ImportBankFile, content=content)[2]
    assert "limit of 33554432 bytes" in refusal(sparse(tmp_path / "large.xml", 4 << 30))
    days = {f"{n}.xml": statement(b" " * 10 * MIB) for n in range(4)}
    assert "100 times its size" in refusal(zipped(tmp_path / "days.zip", days))
    one = {"a.xml": random.Random(1).randbytes(MIB) + bytes(32 * MIB)}
    assert "limit of 33554432 bytes" in refusal(zipped(tmp_path / "one.zip", one))
    server.open("a")
