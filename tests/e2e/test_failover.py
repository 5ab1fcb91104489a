import os
import shutil
import signal
import socket
import subprocess
import threading
import time

from harness import cli, error_of, outcome, tap
from processes import BUILD, wait_for
from standbys import END, assert_agree, pair, under_load


def test_the_journal_contract_holds_on_postgresql(postgres):
    primary, _ = postgres()
    subprocess.run([BUILD / "tests/journal_contract"], check=True,
                   env={**os.environ, "TAPLEDGER_TEST_JOURNAL": primary.url()})
    assert primary.sql("SELECT count(*) FROM tapledger_journal") == "1201"


def test_a_standby_reads_names_the_leader_and_keeps_cursors_good(postgres, serve):
    primary, _ = postgres()
    leader, standby = pair(serve, primary.url())
    assert "can lose a commit" not in leader.log.read_text()
    leader.open("a")
    _, call = leader.stub("BlockCard").with_call(leader.request("BlockCard", card_id="a"))
    written = [it for it in call.trailing_metadata() if it[0] == "tapledger-position"]
    assert standby.GetCard(card_id="a", metadata=written).card.denied
    code, reason, message = error_of(standby.open, "b")
    assert (code, reason) == ("UNAVAILABLE", "not_leader") and leader.address in message
    assert (standby.page("/readyz")[0], standby.GetStatus().leader) == (200, leader.address)
    assert "balance: 101.00" in cli("cards", "top-up", "a", "--amount", 1,
                                    "--server", f"{standby.address},{leader.address}")

    cursor = list(leader.WatchChanges(until_now=True))[-1].cursor
    denied = next(leader.WatchDenyList()).cursor
    assert leader.stop() == 0
    wait_for(standby.leads)
    assert outcome(standby.UnblockCard(card_id="a")) == "ok"
    changes = [it for message in standby.WatchChanges(cursor=cursor, until_now=True)
               for it in message.changes]
    assert [it.card_event.change for it in changes] == [3]
    resumed = next(standby.WatchDenyList(cursor=denied))
    assert not resumed.reset and [(it.card_id, it.reason) for it in resumed.changes] == [("a", 0)]


def test_killing_the_leader_loses_and_doubles_nothing(postgres, serve):
    primary, _ = postgres()
    leader, standby = pair(serve, primary.url())
    assert under_load([leader, standby], lambda: leader.stop(9))["resent"] > 0
    leader.start()
    assert standby.leads() and not leader.leads()
    assert_agree(leader, standby)


def test_a_leader_that_was_paused_past_its_lease_adds_nothing(postgres, serve):
    primary, _ = postgres()
    leader, standby = pair(serve, primary.url())

    def pause():
        leader.process.send_signal(signal.SIGSTOP)
        wait_for(standby.leads)
        leader.process.send_signal(signal.SIGCONT)

    under_load([leader, standby], pause)
    assert standby.leads() and not leader.leads()
    assert_agree(leader, standby)
    assert primary.sql("SELECT count(*) FROM tapledger_journal a JOIN tapledger_journal b "
                       "ON b.position = a.position + 1 AND b.epoch < a.epoch") == "0"


class Relay:
    """Stands between one server and its database, and can cut a commit's connection."""

    def __init__(self, port):
        self.listener = socket.create_server(("127.0.0.1", 0))
        self.url = f"postgresql://postgres@127.0.0.1:{self.listener.getsockname()[1]}/postgres"
        self.plan = []
        self.severed = False
        threading.Thread(target=self.accept, args=[port], daemon=True).start()

    def accept(self, port):
        while True:
            near, _ = self.listener.accept()
            far = socket.create_connection(("127.0.0.1", port))
            cut = []
            for ends in ((near, far, cut, True), (far, near, cut, False)):
                ends[0].setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
                threading.Thread(target=self.carry, args=ends, daemon=True).start()

    def carry(self, source, target, cut, to_database):
        try:
            while (data := source.recv(1 << 20)) and not self.severed:
                if to_database and b"INSERT INTO tapledger_journal" in data and self.plan:
                    cut.append(self.plan.pop(0))
                if cut == ["request"] or (cut and not to_database):
                    self.severed = cut == ["answer, for good"]
                    break
                target.sendall(data)
            for end in (source, target):
                end.shutdown(socket.SHUT_RDWR)
        except OSError:
            pass


def test_a_commit_that_is_cut_off_is_settled_by_reading_the_journal(postgres, serve):
    primary, _ = postgres()
    relay = Relay(primary.port)
    leader, standby = serve("--journal", relay.url), serve("--journal", primary.url())

    def cut():
        relay.plan = ["request", "answer", "request", "answer"]
        wait_for(lambda: not relay.plan)
        assert primary.sql("SELECT epoch FROM tapledger_state") == "1"
        relay.plan = ["answer, for good"]
        wait_for(standby.leads)
        relay.severed = False

    under_load([leader, standby], cut)
    wait_for(lambda: leader.metrics()["ready"])
    assert_agree(leader, standby)


def test_losing_the_primary_loses_nothing_with_a_synchronous_replica(postgres, serve):
    primary, replica = postgres()
    servers = pair(serve, primary.url(replica))

    def fail_over():
        primary.kill()
        replica.promote()

    under_load(servers, fail_over)
    assert_agree(*servers)


def test_a_wiped_standby_joins_from_the_journal_or_from_a_backup(postgres, serve, tmp_path):
    primary, _ = postgres()
    backups = tmp_path / "backups"
    leader, standby = pair(serve, primary.url(), "--backups", backups)

    def wipe():
        standby.stop(9)
        shutil.rmtree(standby.data)

    under_load([leader, standby], lambda: (wipe(), standby.start()))
    assert_agree(leader, standby)
    assert leader.Purge().first_position == 1, "nothing goes that no backup covers"
    backed_up = leader.CreateBackup().position
    leader.open("after the backup")
    assert leader.Purge().first_position == backed_up + 1

    wipe()
    standby.launch()
    assert standby.process.wait(60) == 5 and "restore a backup" in standby.log.read_text()
    assert not standby.data.exists()
    cli("restore", "--backups", backups, "--data", standby.data)
    standby.start()
    assert_agree(leader, standby)


def test_a_server_stops_when_the_journal_has_lost_what_it_acknowledged(postgres, serve):
    primary, replica = postgres(synchronous=False)
    leader = serve("--journal", primary.url(replica))
    assert "synchronous_standby_names" in leader.log.read_text()
    leader.open("a")
    last = primary.sql(END)
    wait_for(lambda: replica.run("psql", replica.url(), "-XAtc", END, check=False) == last)
    replica.promote()
    leader.open("lost")
    leader.Purge()
    primary.kill()
    assert error_of(leader.open, "b")[0] == "UNAVAILABLE"
    assert leader.process.wait(60) == 5 and "ahead of the journal" in leader.log.read_text()

    other = serve("--journal", replica.url())
    wait_for(other.leads)
    for card in "xyz":
        other.open(card)
    leader.launch()
    assert leader.process.wait(60) == 5 and "disagrees with the journal" in leader.log.read_text()


def test_a_store_moves_its_journal_to_postgresql(postgres, serve):
    primary, _ = postgres()
    server = serve()
    server.travel("a", "08:00 in ns ut")
    cursor = list(server.WatchChanges(until_now=True))[-1].cursor
    server.stop(9)
    local = ("serve", "--data", server.data, "--listen", server.address)
    assert "journal move" in cli(*local, "--journal", primary.url(), code=1)
    cli("journal", "move", "--data", server.data, "--journal", primary.url())
    assert "give --journal" in cli(*local, code=1)
    server.flags += ["--journal", primary.url()]
    server.start()
    standby = serve("--journal", primary.url())
    server.SubmitTaps(taps=[tap("a", "08:04 out ns asd")])
    assert_agree(server, standby)
    assert standby.trips("a") == [("complete", 750)]
    assert sum(len(it.changes) for it in standby.WatchChanges(cursor=cursor, until_now=True)) == 3


def test_without_its_replica_a_commit_is_not_acknowledged_even_if_its_wait_is_cancelled(
        postgres, serve):
    primary, replica = postgres()
    server = serve("--journal", primary.url())
    server.open("a")
    replica.kill()
    call = server.stub("TopUp").future(server.request("TopUp", card_id="a", amount_cents=1))
    backends = []
    while not call.done():
        primary.sql("SELECT pg_cancel_backend(pid) FROM pg_stat_activity "
                    "WHERE wait_event = 'SyncRep'")
        backends.append(int(primary.sql("SELECT count(*) FROM pg_stat_activity "
                                        "WHERE application_name = 'tapledger'")))
        time.sleep(0.1)
    assert call.code().name == "UNAVAILABLE" and max(backends) < 8
    server.stop(9)


def test_a_promoted_replica_that_can_lose_commits_is_noticed(postgres, serve):
    primary, replica = postgres()
    server = serve("--journal", primary.url(replica))
    assert server.metrics()["journal_risks"] == 0
    primary.kill()
    replica.promote()
    wait_for(lambda: server.metrics()["journal_risks"])
    assert "synchronous_standby_names" in server.log.read_text()
