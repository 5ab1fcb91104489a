import collections
import csv
import io
import random
import re
from decimal import Decimal
from xml.etree import ElementTree

import grpc
from harness import (IBAN, assert_all_taps_are_there_once, at, error_of, name, outcome, start_load)

OURS = {"execution_date": "2024-04-05", "own_name": "Bus & <Trein>",
        "own_iban": "nl02 abna 0123 4567 89"}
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
    assert error_of(server.WatchChanges, cursor="999999.0")[1] == "cursor_ahead"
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


def outline(element):
    """An element's children by name, with theirs in brackets."""
    return " ".join(child.tag.split("}")[1] + (f"({outline(child)})" if len(child) else "")
                    for child in element)


def check_sepa(xml, message, wanted_outline):
    """The schema's order of elements, and its limits on the values that we write."""
    document = ElementTree.fromstring(xml)
    assert document.tag == f"{{urn:iso:std:iso:20022:tech:xsd:{message}}}Document"
    assert outline(document[0]) == wanted_outline
    patterns = {"MsgId|PmtInfId|EndToEndId|MndtId": r"[\w/?:().,'+ -]{1,35}", "Nm": "[ -~]{1,70}",
                "Ustrd": "[ -~]{1,140}", "IBAN": r"[A-Z]{2}\d{2}[a-zA-Z0-9]{1,30}",
                "InstdAmt|CtrlSum": r"\d{1,9}\.\d\d", "BICFI": "[A-Z0-9]{4}[A-Z]{2}[A-Z0-9]{2}",
                "Dt|ReqdColltnDt|DtOfSgntr": r"\d{4}-\d\d-\d\d"}
    for tags, pattern in patterns.items():
        for tag in tags.split("|"):
            for element in document.findall(f".//{{*}}{tag}"):
                assert re.fullmatch(pattern, element.text), tag
    amounts = [Decimal(it.text) for it in document.findall(".//{*}InstdAmt[@Ccy='EUR']")]
    assert {Decimal(it.text) for it in document.findall(".//{*}CtrlSum")} == {sum(amounts)}
    assert {it.text for it in document.findall(".//{*}NbOfTxs")} == {str(len(amounts))}
    return document


HEADER = "GrpHdr(MsgId CreDtTm NbOfTxs CtrlSum InitgPty(Nm)) PmtInf(PmtInfId PmtMtd NbOfTxs CtrlSum"


def test_payouts_go_out_once_as_pain_001_and_a_returned_one_reopens(server, tmp_path):
    for card in ("a", "no-iban"):
        server.travel(card, "08:00 in ns ut; 09:30 out ns asd")
        server.FileDelayClaim(card_id=card, trip_time=at("08:00"), channel=2, minutes=60)
    assert outcome(server.SetBankDetails(
        card_id="a", holder="A", iban="DE89370400440532013000")) == "invalid_iban"
    server.SetBankDetails(card_id="a", holder=f"Zoë {AWKWARD}", iban=IBAN)
    make = {"kind": "BATCH_KIND_PAYOUTS", "own_bic": "abnanl2a", **OURS}
    assert "check digits" in error_of(server.CreateBankBatch,
                                      **{**make, "own_iban": IBAN[:-1] + "9"})[2]
    batch = server.CreateBankBatch(request_id="march", **make).batch
    assert server.CreateBankBatch(request_id="march", **make).batch == batch
    assert outcome(server.CreateBankBatch(**make)) == "not_found"
    server.cli("batches", "get", "--batch", 1, "--xml", tmp_path / "payouts.xml")
    document = check_sepa(
        (tmp_path / "payouts.xml").read_text(), "pain.001.001.09",
        f"{HEADER} PmtTpInf(SvcLvl(Cd)) ReqdExctnDt(Dt) Dbtr(Nm) DbtrAcct(Id(IBAN)) "
        "DbtrAgt(FinInstnId(BICFI)) ChrgBr CdtTrfTxInf(PmtId(EndToEndId) Amt(InstdAmt) Cdtr(Nm) "
        "CdtrAcct(Id(IBAN)) RmtInf(Ustrd)))")
    assert document.findtext(".//{*}Cdtr/{*}Nm") == f"Zoe {AWKWARD}"
    assert [(it.card_id, it.obstacle) for it in server.ListPayouts().payouts] == [
        ("no-iban", "the card has no IBAN (R4)")]

    for _ in range(2):
        server.ReturnBatchItem(end_to_end_id=document.findtext(".//{*}EndToEndId"))
    assert outcome(server.CreateBankBatch(**make)) == "not_found"
    server.SetBankDetails(card_id="a", holder="A", iban="NL02ABNA0123456789")
    assert server.CreateBankBatch(**make).batch.total_cents == 750
    server.restart()
    assert server.GetBankBatch(batch_number=1).xml == (tmp_path / "payouts.xml").read_text()


def test_invoices_are_collected_as_pain_008(server):
    for card in ("pays", "bounces"):
        server.open(card, "postpaid")
        server.SetBankDetails(card_id=card, holder=card, iban=IBAN, mandate_id=f"M-{card}",
                              mandate_date="2024-01-01")
        server.travel(card, "08:00 in ns ut; 08:30 out ns asd")
    server.clock("2024-04-01 12:00")
    make = {"kind": "BATCH_KIND_INVOICES", "creditor_id": "DE98ZZZ09999999999", **OURS}
    assert error_of(server.CreateBankBatch, **{**make, "creditor_id": "DE97ZZZ09999999999"})[1] == (
        "invalid_field")
    server.CreateBankBatch(**make)
    assert outcome(server.CreateBankBatch(**make)) == "not_found"
    batch = server.GetBankBatch(batch_number=1)
    item = (" DrctDbtTxInf(PmtId(EndToEndId) InstdAmt DrctDbtTx(MndtRltdInf(MndtId DtOfSgntr)) "
            "DbtrAgt(FinInstnId(Othr(Id))) Dbtr(Nm) DbtrAcct(Id(IBAN)) RmtInf(Ustrd))")
    check_sepa(batch.xml, "pain.008.001.08",
               f"{HEADER} PmtTpInf(SvcLvl(Cd) LclInstrm(Cd) SeqTp) ReqdColltnDt Cdtr(Nm) "
               "CdtrAcct(Id(IBAN)) CdtrAgt(FinInstnId(Othr(Id))) ChrgBr "
               f"CdtrSchmeId(Id(PrvtId(Othr(Id SchmeNm(Prtry))))){item}{item})")
    server.SettleBankBatch(batch_number=1)
    assert not server.ListDueBills().bills
    server.ReturnBatchItem(end_to_end_id=batch.items[0].end_to_end_id)
    assert name(server.GetCard(card_id="bounces").card, "denied") == "unpaid"
    assert server.CreateBankBatch(**make).batch.item_count == 1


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
