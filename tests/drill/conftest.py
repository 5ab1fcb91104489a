"""The drills use the harness and the fixtures of the end-to-end tests."""
import sys
from pathlib import Path

sys.dont_write_bytecode = True
sys.path[:0] = [str(Path(__file__).resolve().parents[2] / it) for it in ("tools", "tests")]
sys.path.append(str(Path(__file__).resolve().parents[1] / "e2e"))
from e2e.conftest import old_program, postgres, serve, server, tariff  # noqa: E402, F401
