"""How long writes stop when a server or a primary is replaced, and the upgrade from 1.0.0."""
import signal
import time

from harness import assert_all_taps_are_there_once, start_load
from processes import PROGRAM, signal_cluster, wait_for
from standbys import assert_agree, pair, seconds_until_a_write, under_load


def test_a_planned_stop_hands_over_within_half_a_second(postgres, serve):
    primary, _ = postgres()
    leader, standby = pair(serve, primary.url())

    def stop() -> None:
        leader.process.terminate()
        seconds = seconds_until_a_write([standby])
        print(f"\nThe standby wrote after {seconds:.2f} s")
        assert seconds < 0.5 and leader.process.wait(60) == 0

    under_load([leader, standby], stop, taps=2000, rate=500)


def test_a_silent_primary_is_left_even_if_its_replica_is_promoted_at_once(postgres, serve):
    primary, replica = postgres()
    servers = pair(serve, primary.url(replica))

    def fail_over() -> None:
        signal_cluster(primary.folder, signal.SIGSTOP)
        replica.promote()
        seconds = seconds_until_a_write(servers)
        print(f"\nA server wrote {seconds:.2f} s after the promotion")
        assert seconds < 3

    under_load(servers, fail_over, taps=2000, rate=500)
    assert_agree(*servers)


def test_the_upgrade_from_1_0_0_under_load(old_program, postgres, serve):
    primary, _ = postgres()
    servers = [serve("--journal", primary.url(), program=old_program) for _ in range(3)]
    leader, standby, straggler = servers
    load = start_load(",".join(it.address for it in servers), "--cards", 300, "--taps", 6000,
                      "--rate", 300)
    wait_for(lambda: leader.metrics()['taps_total{outcome="ok"}'] > 300)

    standby.program = PROGRAM
    standby.restart(signal.SIGTERM)
    later = leader.GetStatus().position + 100
    wait_for(lambda: standby.GetStatus().position > later)
    assert leader.leads() and primary.sql("SELECT format FROM tapledger_state") == "1"

    # The server that was forgotten must not be the one that takes over.
    straggler.process.send_signal(signal.SIGSTOP)
    start = time.monotonic()
    leader.process.terminate()
    seconds_until_a_write([standby])
    print(f"\nThe new release wrote {time.monotonic() - start:.2f} s after 1.0.0 was told to stop")
    assert leader.process.wait(60) == 0
    straggler.process.send_signal(signal.SIGCONT)
    assert straggler.process.wait(60) == 5
    straggler.launch()
    assert straggler.process.wait(60) == 1 and "has format 2" in straggler.log.read_text()

    for server in (leader, straggler):
        server.program = PROGRAM
        server.start()
    assert load.poll() is None, "the load must outlast the upgrade"
    assert_all_taps_are_there_once(load)
    assert_agree(*servers)
