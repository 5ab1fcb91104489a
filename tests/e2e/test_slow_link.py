"""The C++ client on a bus's link. tests/drill/test_long_uploads.py has the cases that take long."""
import select
import subprocess
from datetime import UTC, datetime

from harness import cli
from processes import PROGRAM, start
from slow_link import SlowLink


def test_with_two_addresses_it_uploads_under_tls_at_one_second_and_64_kbits(serve, tmp_path):
    certs = tmp_path / "certs"
    cli("certs", "--dir", certs, "validator/ns/bus")
    server = serve("--tls-cert", certs / "server.pem", "--tls-key", certs / "server.key",
                   "--tls-client-ca", certs / "ca.pem", clock="wall")
    # This is some six seconds of the link, which is more than a silent server is given.
    rows = [f"{n:064},ns,ut,in,{datetime.now(UTC).isoformat()},bus,{n}" for n in range(1, 501)]
    (tmp_path / "taps.csv").write_text(
        "\n".join(["card,operator,stop,direction,time,device,sequence", *rows]))
    with SlowLink(round_trip=1, kbits=64) as link:
        # The second address leads too, so the client has somewhere to go if it is impatient.
        cli("taps", "send", "--file", tmp_path / "taps.csv", "--ca", certs / "ca.pem",
            "--cert", certs / "validator-ns-bus.pem", "--key", certs / "validator-ns-bus.key",
            "--server", f"{link.to(server.address)},{link.to(server.address)}")
    metrics = server.metrics()
    assert metrics['taps_total{outcome="ok"}'] == 500
    assert metrics['taps_total{outcome="duplicate"}'] == metrics[
        'calls_total{code="cancelled"}'] == 0


def test_a_watch_leaves_a_silent_server_for_one_that_leads(server):
    server.open("a")
    with SlowLink(round_trip=0, kbits=1e6) as link:
        # A ping would find the silence only after an hour.
        watch = start([PROGRAM, "deny-list", "--follow", "--json", "--keepalive-seconds", 3600,
                       "--server", f"{link.to(server.address)},{server.address}"],
                      stdout=subprocess.PIPE)
        try:
            assert "cursor" in watch.stdout.readline()
            link.dead = True
            server.BlockCard(card_id="a")
            assert select.select([watch.stdout], [], [], 60)[0]
            assert any('"card_id":"a"' in line for line in watch.stdout)
        finally:
            watch.kill()
            watch.wait()


def test_the_time_to_connect_is_a_setting(server):
    with SlowLink(round_trip=1.2, kbits=64) as link:
        assert "no server answers" in cli("status", "--server", link.to(server.address),
                                          "--connect-seconds", 1, code=4)
    assert "--keepalive-seconds" in server.cli("status", "--keepalive-seconds", 0, code=2)
