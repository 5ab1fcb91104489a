import shutil
import subprocess

import pytest
from harness import cli
from processes import BUILD, ROOT
from web import HTTP, Web

pytestmark = pytest.mark.packaging


def run(*command, cwd=None):
    done = subprocess.run(list(map(str, command)), cwd=cwd, text=True, stdout=subprocess.PIPE,
                          stderr=subprocess.STDOUT)
    assert done.returncode == 0, done.stdout
    return done.stdout


def run_cpp_example(folder, server, setting):
    shutil.copytree(ROOT / "examples/cpp", folder / "example")
    run("cmake", "-G", "Ninja", "-S", folder / "example", "-B", folder / "built", setting)
    run("ninja", "-C", folder / "built", "-j", 2)
    return run(folder / "built/send_trip", server.address)


def test_installed_it_runs_the_demo_and_another_project_finds_the_library(serve, tmp_path):
    run("cmake", "--install", BUILD, "--prefix", tmp_path / "usr")
    assert run(tmp_path / "usr/bin/tapledger", "demo", cwd="/") == cli("demo")
    assert run_cpp_example(tmp_path, serve(clock="wall"),
                           f"-DCMAKE_PREFIX_PATH={tmp_path}/usr") == "balance: -255 cents\n"


def test_another_project_fetches_the_library_from_git(serve, tmp_path):
    origin = tmp_path / "origin"
    for folder in ("client", "cmake", "common", "io", "proto"):
        shutil.copytree(ROOT / folder, origin / folder)
    shutil.copy(ROOT / "CMakeLists.txt", origin)
    run("git", "init", "-q", origin)
    run("git", "add", ".", cwd=origin)
    run("git", "-c", "user.name=test", "-c", "user.email=", "commit", "-qm", "All", cwd=origin)
    assert run_cpp_example(tmp_path, serve(clock="wall"),
                           f"-DTAPLEDGER_GIT=file://{origin}") == "balance: -255 cents\n"


def test_the_package_names_its_dependencies_and_holds_all_that_an_operator_needs(serve, tmp_path):
    run("cpack", "-G", "DEB", "-B", tmp_path, cwd=BUILD)
    (package,) = tmp_path.glob("tapledger_*.deb")
    depends = run("dpkg-deb", "--field", package, "Depends")
    assert all(name in depends for name in ("librocksdb", "libgrpc++", "libpq5", "tzdata"))
    assert run("dpkg-deb", "--field", package, "Version").strip() in cli("--version")
    run("dpkg-deb", "--extract", package, tmp_path / "root")
    usr = tmp_path / "root/usr"
    run(usr / "bin/tapledger", "tariff", "check", usr / "share/tapledger/tariffs/nl")
    assert (usr / "lib/systemd/system/tapledger.service").is_file()
    assert (usr / "share/tapledger/proto/tapledger/v1/tap_service.proto").is_file()
    assert b"<script" in Web(serve(*HTTP, program=usr / "bin/tapledger")).get("/").read()


def test_without_node_cmake_says_so_and_embeds_no_console(tmp_path):
    assert "built without its console" in " ".join(
        run("cmake", "-G", "Ninja", "-S", ROOT, "-B", tmp_path, "-DNODE=OFF").split())
    # Ninja itself would first build every library that this file's target links.
    command = run("ninja", "-t", "commands", "-s", "server/ConsoleFiles.cc", cwd=tmp_path)
    run("sh", "-c", command, cwd=tmp_path)
    assert "files.Add" not in (tmp_path / "server/ConsoleFiles.cc").read_text()
