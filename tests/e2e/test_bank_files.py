"""Finance settles and returns payments by the bank's own files."""
import gzip
import itertools
import json
import re
import zipfile

import pytest
from bank_files import entry, message_id, payment, statement, status_report
from bank_office import OTHER_IBAN, Office
from harness import at, error_of, name, outcome, tap
from test_bank import check_schema


@pytest.fixture
def office(serve, tmp_path):
    with Office(serve, tmp_path / "certs") as made:
        yield made


@pytest.fixture
def sent(office):
    """The id of batch 1, which debits 7.50 from each of the cards a, b and c."""
    office.invoice("a", "b", "c")
    office.collect()
    office.admin.clock("2024-04-16 09:00")
    return message_id(office.batch().xml)


def read(office, content, **fields):
    return office.finance.ImportBankFile(content=content, **fields)


def counts(answer):
    """Those that are not zero, by their short names."""
    found = {it: getattr(answer, f"{it}_count")
             for it in ("settled", "returned", "accepted", "known", "unmatched")}
    return {key: count for key, count in found.items() if count}


@pytest.mark.parametrize("kind, version", itertools.product(("053", "054"), (2, 8)))
def test_a_statement_settles_and_returns_once_and_lists_the_rest(office, sent, kind, version):
    returns = entry(-1500, payment("TL-1-1", 750, "MD07"), payment("TL-1-3", 750, "AM04"))
    content = statement(entry(2250, batch_id=sent), entry(-120000, payment("RENT", 120000)),
                        returns, kind=kind, version=version)
    tried = read(office, content, dry_run=True)
    assert tried.dry_run and office.bills("a", "b", "c") == ["due"] * 3
    done = read(office, content, request_id="first")
    assert counts(tried) == counts(done) == {"settled": 3, "returned": 2, "unmatched": 1}
    assert (done.format, done.settled_cents, done.returned_cents) == (f"camt.{kind}", 2250, 1500)
    assert [(it.position, it.reference, it.book_date, it.amount_cents, it.reason)
            for it in done.unmatched] == [(2, "RENT", "2024-04-15", -120000, "no batch has it")]
    assert office.bills("a", "b", "c") == ["failed", "paid", "failed"]
    assert office.batch().batch.settled
    reversal = office.admin.ListEntries(card_id="a").entries[-1]
    assert (reversal.who, reversal.why) == ("fay", f"MD07 (deceased): camt.{kind} INVENTED-1")

    # Card c is in a new batch by now, which the old file must not touch.
    assert [it.card_id for it in office.collect("2024-04-22").left_out] == ["a"]
    books = office.admin.GetTrialBalance()
    assert read(office, content, request_id="first").result.repeat
    assert counts(read(office, content)) == {"known": 3, "unmatched": 1}
    assert office.admin.GetTrialBalance() == books
    assert office.finance.ListBills(card_id="c").bills[0].batch_number == 2


@pytest.mark.parametrize("order", itertools.permutations(range(3)))
def test_the_banks_files_may_come_in_any_order(office, sent, order):
    files = [status_report(sent, "PART", ("TL-1-1", "RJCT", "AC04")),
             statement(entry(1500, batch_id=sent)),
             statement(entry(-750, payment("TL-1-2", 750, "MD06")), kind="054")]
    # A sum that nothing explains yet is listed, and its file is read again.
    for content in [it for it in (files[n] for n in order) if read(office, it).unmatched]:
        assert not read(office, content).unmatched
    assert office.bills("a", "b", "c") == ["failed", "failed", "paid"]
    assert [it.reason_code for it in office.batch().items] == ["AC04", "MD06", ""]


def test_a_sum_matches_by_a_return_that_comes_later_in_its_file(office, sent):
    content = statement(entry(1500, batch_id=sent), entry(-750, payment("TL-1-2", 750, "AM04")))
    assert counts(read(office, content)) == {"settled": 2, "returned": 1}


def test_debits_that_are_booked_one_by_one_settle_their_batch_at_the_last(office, sent):
    read(office, statement(entry(750, payment("TL-1-2", 750, mandate="M-b"))))
    assert office.bills("a", "b", "c") == ["due", "paid", "due"]
    assert not office.batch().batch.settled
    assert outcome(office.finance.CancelBankBatch(batch_number=1, revoked=True)) == "wrong_state"
    office.finance.ReturnBatchItem(end_to_end_id="TL-1-3")
    assert counts(read(office, statement(
        entry(1500, payment("TL-1-1", 750), payment("TL-1-2", 750)),
        entry(-750, payment("TL-1-3", 750, "MD01"))))) == {"settled": 1, "known": 2}
    assert office.batch().batch.settled
    assert "MD01" in office.finance.ListBills(card_id="c").bills[0].obstacle


@pytest.mark.parametrize("version", [3, 10])
def test_a_status_report_rejects_single_debits_and_settles_none(office, sent, version):
    assert counts(read(office, status_report(sent, "ACSC", version=version))) == {"accepted": 1}
    assert outcome(office.finance.CancelBankBatch(batch_number=1)) == "wrong_state"
    report = status_report(sent, "PART", ("TL-1-1", "ACCP", ""), ("TL-1-2", "RJCT", "AC01"),
                           version=version)
    # The schema that we have of version 3 is a German subset, which allows only rejections.
    if version == 10:
        check_schema(report.decode(), "pain.002.001.10")
    assert counts(read(office, report)) == {"accepted": 1, "returned": 1}
    assert office.bills("a", "b", "c") == ["due", "failed", "due"]


def test_a_batch_that_is_rejected_whole_waits_again_unless_it_was_a_duplicate(office, sent):
    for twice in (status_report(sent, "RJCT", code="DU01"),
                  status_report(sent, "RJCT", ("TL-1-1", "RJCT", "AM05"))):
        assert set(counts(read(office, twice))) == {"unmatched"}
    assert not office.batch().batch.cancelled
    rejected = status_report(sent, "RJCT", code="AC04")
    assert [counts(read(office, rejected)) for _ in range(2)] == [{"returned": 3}, {"known": 1}]
    assert office.batch().batch.cancelled and office.bills("a", "b", "c") == ["due"] * 3
    assert office.collect("2024-04-22").batch.item_count == 3
    (listed,) = read(office, statement(entry(2250, batch_id=sent))).unmatched
    assert "was cancelled" in listed.reason and office.bills("a") == ["due"]


def test_a_rejection_of_a_batch_that_names_only_some_debits_leaves_the_rest(office, sent):
    answer = read(office, status_report(sent, "RJCT", ("TL-1-1", "", "AC04")))
    assert answer.returned_count == 1 and "names only some" in answer.unmatched[0].reason
    assert outcome(office.collect("2024-04-22")) == "not_found"
    all_named = status_report(sent, "RJCT", *[(f"TL-1-{n}", "RJCT", "MS03") for n in (1, 2, 3)])
    assert counts(read(office, all_named)) == {"returned": 2, "known": 2}


def test_a_full_batch_says_that_more_wait_and_is_settled_over_several_turns(office):
    cards = [f"card-{n}" for n in range(2501)]
    for first in range(0, len(cards), 1000):
        some = cards[first:first + 1000]
        office.admin.BatchOpenCards(cards=[{"card_id": it, "kind": "CARD_KIND_POSTPAID"}
                                           for it in some])
        office.admin.SubmitTaps(clock_time=at("09:00"), taps=[
            tap(card, it) for card in some for it in ("08:00 in ns ut", "08:30 out ns asd")])
    set_details = office.admin.stub("SetBankDetails")
    for call in [set_details.future(office.admin.request(
            "SetBankDetails", card_id=it, holder="Invented Name", iban=OTHER_IBAN, mandate_id=it,
            mandate_date="2024-01-01")) for it in cards]:
        call.result()
    office.invoice()
    assert "more are waiting" in office.collect().warnings[0]
    assert not office.collect().warnings
    items = [*office.batch(2).items, *office.batch(1).items]
    answer = read(office, statement(*[entry(750, payment(it.end_to_end_id, 750)) for it in items]))
    assert counts(answer) == {"settled": 2501} and not office.finance.ListDueBills().bills
    assert [it.settled for it in office.finance.ListBankBatches().batches] == [True, True]


def test_payouts_are_shown_as_paid_and_come_back(office):
    office.refund("a", "b", "c")
    office.pay()
    sent = message_id(office.batch().xml)
    assert counts(read(office, status_report(sent, "PART", ("TL-1-3", "RJCT", "AM04")))) == {
        "returned": 1}
    assert counts(read(office, statement(entry(-1500, batch_id=sent), entry(
        750, payment("TL-1-1", 750, "AC04"))))) == {"settled": 2, "returned": 1}
    assert name(office.finance.ListPayouts(card_id="b").payouts[0], "state") == "sent"
    made = office.pay()
    assert [it.card_id for it in made.left_out] == ["a"]
    assert [it.account_id for it in office.batch(2).items] == ["c"]


def test_what_does_not_match_is_listed_and_changes_nothing(office, sent):
    good = entry(750, payment("TL-1-1", 750))
    cases = [
        (statement(entry(700, payment("TL-1-1", 700))), "its amount is 7.00, and ours is 7.50"),
        (statement(entry(700, payment("TL-1-1", 700, ordered=750))), "its amount is 7.00"),
        (statement(entry(500, payment("TL-1-1", 750))), "is of 5.00, and the payments in that"),
        (statement(entry(2000, batch_id=sent)), "batch 1 stands at 22.50"),
        (statement(entry(2250, batch_id="TL-1-1500000000")), f"ours is {sent}"),
        (statement(entry(-2250, batch_id=sent)), "without naming them"),
        (statement(entry(750, payment("TL-1-4", 750))), "no batch has it"),
        (statement(entry(750, payment("TL-01-1", 750))), "no batch has it"),
        (statement(entry(750, payment("TL-9-1", 750))), "no batch has it"),
        (statement(entry(750)), "no batch has it"),
        (statement(entry(750, payment("TL-1-1", 750, mandate="M-b"))), "another mandate"),
        (statement(entry(750, payment("TL-1-1", 750, "AC04"))), "undoes a return"),
        (statement(entry(750, payment("TL-1-1", 750), status="PDNG")), "not booked"),
        (statement(good, iban=OTHER_IBAN), "another account"),
        (statement(good.replace("EUR", "CHF")), "not in euros"),
        (statement(good.replace("7.50", "7,50")), "not an amount"),
        (statement(good.replace("7.50", "7.501")), "not an amount"),
        (statement(good.replace("7.50", "9" * 30)), "not an amount"),
        (statement(good.replace("CRDT", "")), "neither credit nor debit"),
        (status_report(sent, "PART"), "does not say which"),
        (status_report(sent, "PART", ("NOTPROVIDED", "RJCT", "AC04")), "which payment"),
        (status_report(sent, "CANC"), "CANC"),
        (status_report("TL-1-1500000000", "RJCT"), f"ours is {sent}")]
    for content, reason in cases:
        answer = read(office, content)
        assert counts(answer) == {"unmatched": 1} and reason in answer.unmatched[0].reason, reason
    assert office.bills("a", "b", "c") == ["due"] * 3


def test_a_return_with_the_banks_charges_is_booked_and_listed(office, sent):
    answer = read(office, statement(entry(-1050, payment("TL-1-1", 1050, "AM04", ordered=750))))
    assert answer.returned_cents == 750 and "the bank booked 10.50" in answer.unmatched[0].reason


def test_an_entry_is_held_against_its_payments(office, sent):
    bare = [re.sub("<AmtDtls>.*</AmtDtls>", "", payment(f"TL-1-{n}", 750)) for n in (1, 2)]
    assert counts(read(office, statement(entry(100, *bare)))) == {"unmatched": 2}
    assert counts(read(office, statement(entry(1500, *bare)))) == {"settled": 2}
    answer = read(office, statement(entry(50000, payment("TL-1-3", 750))))
    assert answer.settled_cents == 750 and [it.amount_cents for it in answer.unmatched] == [49250]


def test_money_for_a_debit_that_counts_as_failed_is_listed(office, sent):
    office.finance.ReturnBatchItem(end_to_end_id="TL-1-1")
    read(office, status_report(sent, "PART", ("TL-1-2", "RJCT", "AM04")))
    office.admin.ReportPayment(card_id="c", bill_number=1, status="PAYMENT_STATUS_FAILED",
                               attempt_id="TL-1-3")
    credits = [entry(750, payment(f"TL-1-{n}", 750)) for n in (1, 2, 3)]
    assert counts(read(office, statement(*credits))) == {"unmatched": 3}
    assert counts(read(office, statement(entry(2250, batch_id=sent)))) == {"unmatched": 1}
    returned = entry(-750, payment("TL-1-1", 750, "AM04"))
    assert counts(read(office, statement(credits[0], returned))) == {"known": 2}


def test_debits_that_are_rejected_with_their_file_do_not_fail(office, sent):
    listed = [(f"TL-1-{n}", "RJCT", "") for n in (1, 2, 3)]
    assert read(office, status_report(sent, "RJCT", *listed, code="AC04")).returned_count == 3
    assert office.bills("a", "b", "c") == ["due"] * 3
    assert office.collect("2024-04-22").batch.item_count == 3


def test_the_command_reads_a_file_again_that_a_later_one_explains(office, sent, tmp_path):
    (tmp_path / "1.xml").write_bytes(statement(entry(1500, batch_id=sent)))
    (tmp_path / "2.xml").write_bytes(status_report(sent, "PART", ("TL-1-1", "RJCT", "AC04")))
    assert "1.xml, read again" in office.cli("batches", "import", *sorted(tmp_path.glob("*.xml")))
    assert office.bills("a", "b", "c") == ["failed", "paid", "paid"]


def test_a_file_is_read_however_the_bank_writes_its_xml(office, sent):
    text = statement(entry(750, payment("TL-1-1", 750)), entry(1, payment("Café", 1))).decode()
    body = text.split("\n", 1)[1]
    forms = [text.encode("utf-8-sig"), text.replace("UTF-8", "UTF-16").encode("utf-16"),
             text.replace("UTF-8", "ISO-8859-1").encode("latin-1"),
             re.sub(r"<(/?)(\w)", r"<\1ns2:\2", text).replace("xmlns=", "xmlns:ns2=").encode(),
             f"<Envelope><AppHdr/><Body>{body}</Body></Envelope>".encode(),
             text.replace(">TL-1-1<", ">\r\n TL-1-1\r\n<").replace("7.50", "007.500").encode(),
             text.replace("TL-1-1", "<![CDATA[TL-1-1]]>").replace("7.50", "7.5").encode()]
    for content in forms:
        answer = read(office, content, dry_run=True)
        assert (answer.settled_cents, answer.unmatched[0].reference) == (750, "Café"), content


def test_a_file_that_cannot_be_read_is_refused_whole(office, sent):
    good = statement(entry(2250, batch_id=sent))
    cases = [(good[:-20], "cut short at line"), (b"Date;Amount\n", "is not XML"),
             (office.batch().xml.encode(), "a batch for the bank"),
             (good.replace(b"BkToCstmrStmt", b"BkToCstmrAcctRpt"), "camt.052"),
             (good.replace(b"<Document", b'<!DOCTYPE d [<!ENTITY e "x">]><Document'), "DOCTYPE"),
             (b"<a>" * 200_000 + b"</a>" * 200_000, 'the root "a"'),
             (good + b" " * (32 << 20), "over 32 MiB"),
             (statement(entry(2250, batch_id=sent), "<Ntry/>" * 100_000), "over 100000 payments")]
    for content, cause in cases:
        code, reason, message = error_of(read, office, content)
        assert (code, reason) == ("INVALID_ARGUMENT", "invalid_file") and cause in message
    assert office.bills("a") == ["due"]


def test_the_command_reads_files_and_zips_and_lists_all_that_does_not_match(office, sent, tmp_path):
    others = [entry(1, payment(f"TL-1-{n}", 1)) for n in range(4, 6004)]
    (tmp_path / "long.xml.gz").write_bytes(gzip.compress(
        statement(*others, entry(2250, batch_id=sent))))
    answer = json.loads(office.cli("batches", "import", tmp_path / "long.xml.gz", "--json"))
    assert answer["settled_count"] == 3
    assert [it["position"] for it in answer["unmatched"]] == list(range(1, 6001))

    with zipfile.ZipFile(tmp_path / "days.zip", "w") as days:
        days.writestr("16.xml", statement(entry(-750, payment("TL-1-1", 750, "AC04"))))
        days.writestr("17.XML", statement(entry(5, payment("=1+1&#27;[2J", 5))))
    printed = office.cli("batches", "import", tmp_path / "days.zip")
    assert "returned: 7.50" in printed and "no batch has it" in printed and "\x1b" not in printed
    assert office.bills("a", "b") == ["failed", "paid"]
    (tmp_path / "empty.xml").touch()
    assert "empty.xml: the file is empty" in office.cli("batches", "import", tmp_path / "empty.xml",
                                                        code=2)
