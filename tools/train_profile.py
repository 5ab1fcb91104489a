"""Runs invented travel through a program that records a profile, for a profile-guided build."""
import subprocess
import sys
import tempfile
from pathlib import Path

from processes import ServerProcess


def main(program: str) -> None:
    with tempfile.TemporaryDirectory() as folder:
        # The buffer is small, so that checkpoints and reads from RocksDB are in the profile too.
        server = ServerProcess(Path(folder, "store"), "--clock", "manual", "--buffer-mib", 64,
                               program=program)
        server.start()
        subprocess.run([program, "load", "--server", server.address, "--cards", "50000",
                        "--taps", "1000000", "--no-check"], check=True, stdout=subprocess.DEVNULL)
        # The profile is written when the program ends.
        if server.stop() != 0:
            sys.exit(server.log.read_text())


if __name__ == "__main__":
    main(sys.argv[1])
