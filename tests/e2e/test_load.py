"""What `tapledger load` tells its user."""
import contextlib
import json
import os
import pty
import re
import subprocess
from datetime import datetime, timezone

import pytest

from harness import PROGRAM, outcome


def load(server, *flags, **options):
    return subprocess.run([PROGRAM, "load", "--server", server.address, "--cards", "50",
                           *map(str, flags)], check=True, text=True, timeout=300,
                          **(options or {"capture_output": True}))


def test_the_report_says_when_against_what_and_how(server, tmp_path, tariff):
    folder = tariff().rename(tmp_path / "<b>")
    began = datetime.now(timezone.utc).replace(microsecond=0)
    flags = ("--taps", 400, "--rate", 2000, "--seed", 7, "--tariff", folder)
    report = json.loads(load(server, *flags, "--json").stdout)
    assert began <= datetime.fromisoformat(report["began"]) <= datetime.now(timezone.utc)
    release = server.GetStatus().release
    assert (report["server"], report["server_release"]) == (server.address, release)
    assert report["settings"] == ("--cards 50 --taps 400 --seed 7 --validators 4 --batch 1 "
                                  "--rate 2000")

    text = load(server, *flags, "--html", tmp_path / "load.html").stdout
    page = (tmp_path / "load.html").read_text()
    for shown in (text, page):
        assert f"{server.address}, release {release}, on a manual clock" in shown
        assert report["settings"] in shown
    assert "<b>" not in page and "&lt;b&gt;" in page
    # A fifth of a second still makes a curve of the rate. A stall leaves gaps in the other two.
    curves = re.findall(r'points="([^"]*)"', page)
    assert len(curves) == 3 and all(curves) and len(curves[0].split()) >= 4
    assert "nan" not in "".join(curves)


@pytest.mark.parametrize("card", ["3528000000000001", "rider"])
def test_it_warns_of_a_store_with_other_cards(server, card):
    assert load(server, "--taps", 10).stderr == ""
    assert load(server, "--taps", 10).stderr == ""
    assert outcome(server.OpenCard(card_id=card, kind="CARD_KIND_PERSONAL")) == "ok"
    assert "warning: this store holds other cards" in load(server, "--taps", 10).stderr


def test_it_warns_of_the_wall_clock(serve):
    warnings = load(serve(clock="wall"), "--taps", 10).stderr
    assert "runs on the wall clock" in warnings and "other cards" not in warnings


def test_a_terminal_shows_the_pace(server):
    ours, theirs = pty.openpty()
    load(server, "--taps", 1500, "--rate", 1000, stdout=subprocess.DEVNULL, stderr=theirs)
    os.close(theirs)
    shown = b""
    with contextlib.suppress(OSError):
        while more := os.read(ours, 4096):
            shown += more
    os.close(ours)
    assert re.search(r"taps: \d+ of 1500 \(\d+%\), \d+/s, p99 [\d.]+ ms, \d+ s left",
                     shown.decode())
