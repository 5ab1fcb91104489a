"""A journal in PostgreSQL: what is confirmed, starting, joining, trimming and erasure."""
import contextlib
import shutil
import subprocess
import time
from pathlib import Path

import pytest
from harness import IBAN, Server, cli, outcome
from processes import start, wait_for
from standbys import END, assert_agree, pair


@contextlib.contextmanager
def open_transaction(database, statement):
    """Holds the snapshot and the locks of `statement`, as pg_dump does."""
    session = start(["psql", database.url(), "-XAtq"], stdin=subprocess.PIPE,
                    stdout=subprocess.PIPE)
    print(f"BEGIN ISOLATION LEVEL REPEATABLE READ; {statement};", file=session.stdin, flush=True)
    assert session.stdout.readline()
    try:
        yield
    finally:
        session.communicate()


@pytest.mark.parametrize("ending", ["cancel", "restart"])
def test_a_commit_that_the_replica_lacks_is_never_shown(postgres, serve, ending):
    primary, replica = postgres()
    leader, standby = servers = pair(serve, primary.url(replica))
    leader.open("a")
    assert_agree(*servers)
    confirmed = primary.sql(END)
    replica.kill()
    request = leader.request("TopUp", card_id="a", amount_cents=1)
    call = leader.stub("TopUp").future(request)
    waiting = "FROM pg_stat_activity WHERE wait_event = 'SyncRep'"
    wait_for(lambda: primary.sql(f"SELECT pid {waiting} AND query LIKE '%INSERT%'"))
    if ending == "restart":
        primary.kill()
        primary.start()
    for _ in range(10):
        primary.sql(f"SELECT pg_cancel_backend(pid) {waiting}")
        time.sleep(0.1)
    assert int(primary.sql(END)) > int(confirmed), "the primary shows it"
    assert [it.balance("a") for it in servers] == [10000, 10000] and not call.done()
    leader.stop(9)
    leader.launch()
    wait_for(lambda: (primary.sql(f"SELECT pg_cancel_backend(pid) {waiting}"),
                      "waiting for PostgreSQL" in leader.log.read_text())[1])

    primary.kill()
    replica.start()
    replica.promote()
    assert replica.sql(END) == confirmed
    if ending == "cancel":
        # The replaced primary takes connections again, with its other record at that position.
        primary.start()
    leader.await_serving()
    now = wait_for(lambda: next((it for it in servers if it.leads()), None))
    now.TopUp(card_id="a", amount_cents=20)
    assert outcome(now.stub("TopUp")(request)) == "ok"
    assert_agree(*servers)
    assert [it.balance("a") for it in servers] == [10021, 10021]


def test_a_server_waits_for_postgresql_at_its_start_but_not_for_a_wrong_setting(database, tmp_path):
    wrong = ("serve", "--data", tmp_path / "wrong", "--advertise", "here:1", "--journal")
    assert "does not exist" in cli(*wrong, database.url() + "-not", code=1)
    database.sql("CREATE USER guest")
    assert "permission denied" in cli(*wrong, database.url() + "?user=guest", code=1)
    database.kill()
    patient, stopped = servers = [Server(tmp_path / it, "--journal", database.url()) for it in "ab"]
    for server in servers:
        server.launch()
        wait_for(lambda: "waiting for PostgreSQL" in server.log.read_text())
    stopped.process.terminate()
    assert stopped.process.wait(10) == 0 and not stopped.data.exists()
    database.start()
    patient.await_serving()
    patient.open("a")
    assert patient.stop() == 0


def test_a_new_server_restores_by_itself_or_leaves_nothing(database, serve, tmp_path):
    shared = ("--journal", database.url())
    backups, stale, new = tmp_path / "backups", tmp_path / "stale", tmp_path / "new"
    leader = serve(*shared, "--backups", backups)
    leader.open("a")
    leader.CreateBackup()
    shutil.copytree(backups, stale)
    leader.open("b")
    leader.CreateBackup()
    leader.Purge()
    leader.open("c")

    join = ("serve", "--data", new, "--advertise", "here:1", *shared)
    assert "--restore-from" in cli(*join, code=5) and not new.exists()
    assert "holds no backup" in cli(*join, "--restore-from", tmp_path / "none", code=1)
    assert "no longer has the next" in cli(*join, "--restore-from", stale, code=5)
    assert not list(new.iterdir())
    (new / "db").mkdir()
    assert "no FORMAT" in cli(*join, "--restore-from", backups, code=5), "it is not ours to remove"
    # With this file, it is what a restore that was cut short has left.
    (new / "RESTORING").touch()
    joined = serve(*shared, "--restore-from", backups, folder=new)
    assert_agree(leader, joined)
    joined.restart()
    assert "restoring" not in joined.log.read_text() and joined.balance("c") == 10000


def test_trimming_deletes_in_small_steps_and_a_snapshot_bloats_nothing(database, serve, tmp_path):
    server = serve("--journal", database.url(), "--backups", tmp_path / "backups",
                   "--journal-hours", 0, "--journal-disks-replicated")
    assert server.metrics()["journal_risks"] == 0
    database.sql("CREATE TABLE deleted (transaction xid8); "
                 "CREATE FUNCTION note() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN "
                 "INSERT INTO deleted VALUES (pg_current_xact_id()); RETURN NULL; END $$; "
                 "CREATE TRIGGER note AFTER DELETE ON tapledger_journal FOR EACH ROW "
                 "EXECUTE FUNCTION note()")
    with open_transaction(database, "SELECT 1"):
        for card in range(500):
            server.open(f"card-{card}")
        assert database.sql("SELECT pg_relation_size('tapledger_state')") == "8192"
    covered = server.CreateBackup().position
    # The next checkpoint trims.
    server.open("later")
    server.CreateBackup()
    wait_for(lambda: int(database.sql("SELECT count(*) FROM deleted")) == covered)
    assert database.sql("SELECT max(count) FROM (SELECT count(*) FROM deleted GROUP BY "
                        "transaction) AS steps") == "200"
    wait_for(lambda: server.metrics()["journal_bytes"] > 100_000)

    database.sql("ALTER SYSTEM SET fsync = off")
    database.sql("SELECT pg_reload_conf()")
    wait_for(lambda: server.metrics()["journal_risks"] == 1)


def test_purge_erases_from_the_table_files_or_says_why_not(postgres, serve, tmp_path):
    primary, _ = postgres()
    leader, standby = pair(serve, primary.url(), "--backups", tmp_path / "backups")
    # No part of it repeats, so compression leaves it as it is.
    holder = "Qzvx Wjkpfy"

    def files_with_the_name():
        primary.sql("CHECKPOINT")
        files = [path for folder in (Path(primary.folder, "base"), leader.data, standby.data)
                 for path in folder.rglob("*") if path.is_file()]
        return [path for path in files if holder.encode() in path.read_bytes()]

    leader.open("a", cents=0)
    leader.SetBankDetails(card_id="a", holder=holder, iban=IBAN)
    leader.CreateBackup()
    leader.cli("cards", "close", "a")
    leader.cli("cards", "erase", "a")
    primary.sql("ANALYZE")
    assert files_with_the_name()
    assert "No backup covers" in leader.cli("purge", code=1)
    leader.CreateBackup()
    with open_transaction(primary, "SELECT count(*) FROM tapledger_journal"):
        assert "pg_dump" in leader.cli("purge", code=1)
    assert files_with_the_name()
    leader.open("kept")
    with open_transaction(primary, "SELECT 1"):
        assert not leader.Purge().unfinished and not standby.Purge().unfinished
    assert files_with_the_name() == []
    assert any(it.changes for it in standby.WatchChanges(from_oldest=True, until_now=True))
    leader.open("after")
    assert_agree(leader, standby)
