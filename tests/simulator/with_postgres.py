"""Usage: with_postgres.py SIMULATOR FIRST_SEED COUNT

Runs the simulator with a PostgreSQL of its own, for the seeds that share a journal.
"""
import signal
import sys
from pathlib import Path

sys.dont_write_bytecode = True
sys.path.insert(0, str(Path(__file__).resolve().parents[2] / "tools"))
from processes import Postgres, start  # noqa: E402


def main(command: list[str]) -> int:
    signal.signal(signal.SIGTERM, lambda *_: sys.exit(1))
    # PostgreSQL itself never crashes here, so it need not sync.
    cluster = Postgres(settings="fsync = off\nfull_page_writes = off\nmax_wal_size = 256MB")
    try:
        return start([*command, f"host=127.0.0.1 port={cluster.port} user=postgres "
                                "sslmode=disable gssencmode=disable"]).wait()
    finally:
        cluster.remove()


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
