"""Installs, starts, upgrades and restores the Debian package under a real systemd."""
import json
import os
import re
import shutil
import time
from pathlib import Path
from typing import Iterator

import pytest
from machine import Machine, image_with, run
from processes import BUILD, ROOT, wait_for
from releases import COMMITS

pytestmark = pytest.mark.skipif(os.geteuid() != 0, reason="systemd-nspawn needs root")

CONFIG = "/etc/tapledger/tapledger.conf"
STATE = "/var/lib/tapledger"
# As docs/operating.md has it.
RESTORE = f"""
systemctl stop tapledger
mv {STATE}/store {STATE}/store.old
runuser -u tapledger -- tapledger restore --backups {STATE}/backups --data {STATE}/store
systemctl start tapledger"""


@pytest.fixture(scope="module")
def package(tmp_path_factory: pytest.TempPathFactory) -> Path:
    folder = tmp_path_factory.mktemp("package")
    run("cpack", "-G", "DEB", "-B", folder, cwd=BUILD)
    (made,) = folder.glob("tapledger_*.deb")
    return made


@pytest.fixture(scope="module")
def old_package(old_program: Path, tmp_path_factory: pytest.TempPathFactory) -> Path:
    """Release 1.0.0's program, with the unit, the settings and the scripts that it shipped."""
    folder = tmp_path_factory.mktemp("old-package")
    tree = folder / "tree"
    for source, target in (("debian/postinst", "DEBIAN"), ("debian/prerm", "DEBIAN"),
                           ("systemd/tapledger.service", "usr/lib/systemd/system"),
                           ("systemd/tapledger.conf", "usr/share/tapledger")):
        file = tree / target / Path(source).name
        file.parent.mkdir(parents=True, exist_ok=True)
        file.write_text(run("git", "show", f"{COMMITS['1.0.0']}:deploy/{source}", cwd=ROOT) + "\n")
        file.chmod(0o755 if target == "DEBIAN" else 0o644)
    (tree / "usr/bin").mkdir()
    shutil.copy(old_program, tree / "usr/bin/tapledger")
    # dpkg-shlibdeps wants to be in a source package.
    (folder / "debian").mkdir()
    (folder / "debian/control").touch()
    libraries = run("dpkg-shlibdeps", "-O", old_program, cwd=folder).split("shlibs:Depends=")[1]
    (tree / "DEBIAN/control").write_text(
        "Package: tapledger\nVersion: 1.0.0\nArchitecture: amd64\n"
        "Maintainer: The tapledger maintainers\nDescription: Release 1.0.0\n"
        f"Depends: passwd, tzdata, {libraries.splitlines()[0]}\n")
    run("dpkg-deb", "--root-owner-group", "--build", tree, folder / "old.deb")
    return folder / "old.deb"


@pytest.fixture
def machine(package: Path, old_package: Path, tmp_path: Path) -> Iterator[Machine]:
    needed = {name for it in (package, old_package) for name in re.findall(
        r"(?:^|, )([^ ,]+)", run("dpkg-deb", "--field", it, "Depends"))}
    made = Machine(image_with({"curl", "postgresql", *needed}), tmp_path / "root")
    made.boot()
    yield made
    print(made.sh("journalctl --no-pager --lines 10 --priority warning", code=None))
    made.power_off()
    shutil.rmtree(made.root)


def await_leader(machine: Machine) -> None:
    wait_for(lambda: machine.sh("curl -s 127.0.0.1:7465/leader", code=None) == "ok")


def metric(machine: Machine, name: str) -> float:
    page = machine.sh("curl -sf 127.0.0.1:7465/metrics")
    return float(page.split(f"\ntapledger_{name} ")[1].split()[0])


def open_card(machine: Machine, card: str) -> None:
    machine.sh(f"tapledger cards open {card} --kind personal --amount 50")


def balances(machine: Machine) -> dict[str, int]:
    cards = json.loads(machine.sh("tapledger cards list --json"))["cards"]
    return {it["card_id"]: int(it["balance_cents"]) for it in cards}


def test_it_installs_survives_a_crash_and_a_reboot_and_restores_what_the_timer_saved(
        machine: Machine, package: Path) -> None:
    machine.install(package)
    machine.sh("systemctl enable --now tapledger tapledger-backup.timer")
    await_leader(machine)
    open_card(machine, "before")
    machine.sh("systemctl kill --signal KILL tapledger")
    wait_for(lambda: machine.unit("tapledger", "NRestarts") == "1")
    await_leader(machine)
    machine.power_off()
    machine.boot()
    await_leader(machine)
    assert balances(machine) == {"before": 5000}

    assert machine.unit("tapledger-backup.timer", "SubState") in ("waiting", "running")
    machine.append("/etc/tapledger/backup.env", "KEEP=2")
    machine.append("/etc/systemd/system/tapledger-backup.timer.d/often.conf",
                   "[Timer]\nOnCalendar=*:*:0/3\nRandomizedDelaySec=0\nAccuracySec=1")
    machine.sh("systemctl daemon-reload; systemctl restart tapledger-backup.timer")
    wait_for(lambda: machine.sh(f"ls {STATE}/backups/meta", code=None).split() == ["2", "3"])
    machine.sh("systemctl stop tapledger-backup.timer")
    wait_for(lambda: machine.unit("tapledger-backup", "ActiveState") == "inactive")
    assert time.time() - metric(machine, "last_backup_timestamp_seconds") < 60

    open_card(machine, "after")
    machine.sh(RESTORE)
    await_leader(machine)
    assert balances(machine) == {"before": 5000}

    machine.sh("systemctl start tapledger-backup.timer; dpkg --purge tapledger")
    assert machine.sh("systemctl list-units --plain --no-legend 'tapledger*'") == ""
    assert machine.sh("find /etc/systemd -type l -name 'tapledger*'") == ""
    assert machine.sh(f"cat {STATE}/store/FORMAT")


def test_it_upgrades_release_1_0_0_and_its_backup_is_the_way_back(
        machine: Machine, package: Path, old_package: Path) -> None:
    machine.install(old_package)
    machine.append(CONFIG, "client-rate = 500")
    settings = machine.sh(f"cat {CONFIG}")
    machine.sh("systemctl enable --now tapledger")
    await_leader(machine)
    open_card(machine, "backed-up")
    machine.sh("tapledger backup")
    open_card(machine, "old")
    old_format = machine.sh(f"cat {STATE}/store/FORMAT")

    machine.install(package)
    await_leader(machine)
    assert machine.sh(f"cat {STATE}/store/FORMAT") == old_format.replace("1", "2") != old_format
    assert balances(machine) == {"backed-up": 5000, "old": 5000}
    assert machine.sh(f"cat {CONFIG}") == settings
    assert metric(machine, "last_backup_timestamp_seconds") > 0
    # The timer deletes old backups, so an upgrade must not start it.
    assert machine.unit("tapledger-backup.timer", "ActiveState") == "inactive"
    open_card(machine, "new")

    machine.sh("systemctl stop tapledger")
    assert machine.unit("tapledger", "Result") == "success"
    machine.install(old_package)
    machine.sh(RESTORE)
    await_leader(machine)
    assert balances(machine) == {"backed-up": 5000}


def test_it_waits_for_postgresql_but_not_for_bad_settings(machine: Machine, package: Path) -> None:
    machine.install(package)
    wait_for(lambda: "accepting" in machine.sh("pg_isready", code=None))
    machine.sh("runuser -u postgres -- sh -ec 'createuser tapledger; createdb -O tapledger ledger'")
    machine.append(CONFIG, "journal = postgresql:///ledger")
    machine.sh("systemctl stop 'postgresql*'; systemctl start tapledger")
    # Release 1.0.0's unit gave up after five seconds.
    time.sleep(15)
    machine.sh("systemctl start postgresql")
    await_leader(machine)
    open_card(machine, "a")
    assert machine.unit("tapledger", "NRestarts") == "0"

    machine.append(CONFIG, "streams = 0")
    machine.sh("systemctl restart tapledger")
    wait_for(lambda: machine.unit("tapledger", "ActiveState") == "failed")
    assert machine.unit("tapledger", "ExecMainStatus") == "2"


def test_the_backup_service_reaches_a_server_under_mutual_tls(
        machine: Machine, package: Path) -> None:
    machine.install(package)
    machine.sh("cd /etc/tapledger; tapledger certs --dir certs admin/backup; mv certs/* .; "
               "chgrp tapledger *; chmod g+r *.pem server.key admin-backup.key; "
               f"sed -i 's/^# tls-/tls-/' {CONFIG}; systemctl start tapledger")
    await_leader(machine)
    machine.sh("systemctl start --no-block tapledger-backup")
    wait_for(lambda: machine.unit("tapledger-backup", "SubState") == "auto-restart")
    machine.sh(r"sed -i -E 's/^# (TAPLEDGER_(CA|CERT|KEY))/\1/' /etc/tapledger/backup.env; "
               "systemctl restart tapledger-backup")
    assert metric(machine, "last_backup_timestamp_seconds") > 0
