"""Failovers of PostgreSQL under Patroni. The load's client has the default patience."""
import os
import signal
import time
from concurrent.futures import ThreadPoolExecutor

import pytest
from patroni_cluster import Cluster, sql
from processes import wait_for
from standbys import END, assert_agree, pair, seconds_until_a_write, under_load


@pytest.fixture(scope="module")
def patroni():
    cluster = Cluster()
    try:
        cluster.start()
        yield cluster
    finally:
        cluster.remove()


@pytest.fixture
def roles(patroni):
    """The nodes by role, with no journal in the database."""
    nodes = patroni.settle()
    assert sql(nodes["leader"].port, "DROP SCHEMA public CASCADE; CREATE SCHEMA public")
    return nodes


def url(*ports: int) -> str:
    return f"postgresql://postgres@{','.join(f'127.0.0.1:{it}' for it in ports)}/postgres"


def direct(roles) -> str:
    """The primary comes first, where it is most in the way once it has failed."""
    return url(*(roles[it].port for it in ("leader", "replica", "sync_standby")))


def measure(servers, successor, fault) -> None:
    """Runs `fault` under load, and compares our outage with PostgreSQL's own."""
    def committed() -> float:
        wait_for(lambda: sql(successor.port, "CREATE TABLE IF NOT EXISTS probe (); "
                             "INSERT INTO probe DEFAULT VALUES") or time.sleep(0.1), 90)
        return time.monotonic()

    def timed() -> None:
        start = time.monotonic()
        with ThreadPoolExecutor() as pool:
            database, faulted = pool.submit(committed), pool.submit(fault)
            wait_for(lambda: sql(successor.port, "SELECT pg_is_in_recovery()") == "f"
                     or time.sleep(0.1), 90)
            seconds_until_a_write(servers)
            ours = time.monotonic() - start
            faulted.result()
        theirs = database.result() - start
        print(f"\nPostgreSQL committed after {theirs:.1f} s, and tapledger after {ours:.1f} s")
        assert ours - theirs < 3

    under_load(servers, timed, taps=3000, rate=100)
    assert_agree(*servers)


@pytest.mark.parametrize("fault", ["go_silent", "die", "crash_postgresql"])
def test_taps_flow_soon_after_the_primary_is_lost(roles, serve, fault):
    servers = pair(serve, direct(roles))
    measure(servers, roles["sync_standby"], getattr(roles["leader"], fault))
    roles["leader"].die()
    roles["leader"].start()


@pytest.mark.parametrize("mode", ["session", "transaction"])
def test_taps_flow_after_a_switchover_behind_pgbouncer(patroni, roles, serve, mode):
    pools = [patroni.pool(roles[it], mode) for it in ("leader", "replica", "sync_standby")]
    servers = pair(serve, url(*pools) + "?target_session_attrs=read-write")
    measure(servers, roles["sync_standby"], patroni.switch_over)


def test_both_servers_go_on_when_the_promoted_replica_lacks_a_commit(roles, serve):
    primary = roles["leader"]
    servers = pair(serve, direct(roles))

    def unreplicated() -> bool:
        sql(primary.port, "SELECT pg_cancel_backend(pid) FROM pg_stat_activity "
                          "WHERE wait_event = 'SyncRep'")
        return int(sql(primary.port, END)) > int(sql(roles["sync_standby"].port, END))

    def stall() -> bool:
        """It fails if the commit that waits had been sent already."""
        senders = sql(primary.port, "SELECT pid FROM pg_stat_replication").split()
        for sender in senders:
            os.kill(int(sender), signal.SIGSTOP)
        time.sleep(0.5)
        if unreplicated():
            return True
        for sender in senders:
            os.kill(int(sender), signal.SIGCONT)
        seconds_until_a_write(servers)
        return False

    def stall_and_crash() -> None:
        wait_for(stall)
        # This outlasts the time for which a leader tries to settle an append.
        until = time.monotonic() + 12
        while time.monotonic() < until:
            assert unreplicated()
            time.sleep(0.5)
        replicated = int(sql(roles["sync_standby"].port, END))
        assert all(it.GetStatus().position <= replicated for it in servers)
        primary.crash_postgresql()

    under_load(servers, stall_and_crash, taps=4500, rate=100)
    assert_agree(*servers)
    assert sql(roles["sync_standby"].port, "SELECT pg_is_in_recovery()") == "f"
