"""Starts real servers on loopback, for the tests and the benchmarks."""
import contextlib
import ctypes
import glob
import os
import re
import secrets
import shutil
import signal
import socket
import subprocess
import tempfile
import time
import urllib.error
import urllib.request
from pathlib import Path
from typing import Any, Callable, Optional, TypeVar

ROOT = Path(__file__).resolve().parent.parent
BUILD = ROOT / os.environ.get("TAPLEDGER_BUILD", "build")
PROGRAM = str(BUILD / "tapledger")

T = TypeVar("T")


def free_port() -> int:
    """It is below the ports that Linux gives to outgoing connections, so none of those takes it."""
    while True:
        with socket.socket() as probe, contextlib.suppress(OSError):
            probe.bind(("127.0.0.1", 12_000 + secrets.randbelow(20_000)))
            return int(probe.getsockname()[1])


def wait_for(check: Callable[[], Optional[T]], seconds: float = 60) -> T:
    """The first true value that `check` gives."""
    deadline = time.monotonic() + seconds
    while not (value := check()):
        if time.monotonic() > deadline:
            raise TimeoutError(f"{check} did not come true in {seconds} s")
        time.sleep(0.02)
    return value


def start(command: list[Any], **options: Any) -> "subprocess.Popen[str]":
    """A process that does not outlive this one."""
    def die_with_parent() -> None:
        ctypes.CDLL(None).prctl(1, signal.SIGKILL)  # PR_SET_PDEATHSIG

    return subprocess.Popen([str(word) for word in command], text=True,
                            preexec_fn=die_with_parent, **options)


def fetch(url: str) -> tuple[int, str]:
    """The status and the body; status 0 if nothing listens."""
    try:
        with urllib.request.build_opener(urllib.request.ProxyHandler({})).open(url, None, 10) as r:
            return r.status, r.read().decode()
    except urllib.error.HTTPError as error:
        return error.code, error.read().decode()
    except OSError:
        return 0, ""


class ServerProcess:
    """`tapledger serve`, which keeps its folder and its address when it starts again.

    `program` is by default the one that was just built. It may be changed between starts.
    """

    def __init__(self, folder: Path, *flags: Any, program: str | Path = PROGRAM) -> None:
        self.program = program
        self.data = folder
        self.flags = list(flags)
        self.address = f"127.0.0.1:{free_port()}"
        self.monitor = ""
        self.log = folder.with_suffix(".log")

    def launch(self) -> None:
        with self.log.open("w") as log:
            self.process = start([self.program, "serve", "--data", self.data,
                                  "--listen", self.address, "--monitor", "127.0.0.1:0",
                                  *self.flags], stderr=log)

    def start(self) -> None:
        self.launch()
        self.await_serving()

    def await_serving(self) -> None:
        def serving() -> Optional[re.Match[str]]:
            if self.process.poll() is not None:
                raise RuntimeError(self.log.read_text())
            return re.search(r'monitor"?[=:]"([^"]+)"', self.log.read_text())

        self.monitor = wait_for(serving)[1]

    def stop(self, how: int = signal.SIGTERM) -> int:
        self.process.send_signal(how)
        return self.process.wait(300)

    def page(self, path: str) -> tuple[int, str]:
        return fetch(f"http://{self.monitor}{path}")

    def leads(self) -> bool:
        return self.process.poll() is None and self.page("/leader")[0] == 200

    def metrics(self) -> dict[str, float]:
        lines = self.page("/metrics")[1].splitlines()
        return {line.split()[0].removeprefix("tapledger_"): float(line.split()[1])
                for line in lines if not line.startswith("#")}

    def proc_status(self, name: str) -> int:
        """A figure of /proc/PID/status, such as Threads, or VmHWM in KiB."""
        text = Path(f"/proc/{self.process.pid}/status").read_text()
        return int(text.split(f"\n{name}:")[1].split()[0])


def signal_cluster(folder: str | Path, how: int) -> None:
    """Signals every process of the PostgreSQL cluster in `folder`, if it runs."""
    with contextlib.suppress(FileNotFoundError, ProcessLookupError):
        first = int(Path(folder, "postmaster.pid").read_text().split()[0])
        # It must start no other process while its children are listed.
        os.kill(first, signal.SIGSTOP)
        children = subprocess.run(["ps", "-o", "pid=", "--ppid", str(first)], text=True,
                                  stdout=subprocess.PIPE).stdout.split()
        for process in (*map(int, children), first):
            with contextlib.suppress(ProcessLookupError):
                os.kill(process, how)


class Postgres:
    """A cluster of its own, or a streaming replica of `primary`."""

    def __init__(self, primary: Optional["Postgres"] = None, settings: str = "") -> None:
        self.folder = tempfile.mkdtemp(prefix="tapledger-postgres-")
        self.port = free_port()
        # PostgreSQL does not run as root.
        self.user = "postgres" if os.geteuid() == 0 else None
        if self.user:
            shutil.chown(self.folder, self.user)
        if primary is None:
            self.run("initdb", "-D", self.folder, "-U", "postgres", "-A", "trust", "--no-sync")
        else:
            self.run("pg_basebackup", "-D", self.folder, "-d", primary.url(), "-R", "--no-sync",
                     "--checkpoint=fast")
        with open(f"{self.folder}/postgresql.conf", "a") as config:
            config.write(f"port = {self.port}\nlisten_addresses = '127.0.0.1'\n"
                         f"unix_socket_directories = ''\nmax_wal_size = 8GB\n{settings}\n")
        self.start()

    def start(self) -> None:
        self.run("pg_ctl", "start", "-D", self.folder, "-l", f"{self.folder}/log", "-w")

    def run(self, tool: str, *arguments: str, check: bool = True) -> str:
        path = max(glob.glob(f"/usr/lib/postgresql/*/bin/{tool}"))
        return subprocess.run([path, *arguments], user=self.user, cwd="/", check=check, text=True,
                              stdout=subprocess.PIPE, stderr=subprocess.STDOUT).stdout.strip()

    def url(self, *others: "Postgres") -> str:
        hosts = ",".join(f"127.0.0.1:{server.port}" for server in (self, *others))
        return f"postgresql://postgres@{hosts}/postgres"

    def sql(self, statement: str) -> str:
        return self.run("psql", self.url(), "-XAtc", statement)

    def with_synchronous_replica(self) -> "Postgres":
        replica = Postgres(self)
        self.sql("ALTER SYSTEM SET synchronous_standby_names = '*'")
        self.sql("SELECT pg_reload_conf()")
        wait_for(lambda: self.sql("SELECT sync_state FROM pg_stat_replication") == "sync")
        return replica

    def promote(self) -> None:
        self.run("pg_ctl", "promote", "-D", self.folder, "-w")

    def kill(self) -> None:
        signal_cluster(self.folder, signal.SIGCONT)
        self.run("pg_ctl", "stop", "-D", self.folder, "-m", "immediate", "-w", check=False)

    def remove(self) -> None:
        self.kill()
        shutil.rmtree(self.folder, ignore_errors=True)
