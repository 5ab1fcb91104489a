import shutil
import signal
import sys
from pathlib import Path

import pytest

sys.dont_write_bytecode = True
sys.path.insert(0, str(Path(__file__).resolve().parents[2] / "tools"))
from harness import ROOT, Server, cli  # noqa: E402
from processes import PROGRAM, Postgres  # noqa: E402
from releases import MissingRelease, program_of  # noqa: E402


@pytest.fixture(scope="session")
def old_program():
    """The path of release 1.0.0's program. Without its commit the test is skipped."""
    try:
        return program_of("1.0.0")
    except MissingRelease as missing:
        pytest.skip(str(missing))


@pytest.fixture
def database():
    """A cluster with no replica. Asked for before `serve`, so that it outlives the servers."""
    cluster = Postgres()
    yield cluster
    cluster.remove()


@pytest.fixture
def lone_postgres():
    """A primary without a replica."""
    cluster = Postgres()
    yield cluster
    cluster.remove()


@pytest.fixture
def postgres():
    """Asked for before `serve`, so that it outlives the servers."""
    clusters = []

    def make(synchronous=True):
        clusters.append(Postgres())
        clusters.append(clusters[0].with_synchronous_replica() if synchronous
                        else Postgres(clusters[0]))
        return clusters

    yield make
    for cluster in clusters:
        cluster.remove()


@pytest.fixture
def serve(tmp_path):
    """Starts servers. Each that still runs at the end must stop cleanly, and verify."""
    servers = []

    def start(*flags, clock="manual", folder=None, program=PROGRAM):
        folder = folder or tmp_path / f"store-{len(servers)}"
        servers.append(Server(folder, "--clock", clock, *flags, program=program))
        servers[-1].start()
        return servers[-1]

    yield start
    running = [it for it in servers if hasattr(it, "process") and it.process.poll() is None]
    for server in running:
        server.process.send_signal(signal.SIGCONT)
        server.channel.close()
        server.process.terminate()
    for server in running:
        assert server.process.wait(120) == 0, server.log.read_text()
        cli("verify", "--data", server.data)
    for server in servers:
        shutil.rmtree(server.data, ignore_errors=True)


@pytest.fixture
def server(serve):
    started = serve()
    started.clock("2024-03-01 12:00")
    return started


@pytest.fixture
def tariff(tmp_path):
    """Makes a copy of the example tariff, with (old, new) edits; an empty old adds at the end."""
    def make(*edits, file="tariff.textproto"):
        folder = tmp_path / f"tariff-{len(list(tmp_path.glob('tariff-*')))}"
        shutil.copytree(ROOT / "tariffs/nl", folder)
        text = (folder / file).read_text()
        for old, new in edits:
            assert old in text
            text = text.replace(old, new, 1) if old else text + new
        (folder / file).write_text(text)
        return folder

    return make
