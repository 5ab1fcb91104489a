import json
import re
import subprocess

import pytest
from harness import cli
from processes import PROGRAM, start, wait_for

STORM = ("--cause", "force_majeure", "--start-time", "2024-03-04 06:00", "--end-time",
         "2024-03-04 12:00")


def test_a_change_that_no_server_takes_names_its_request_id(serve):
    server = serve()
    server.open("a")
    # A file size limit makes the journal's next write fail.
    subprocess.run(["prlimit", "--pid", str(server.process.pid), "--fsize=0:"], check=True)
    failed = server.cli("cards", "top-up", "a", "--amount", 20, "--patience-seconds", 2, code=4)
    subprocess.run(["prlimit", "--pid", str(server.process.pid), "--fsize=unlimited:"], check=True)
    wait_for(server.leads)
    for _ in range(2):
        server.cli("cards", "top-up", "a", "--amount", 20,
                   "--request-id", re.search(r"--request-id (\w+)", failed)[1])
    assert server.balance("a") == 12000


def test_load_goes_only_to_a_server_that_is_named(server, monkeypatch):
    monkeypatch.setenv("TAPLEDGER_SERVER", server.address)
    assert "--server" in cli("load", "--cards", 10, "--taps", 10, code=2)


def test_an_empty_folder_name_is_not_the_example_tariff(server):
    assert "is empty" in server.cli("tariff", "publish", "", "--from-date", "2030-01-01", code=2)


@pytest.mark.parametrize("line", ["data = real  # the store", 'data = "real"'])
def test_a_setting_with_a_comment_or_quotes_is_refused(tmp_path, line):
    (tmp_path / "conf").write_text(line)
    assert "conf:1" in cli("serve", "--config", "conf", cwd=tmp_path, code=2)


def test_an_empty_variable_does_not_hide_a_setting(tmp_path, monkeypatch):
    monkeypatch.setenv("TAPLEDGER_DATA", "")
    (tmp_path / "conf").write_text("data = real\nlisten = 127.0.0.1:0")
    with start([PROGRAM, "serve", "--config", "conf"], cwd=tmp_path) as process:
        made = wait_for(lambda: list(tmp_path.glob("*/FORMAT")))
        process.kill()
    assert made == [tmp_path / "real/FORMAT"]


def test_a_store_starts_while_its_tariff_folder_is_being_edited(serve, tariff):
    folder = tariff()
    server = serve("--tariff", folder)
    assert "its prices are invented" in server.log.read_text()
    (folder / "tariff.textproto").write_text("operators {")
    server.restart()
    assert "--tariff cannot be read" in server.log.read_text() and server.leads()


def test_a_flag_takes_a_list_as_a_cell_does(server):
    server.cli("exclusions", "put", "--exclusion", "storm", *STORM, "--stations", "ut,asd")
    assert json.loads(server.cli("exclusions", "list", "--json"))["exclusions"][0]["stations"] == [
        "ut", "asd"]


@pytest.mark.parametrize("last_row, flags, cause", [
    ('b,staff,"50\n5",', [], "amount"),
    ("b,staff,,2024-03-04", [], "product_id"),
    ("b,staff,,", ["--amount", 20], "cannot go with --file")])
def test_a_file_of_items_is_checked_whole_before_any_is_sent(server, tmp_path, last_row, flags,
                                                             cause):
    rows = ["card,kind,amount,start_date", *(f"{n},staff,," for n in range(1000)), last_row]
    (tmp_path / "cards.csv").write_text("\n".join(rows))
    assert cause in server.cli("cards", "import", "--file", tmp_path / "cards.csv", *flags, code=2)
    assert not server.ListCards().cards


def test_what_is_not_there_does_not_exit_with_zero(server):
    assert "not_found" in server.cli("taps", "retry", 999, code=3)
    assert "nobody" in server.cli("cards", "get", "nobody", code=1)
