"""Release 1.0.0 beside today's program: its stores, its backups, its journal and its clients."""
import re
import shlex
import shutil
import signal

import pytest
from google.protobuf.json_format import MessageToDict
from harness import ROOT, at, cli, error_of, name, outcome, tap
from old_store import (BANK_FILE, COMMUTER_DAYS, LISTS, STAFF, changes, deny_list, pages_from,
                       write_old_store)
from processes import PROGRAM, free_port, wait_for
from test_formats import known_part
from test_large_accounts import CARD, NOW, send, shuttle


@pytest.fixture(scope="module")
def old(old_program, tmp_path_factory):
    return write_old_store(old_program, tmp_path_factory.mktemp("old"))


@pytest.fixture
def folder(old, tmp_path):
    return shutil.copytree(old.folder, tmp_path / "store")


@pytest.fixture
def upgraded(serve, folder):
    """Today's server on the store that 1.0.0 was killed on. `serve` verifies it afterwards."""
    return serve(folder=folder)


def old_columns(server):
    """The trial balance without the net column, which release 1.0.0 lacks."""
    balance = server.GetTrialBalance()
    for book in balance.books:
        book.ClearField("net_cents")
    return balance


def format_of(folder):
    return int((folder / "FORMAT").read_text().removeprefix("tapledger store, format "))


def format_in(database):
    return int(database.sql("SELECT format FROM tapledger_state"))


def refusal(program, folder, *flags):
    """What a server prints that must refuse to start."""
    return cli("serve", "--data", folder, "--listen", f"127.0.0.1:{free_port()}", *flags,
               program=program, code=1)


def test_serving_raises_the_format_and_1_0_0_then_refuses_the_store(old, old_program, folder,
                                                                    serve):
    assert "The store is sound" in cli("verify", "--data", folder)
    assert format_of(folder) == 1
    server = serve(folder=folder)
    assert format_of(folder) == 2
    assert old_columns(server) == old.books
    assert {card: server.balance(card) for card in old.balances} == old.balances
    assert "The store is sound" in server.verify()
    for said in (refusal(old_program, folder),
                 cli("verify", "--data", folder, program=old_program, code=1)):
        assert "format 2" in said and "this release knows only format 1" in said


def test_a_store_is_not_raised_under_a_running_1_0_0(old_program, serve):
    server = serve(program=old_program)
    assert "is a server running on it" in refusal(PROGRAM, server.data)
    server.restart()
    assert format_of(server.data) == 1 and server.leads()


def test_a_tap_that_1_0_0_answered_is_known_when_it_is_sent_again(old, upgraded):
    assert {first for _, first in old.taps} == {"ok", "conflict", "quarantined", "blocked",
                                                "insufficient_balance", "expired"}
    review = upgraded.pages("ListReviewTaps", "taps")
    for _ in range(2):
        results = upgraded.SubmitTaps(taps=[sent for sent, _ in old.taps]).results
        assert [(name(it, "outcome"), name(it, "first_outcome")) for it in results] == [
            ("conflict", "unspecified") if first == "conflict" else ("duplicate", first)
            for _, first in old.taps]
        assert old_columns(upgraded) == old.books
        assert upgraded.pages("ListReviewTaps", "taps") == review
        upgraded.restart()
    assert upgraded.send({**old.taps[0][0], "stop": "gd"}) == ["conflict"]


def test_a_page_that_1_0_0_overfilled_is_split_by_a_tap_that_is_sent_again(old_program, serve):
    old = serve(program=old_program)
    old.clock(NOW)
    taps = shuttle(1601, 600)
    # Each is late, and follows the one before, so they all go on the page of the first.
    assert send(old, taps[-1:] + taps[:-1]) == {"ok": 1601}
    old.stop()
    server = serve(folder=old.data)
    trips = server.trips(CARD)
    before = server.GetStatus().position
    # A duplicate writes nothing, except for the one that splits the page.
    for some in (taps[800:801], taps):
        assert send(server, some) == {"duplicate": len(some)}
        assert server.GetStatus().position == before + 1
    assert server.trips(CARD) == trips


def test_a_request_that_1_0_0_answered_gets_that_answer_again(old, upgraded):
    for method, fields, first in old.requests:
        again = getattr(upgraded, method)(**fields)
        assert again.result.repeat, method
        again.result.repeat = False
        assert known_part(MessageToDict(again), MessageToDict(first)) == MessageToDict(first)
    assert old_columns(upgraded) == old.books
    assert error_of(upgraded.TopUp, request_id="old-0", card_id="rider",
                    amount_cents=1)[1] == "request_id_reused"


def test_a_deny_list_cursor_of_1_0_0_resumes_without_a_reset(old, upgraded):
    def since(seen):
        message = deny_list(upgraded, seen.cursor)
        assert not message.reset
        return [(it.card_id, it.removed) for it in message.changes]

    earlier, last = old.deny_lists
    assert deny_list(upgraded) == last and since(last) == []
    missed = since(earlier)
    assert ("bus-2-blocked", False) in missed and ("bus-1-blocked", False) not in missed
    upgraded.UnblockCard(card_id="bus-1-blocked")
    assert since(last) == [("bus-1-blocked", True)]
    assert since(earlier) == [*missed, ("bus-1-blocked", True)]


def test_a_feed_cursor_of_1_0_0_resumes_with_no_gap_and_no_repeat(old, upgraded):
    upgraded.TopUp(card_id="rider", amount_cents=777)
    for seen in range(len(old.changes), 0, -97):
        *rest, new = changes(upgraded, old.changes[seen - 1]["cursor"])
        assert known_part(rest, old.changes[seen:]) == old.changes[seen:]
        assert (new["entry"]["kind"], new["entry"]["amountCents"]) == ("ENTRY_KIND_TOP_UP", "777")


def items_of(method, pages):
    """The items of all pages. An account's activity is joined, as it may come in several parts."""
    items = [item for _, page in pages for item in page]
    if method != "ListActivity":
        return items
    accounts = {}
    for part in items:
        joined = accounts.setdefault(part["card"]["accountId"], {
            "card": part["card"], "trips": {}, "entries": [], "balancesCents": []})
        joined["trips"] |= {trip["tripNumber"]: trip for trip in part.get("trips", [])}
        for key in ("entries", "balancesCents"):
            joined[key] += part.get(key, [])
    return list(accounts.values())


@pytest.mark.parametrize("index", range(len(LISTS)), ids=[it[0] for it in LISTS])
def test_every_page_token_of_1_0_0_goes_on_where_it_did(old, upgraded, index):
    method, pages = LISTS[index][0], old.pages[index]
    assert sum(bool(items) for _, items in pages) > 1, "the list must have a middle"
    for number, (token, _) in enumerate(pages):
        expected = items_of(method, pages[number:])
        given = items_of(method, pages_from(upgraded, *LISTS[index], token))
        assert known_part(given, expected) == expected, f"from page {number}"


@pytest.mark.parametrize("method, identity", [
    ("ListTaps", lambda it: it["tap"]["tapId"]), ("ListTrips", lambda it: it["tripNumber"]),
    ("ListEntries", lambda it: it["entryNumber"])], ids=["ListTaps", "ListTrips", "ListEntries"])
def test_late_taps_do_not_shift_a_page_token_of_1_0_0(old, upgraded, method, identity):
    late = [tap("commuter", f"{day} {hour}:{text}") for day in COMMUTER_DAYS[-20:]
            for hour in range(19, 24) for text in ("00 in ns ut", "30 out ns asd")]
    assert upgraded.send(*reversed(late)) == ["ok"] * len(late)
    index = [it[0] for it in LISTS].index(method)
    pages = old.pages[index]
    known = set(map(identity, items_of(method, pages)))
    for number, (token, _) in enumerate(pages):
        given = map(identity, items_of(method, pages_from(upgraded, *LISTS[index], token)))
        assert sorted(it for it in given if it in known) == sorted(
            map(identity, items_of(method, pages[number:]))), f"from page {number}"


def test_travel_goes_on_in_accounts_that_1_0_0_wrote(old, upgraded):
    def change(card):
        return upgraded.balance(card) - old.balances[card]

    upgraded.travel("found", "2024-04-01 08:30 out ns asd")
    assert upgraded.trips("found") == [("complete", 750)] * 2 and change("found") == 1250
    # One late check-out ends a trip that was claimed at its true fare, and one a trip that was not.
    upgraded.travel("forgetful", "08:30 out ns asd; 2024-03-05 08:30 out ns asd")
    assert upgraded.trips("forgetful") == [("complete", 750)] * 2 + [
        ("missing_check_out", 2000)] * 2
    assert change("forgetful") == 1250
    upgraded.travel("commuter", "2024-02-01 12:30 out ns asd; 2024-02-01 12:00 in ns ut")
    upgraded.restart()
    trips = [it for it in upgraded.trips("commuter") if it[0] != "superseded"]
    assert trips == [("complete", 750)] * (2 * len(COMMUTER_DAYS) + 2)
    assert change("commuter") == -750


def test_money_goes_on_in_accounts_that_1_0_0_wrote(old, upgraded):
    def done(method, **fields):
        answer = getattr(upgraded, method)(**fields)
        assert outcome(answer) == "ok", (method, answer)
        return answer

    def change(card):
        return upgraded.balance(card) - old.balances[card]

    def payouts(card):
        return [(name(it, "state"), it.amount_cents)
                for it in upgraded.pages("ListPayouts", "payouts", card_id=card)]

    claim = {"card_id": "forgetful", "stop": "asd"}
    assert outcome(upgraded.FileCheckOutClaim(**claim, trip_time=at("08:00"))) == "already_claimed"
    done("FileCheckOutClaim", **claim, trip_time=at("2024-03-05 08:00"))
    assert change("forgetful") == 1250
    done("ClawBackClaim", card_id="forgetful", claim_number=1, **STAFF)
    assert change("forgetful") == 0

    # A refund that still waits is withheld, and one that the bank returned goes out again.
    done("ClawBackClaim", card_id="delayed", claim_number=2, **STAFF)
    (sent,) = upgraded.GetBankBatch(batch_number=1).items
    done("ReturnBatchItem", end_to_end_id=sent.end_to_end_id)
    done("SetBankDetails", card_id="delayed", holder="Invented Name", iban="NL02ABNA0123456789")
    assert done("CreateBankBatch", kind="BATCH_KIND_PAYOUTS", **BANK_FILE).batch.total_cents == 1500
    assert [it for it in payouts("delayed") if it[0] != "cancelled"] == [("sent", 750)] * 2
    assert change("delayed") == 0
    # One that has gone to the bank is charged to the card, once.
    done("ClawBackClaim", card_id="delayed", claim_number=3, **STAFF)
    assert outcome(upgraded.ClawBackClaim(card_id="delayed", claim_number=3, **STAFF)) != "ok"
    assert change("delayed") == -750

    done("ApproveClaim", card_id="pass-1", claim_number=1, **STAFF)
    assert payouts("pass-1") == [("waiting", 10001)]
    done("SettleBankBatch", batch_number=2)
    assert [name(it, "state") for it in upgraded.ListBills(card_id="commuter").bills][:2] == [
        "paid", "paid"]
    top_up = next(answer for method, _, answer in old.requests if method == "TopUp")
    done("ReverseTopUp", card_id="rider", entry_number=top_up.entry_number)
    assert change("rider") == -1234
    assert done("StopProduct", card_id="subscriber", order_number=3).refund_cents == 4800
    upgraded.restart()
    assert "The store is sound" in upgraded.verify()


def test_a_backup_of_1_0_0_restores_and_1_0_0_refuses_a_later_one(old, old_program, serve,
                                                                  tmp_path):
    backups = shutil.copytree(old.folder.parent / "backups", tmp_path / "backups")
    restored = tmp_path / "restored"
    cli("restore", "--backups", backups, "--data", restored)
    assert "The store is sound" in cli("verify", "--data", restored, program=old_program)
    server = serve("--backups", backups, folder=restored)
    assert server.trips("delayed") == [("complete", 750)] * 4
    server.TopUp(card_id="delayed", amount_cents=1)
    server.CreateBackup()
    again = ("restore", "--backups", backups, "--data", tmp_path / "again")
    said = cli(*again, program=old_program, code=1)
    assert "format 2" in said and "this release does not know" in said
    cli(*again)
    assert format_of(tmp_path / "again") == 2
    assert serve(folder=tmp_path / "again").balance("delayed") == 7001


def test_a_standby_follows_1_0_0_and_shuts_it_out_on_taking_over(old_program, database, serve,
                                                                 tmp_path):
    shared = ("--journal", database.url())
    leader = serve(*shared, program=old_program)
    standby = serve(*shared)
    leader.open("a")
    # This checkpoints, so that its folder can be verified without the journal.
    leader.Purge()
    # The journal is still that of 1.0.0, so a server of that release can join it.
    straggler = serve(*shared, program=old_program)
    sent = tap("a", "08:00 in ns ut")
    leader.SubmitTaps(taps=[sent], clock_time=sent["time"])
    wait_for(lambda: standby.GetStatus().position == leader.GetStatus().position)
    assert standby.balance("a") == 8000
    assert (format_of(standby.data), format_in(database)) == (2, 1)

    straggler.process.send_signal(signal.SIGSTOP)
    leader.stop(9)
    wait_for(standby.leads)
    assert format_in(database) == 2
    for folder in (leader.data, tmp_path / "empty"):
        assert "PostgreSQL has format 2" in refusal(old_program, folder, *shared)

    # While no record of format 2 is written, it can follow, and cannot lead.
    epoch = database.sql("SELECT epoch FROM tapledger_state")
    assert standby.stop() == 0
    straggler.process.send_signal(signal.SIGCONT)
    wait_for(lambda: "upgrade this server" in straggler.log.read_text())
    assert not straggler.leads() and database.sql("SELECT epoch FROM tapledger_state") == epoch
    standby.start()
    assert standby.send(sent) == ["duplicate"]
    standby.travel("a", "08:30 out ns asd")
    assert straggler.process.wait(60) == 5
    assert standby.stop() == 0

    straggler.program = PROGRAM
    straggler.start()
    wait_for(straggler.leads)
    assert straggler.balance("a") == 9250
    # Verifying applies the raised journal's records to the folder, which must then say so.
    cli("verify", "--data", leader.data)
    assert format_of(leader.data) == 1
    cli("verify", "--data", leader.data, *shared)
    assert format_of(leader.data) == 2


def test_1_0_0_can_lead_again_until_a_later_release_has_led(old_program, database, serve):
    shared = ("--journal", database.url())
    leader = serve(*shared, program=old_program)
    assert serve(*shared).stop() == 0
    assert database.sql("SELECT count(*) FROM pg_trigger WHERE tgname LIKE 'tapledger%'") == "1"
    leader.restart(15)
    wait_for(leader.leads)
    leader.open("a")
    assert format_in(database) == 1


def test_a_journal_of_an_unknown_format_is_neither_followed_nor_led(database, serve, tmp_path):
    shared = ("--journal", database.url())
    leader, standby = serve(*shared), serve(*shared)
    assert format_in(database) == 2
    database.sql("UPDATE tapledger_state SET format = 3")
    assert leader.stop() == 0
    wait_for(lambda: "PostgreSQL has format 3" in standby.log.read_text())
    assert not standby.leads()
    assert "knows only formats 1 to 2" in refusal(PROGRAM, tmp_path / "empty", *shared)
    assert database.sql("SELECT format, epoch FROM tapledger_state") == "3|1"


@pytest.mark.parametrize("raised", [False, True], ids=["format 1", "format 2"])
def test_a_moved_journal_has_the_format_of_its_store(old, old_program, database, folder, serve,
                                                     raised):
    shared = ("--journal", database.url())
    if raised:
        # The move must also raise empty tables that 1.0.0 made.
        empty = serve(program=old_program)
        empty.stop()
        cli("journal", "move", "--data", empty.data, *shared, program=old_program)
        database.sql("UPDATE tapledger_state SET last = 0")
        serve(folder=folder).stop(9)
    cli("journal", "move", "--data", folder, *shared)
    assert format_of(folder) == format_in(database) == (2 if raised else 1)
    if not raised:
        assert serve(*shared, folder=folder, program=old_program).stop() == 0
    server = serve(*shared, folder=folder)
    wait_for(server.leads)
    assert format_in(database) == 2 and old_columns(server) == old.books
    assert server.send(old.taps[-1][0]) == ["duplicate"]


def test_the_client_commands_of_1_0_0_work_with_this_server(old_program, serve, tmp_path):
    (tmp_path / "cards.csv").write_text("card,kind,amount\nspare,personal,10\nbram,bank,\n")
    (tmp_path / "events.csv").write_text(
        "time,card,event,operator,stop\n2024-03-04 07:10,anna,in,ns,amf\n"
        "2024-03-04 08:36,anna,out,ns,gd\n2024-03-04 12:00,anna,in,ns,ut\n"
        "2024-03-04 08:00,bram,in,ns,ut\n2024-03-04 08:30,bram,out,ns,asd\n")
    (tmp_path / "disruptions.csv").write_text(
        "rdt_id,rdt_station_codes,start_time,end_time,cause_en\n"
        "7,RM,2024-02-05 06:00,2024-02-05 12:00,snow\n")
    shutil.copy(ROOT / "demo/services.csv", tmp_path)
    cli("tariff", "example", tmp_path / "draft", program=old_program)
    server = serve("--backups", tmp_path / "backups")
    script = (ROOT / "tests/e2e/old_commands.txt").read_text().replace("\\\n", "")
    steps = re.findall(r"^\$ (.*)\n(refused: )?(.*)$", script, re.MULTILINE)
    assert len(steps) == script.count("\n$ ") > 0
    for command, refused, expected in steps:
        printed = server.cli(*shlex.split(command), program=old_program, cwd=tmp_path,
                             code=3 if refused else 0)
        assert expected in " ".join(printed.split()), command
