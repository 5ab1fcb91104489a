"""The tap stream of the C++ client, with minutes of data on a link of 1 second and 64 kbit/s."""
import signal
import subprocess
from pathlib import Path
from typing import Any

from harness import Server, assert_all_taps_are_there_once, start_load
from processes import Postgres, wait_for
from slow_link import SlowLink


def upload(addresses: list[str], taps: int) -> "subprocess.Popen[str]":
    return start_load(",".join(addresses), "--cards", 20, "--taps", taps, "--batch", taps,
                      "--validators", 1)


def test_the_largest_batch_gets_through_in_one_go(serve: Any) -> None:
    server = serve()
    with SlowLink(round_trip=1, kbits=64) as link:
        load = upload([link.to(server.address), link.to(server.address)], 10_000)
        assert_all_taps_are_there_once(load)
    assert server.metrics()['taps_total{outcome="duplicate"}'] == 0


def test_an_upload_goes_on_at_the_standby_when_the_leader_hangs(tmp_path: Path) -> None:
    postgres = Postgres()
    leader, standby = (Server(tmp_path / name, "--clock", "manual", "--journal", postgres.url())
                       for name in "ab")
    try:
        leader.start()
        wait_for(leader.leads)
        standby.start()
        with SlowLink(round_trip=1, kbits=64) as link:
            load = upload([link.to(leader.address), link.to(standby.address)], 2000)
            wait_for(lambda: leader.metrics()["open_streams"] > 0)
            leader.process.send_signal(signal.SIGSTOP)
            # A ping alone would find it only after two minutes.
            wait_for(lambda: standby.metrics()["open_streams"] > 0, 60)
            assert_all_taps_are_there_once(load)
    finally:
        for server in (leader, standby):
            server.stop(signal.SIGKILL)
        postgres.remove()


def test_a_dead_link_is_found_by_the_keepalive_setting(serve: Any) -> None:
    server = serve()
    with SlowLink(round_trip=1, kbits=64) as link:
        load = start_load(link.to(server.address), "--cards", 20, "--taps", 400, "--batch", 20,
                          "--validators", 1, "--in-flight", 1, "--keepalive-seconds", 3)
        wait_for(lambda: server.metrics()["open_streams"] > 0)
        link.dead = True
        wait_for(lambda: link.connections > 1, 60)
        link.dead = False
        assert_all_taps_are_there_once(load)
