"""A small Debian 12 under a real systemd, with no network but its own loopback. It needs root."""
import hashlib
import shutil
import subprocess
from pathlib import Path
from typing import Any, Optional

from processes import ROOT, start, wait_for


def run(*command: Any, code: Optional[int] = 0, **options: Any) -> str:
    """What the command prints. It must exit with `code`, unless that is None."""
    done = subprocess.run(list(map(str, command)), text=True, stdout=subprocess.PIPE,
                          stderr=subprocess.STDOUT, **options)
    assert code in (None, done.returncode), f"{command}: exit {done.returncode}\n{done.stdout}"
    return str(done.stdout).strip()


def image_with(packages: set[str]) -> Path:
    """The files of a machine that has these packages. They are kept in build-drill/."""
    wanted = ",".join(sorted({"systemd", "dbus", *packages}))
    image = ROOT / "build-drill" / hashlib.sha256(wanted.encode()).hexdigest()[:12]
    if not image.exists():
        # It gets its name last, so an image that was cut short is never used.
        draft = image.with_suffix(".draft")
        run("rm", "-rf", "--one-file-system", draft)
        draft.parent.mkdir(exist_ok=True)
        run("mmdebstrap", "--variant=minbase", f"--include={wanted}", "bookworm", draft)
        draft.rename(image)
    return image


class Machine:
    """A copy of an image in `root`, which keeps its files when it boots again."""

    def __init__(self, image: Path, root: Path) -> None:
        self.root = root
        run("cp", "-a", "--reflink=auto", image, root)

    def boot(self) -> None:
        with self.root.with_suffix(".log").open("w") as log:
            self.process = start(
                ["systemd-nspawn", "-b", "--private-network", "--register=no", "--keep-unit",
                 "--console=pipe", "-D", self.root],
                stdin=subprocess.DEVNULL, stdout=log, stderr=log)
        wait_for(self._has_booted, 120)

    def _has_booted(self) -> bool:
        assert self.process.poll() is None, self.root.with_suffix(".log").read_text()
        self.init = run("pgrep", "-x", "-P", self.process.pid, "systemd", code=None)
        return bool(self.init) and self.sh("systemctl is-system-running", code=None) in (
            "running", "degraded")

    def power_off(self) -> None:
        self.process.terminate()
        self.process.wait(180)

    def sh(self, script: str, code: Optional[int] = 0) -> str:
        """Runs a script in the machine, as root."""
        return run("nsenter", "--all", "--target", self.init, "sh", "-ec", script, code=code,
                   env={"PATH": "/usr/sbin:/usr/bin:/sbin:/bin"}, timeout=300)

    def install(self, package: Path) -> None:
        shutil.copy(package, self.root / "root/package.deb")
        self.sh("dpkg --install /root/package.deb")

    def append(self, path: str, text: str) -> None:
        file = self.root / path.lstrip("/")
        file.parent.mkdir(parents=True, exist_ok=True)
        with file.open("a") as opened:
            opened.write(text + "\n")

    def unit(self, name: str, field: str) -> str:
        return self.sh(f"systemctl show --value --property {field} {name}")
