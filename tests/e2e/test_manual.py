import os
import re
import shutil
import signal
import subprocess
import sys
from pathlib import Path

import pytest
import write_manual
from harness import cli
from processes import BUILD, ROOT, free_port

PAGES = [ROOT / "README.md", ROOT / "bazel-free-build.md", ROOT / "tariffs/nl/README.md",
         *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```$", (ROOT / page).read_text(), re.M | re.S)


def assert_shows(printed, shown):
    """Each line that is shown was printed, in that order. "…" stands for any text."""
    position = 0
    for line in shown:
        found = re.compile(".*".join(map(re.escape, line.split("…")))).search(printed, position)
        assert found, f"{line!r} is not in:\n{printed[position:]}"
        position = found.end()


def test_the_generated_pages_are_up_to_date():
    for path, text in write_manual.pages().items():
        assert (ROOT / path).read_text() == text, "run ./dev format"


def test_every_command_has_an_example_with_flags_that_it_takes():
    for command, text in write_manual.helps():
        options, _, example = text.partition("\nExample:\n")
        assert f"tapledger {command}" in example, command
        assert set(re.findall(r" (--[a-z-]+)", example)) <= set(re.findall(r"--[a-z-]+", options))


def test_every_link_and_every_named_test_is_there():
    tests = "".join(it.read_text() for kind in ("py", "cc")
                    for it in ROOT.glob(f"tests/**/*.{kind}"))
    for page in PAGES:
        text = page.read_text()
        for target in re.findall(r"\]\((?!#|http)([^)#]+)", re.sub(r"(?s)```.*?```", "", text)):
            assert (page.parent / target).exists(), (page.name, target)
        for test in re.findall(r"`(test_\w+)`", text):
            assert f"def {test}(" in tests, test
    for suite, test in re.findall(r"`([A-Z][a-z]\w+)\.(\w+)`",
                                  (ROOT / "docs/guarantees.md").read_text()):
        assert re.search(rf"\({suite},\s+{test}\)", tests), test


def test_the_readme_shows_what_the_demo_prints():
    printed = cli("demo") if BUILD.name != "build" else subprocess.run(
        ["./dev", "demo"], cwd=ROOT, check=True, text=True, stdout=subprocess.PIPE).stdout
    (shown,) = blocks("README.md", "text")
    assert_shows(printed, shown.splitlines())


@pytest.mark.parametrize("page", ["getting-started", "feeds", "tariff", "operating", "desk",
                                  "finding", "month-end", "changing-fares", "http"])
def test_the_commands_that_a_page_shows_do_what_it_says(page, tmp_path):
    lines = "".join(blocks(f"docs/{page}.md", "console")).splitlines()
    port = str(free_port())
    lines = [line.replace("7466", port) for line in lines]
    commands, shown = [], []
    for previous, line in zip(["", *lines], lines):
        if line.startswith(("$ ", "> ")) or previous.endswith("\\"):
            commands.append(line[2:] if line.startswith(("$ ", "> ")) else line)
        else:
            shown.append(line)
    assert commands and shown
    shutil.make_archive(tmp_path / "feed", "zip", ROOT / "demo/harbour/gtfs")
    address = f"127.0.0.1:{free_port()}"
    environment = {**os.environ, "TAPLEDGER_LISTEN": address, "TAPLEDGER_SERVER": address,
                   "PATH": f"{BUILD}:{Path(sys.executable).parent}:{os.environ['PATH']}"}
    with (tmp_path / "printed").open("w+") as printed:
        shell = subprocess.Popen(["bash", "-ec", "\n".join(commands)], cwd=tmp_path, stdout=printed,
                                 stderr=printed, env=environment, start_new_session=True)
        try:
            code = shell.wait(120)
        finally:
            subprocess.run(["bash", "-c", f"kill -{int(signal.SIGKILL)} -- -{shell.pid}"],
                           capture_output=True)
    assert code == 0, (tmp_path / "printed").read_text()
    assert_shows((tmp_path / "printed").read_text(), shown)
