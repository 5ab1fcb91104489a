import collections
import csv
import io
import random
from decimal import Decimal

import grpc
from harness import assert_all_taps_are_there_once, at, error_of, name, outcome, start_load

AWKWARD = '=a"<b>,'


def test_a_feed_reader_cut_off_at_random_rebuilds_every_balance(serve):
    server = serve("--buffer-mib", 2)
    load = start_load(server.address, "--cards", 400, "--taps", 8000, "--rate", 3000,
                      "--batch", 300)
    chance = random.Random(1)
    balances, numbers, cursor, cuts = collections.Counter(), collections.Counter(), "", 0

    def read_some(most):
        nonlocal cursor
        stream = server.WatchChanges(cursor=cursor, until_now=True)
        for change in (change for message in stream for change in message.changes):
            if change.HasField("entry"):
                numbers[change.entry.account_id] += 1
                assert change.entry.entry_number == numbers[change.entry.account_id]
                balances[change.entry.account_id] += change.entry.balance_change_cents
            cursor = change.cursor
            if (most := most - 1) == 0:
                stream.cancel()
                return True
        return False

    while read_some(chance.randint(1, 1500)) or load.poll() is None:
        cuts += 1
        if sum(numbers.values()) > 2000 and cuts > 0:
            server.restart()
            cuts = -10**9
    assert_all_taps_are_there_once(load)
    read_some(-1)
    cards = server.pages("ListCards", "cards")
    assert cuts < 0 and len(cards) == 400
    assert [(it.balance_cents, it.entry_count) for it in cards] == [
        (balances[it.card_id], numbers[it.card_id]) for it in cards]


def test_the_feed_is_live_in_order_and_says_when_a_cursor_is_too_old(server):
    server.open("before")
    feed = server.WatchChanges(from_now=True)
    start = next(feed).cursor
    server.open("a")
    server.travel("a", "08:00 in ns ut; 09:30 out ns asd")
    server.FileDelayClaim(card_id="a", trip_time=at("08:00"), channel="CHANNEL_DESK", minutes=60)
    kinds = []
    while "claim" not in kinds:
        kinds += [it.ListFields()[-1][0].name for it in next(feed).changes]
    assert [it for it in kinds if it != "entry"] == ["card_event", "trip", "trip", "claim"]
    feed.cancel()
    server.Purge()
    assert error_of(server.WatchChanges, cursor=start)[:2] == ("OUT_OF_RANGE", "cursor_too_old")
    assert error_of(server.WatchChanges, cursor="999999.0.0")[1] == "cursor_ahead"
    assert list(server.WatchChanges(from_oldest=True, until_now=True))
    assert error_of(server.WatchChanges, cursor="soon")[1] == "invalid_field"


def test_a_feed_reader_that_never_reads_holds_up_nothing(server):
    stuck = server.WatchChanges()
    assert_all_taps_are_there_once(start_load(server.address, "--cards", 5000, "--taps", 50000))
    assert server.stop() == 0
    assert error_of(list, stuck)[0] in (grpc.StatusCode.UNAVAILABLE.name, "CANCELLED")


def test_a_closed_day_is_fixed_and_what_comes_later_is_an_adjustment(server):
    server.open("a")
    server.travel("a", "08:00 in ns ut; 09:30 out ns asd; 12:00 in ns asd;"
                       "20:00 in connexxion 1 akker; 20:20 out connexxion 1 dijk")
    server.FileDelayClaim(card_id="a", trip_time=at("08:00"), channel="CHANNEL_DESK", minutes=30)
    assert outcome(server.CloseBooks(through_date="2024-03-04")) == "too_early"
    server.clock("2024-03-05 12:00")
    server.CloseBooks(through_date="2024-03-04")

    def settlement(date):
        return {it.operator_id: (it.fares_cents, it.kept_deposits_cents, it.refunds_cents,
                                 it.late_adjustments_cents, it.total_cents)
                for it in server.GetSettlement(from_date=date, through_date=date).operators}

    closed = server.GetTrialBalance(through_date="2024-03-04")
    server.travel("a", "12:30 out ns ut")
    assert server.GetTrialBalance(through_date="2024-03-04") == closed
    assert settlement("2024-03-04") == {"ns": (750, 2000, -375, 0, 2375),
                                        "connexxion": (255, 0, 0, 0, 255)}
    assert settlement("2024-03-05") == {"ns": (0, 0, 0, -1250, -1250)}
    now = server.GetTrialBalance()
    assert now.debit_cents == now.credit_cents > closed.debit_cents
    assert sum(it.credit_cents - it.debit_cents for it in now.books
               if name(it, "book") == "card") == server.balance("a") == 8245


def rows(text):
    return list(csv.DictReader(io.StringIO(text)))


def test_exports_agree_with_the_books_and_keep_text_as_text(serve, tariff):
    server = serve("--tariff", tariff(("akker,Akker", 'akker,"=cmd|""<x>"'), file="bus/stops.txt"))
    server.clock("07:00")
    server.open(AWKWARD)
    server.OrderProduct(card_id=AWKWARD, product_id="dal-voordeel-oost", term="TERM_YEAR",
                        start_date="2024-03-04", price_cents=6000, load=True)
    server.travel(AWKWARD, "10:00 in connexxion 1 akker; 10:10 out connexxion 1 centrum;"
                           "10:20 in connexxion 2 centrum; 10:35 out connexxion 2 haven;"
                           "12:00 in ns ut; 2024-03-05 08:00 in ns ut")
    day = ("--from-date", "2024-03-04", "--through-date", "2024-03-04")
    tides = rows(server.cli("export", "tides", *day))
    assert [(it["fare_action"], it["amount"]) for it in tides] == [
        ("Enter", "0.00"), ("Exit", "1.05"), ("Transfer entrance", "0.00"), ("Exit", "0.76"),
        ("Enter", "20.00"), ("Add", "100.00"), ("Purchase", "60.00")]
    assert len(tides[0]) == 24 and len({it["transaction_id"] for it in tides}) == 7
    assert (tides[0]["event_timestamp"], tides[0]["fare_capped"], tides[0]["token_id"]) == (
        "2024-03-04T09:00:00Z", "false", "'" + AWKWARD)

    ledger = rows(server.cli("export", "ledger", *day))
    assert 100 * sum(Decimal(it["amount"]) for it in ledger) == server.GetTrialBalance(
        through_date="2024-03-04").debit_cents
    assert (ledger[1]["product"], ledger[1]["product_end"]) == ("dal-voordeel-oost", "2025-03-03")
    statement = rows(server.cli("card", AWKWARD, "--csv"))
    assert (statement[1]["from"], statement[1]["change"]) == ("'=cmd|\"<x>", "-4.00")
    assert 100 * Decimal(statement[-1]["balance"]) == server.balance(AWKWARD)
