"""Finance makes, cancels and settles batches by the rules of the SEPA schemes."""
from xml.etree import ElementTree

import pytest
from bank_office import CREDITOR, OTHER_IBAN, OWN, Office
from harness import IBAN, error_of, name, outcome
from test_bank import check_schema

NEW_CREDITOR = "NL69ZZZ123456780000"


@pytest.fixture
def office(serve, tmp_path):
    with Office(serve, tmp_path / "certs") as made:
        yield made


def reasons(made):
    return {it.card_id: it.reason for it in made.left_out}


def former_creditors(xml):
    return [it.text for it in ElementTree.fromstring(xml).findall(
        ".//{*}OrgnlCdtrSchmeId//{*}Othr/{*}Id")]


def test_making_a_batch_says_what_it_left_out_and_why(office):
    office.refund("refund")
    office.admin.open("no-iban")
    office.admin.CloseAccount(card_id="no-iban")
    office.invoice("good", "none", "later")
    office.admin.SetBankDetails(card_id="none", holder="Invented Name", iban=IBAN)
    office.mandate("later", signed="2024-06-01")
    made = office.collect(request_id="april")
    assert (made.batch.item_count, made.left_out_count, list(made.warnings)) == (1, 2, [])
    assert reasons(made) == {"none": "the card has no mandate (A1)",
                             "later": "the mandate's date, 2024-06-01, has not come (A1)"}
    assert office.collect(request_id="april").left_out == made.left_out
    assert {it.card_id: it.obstacle for it in office.finance.ListDueBills().bills} == {
        "good": "", **reasons(made)}
    nothing = office.collect()
    assert outcome(nothing) == "not_found" and nothing.left_out == made.left_out

    printed = office.cli("batches", "create", "--kind", "payouts", "--execution-date", "2024-05-01",
                         "--own-name", "Invented", "--own-iban", IBAN)
    assert "execution-date: 2024-05-01" in printed
    assert "banks are closed on 2024-05-01: expect the money to go on 2024-05-02" in printed
    assert "no-iban 1 100.00 the card has no IBAN (R4)" in " ".join(printed.split())


def test_a_batch_that_was_not_sent_can_be_cancelled(office, tmp_path):
    office.refund("refund")
    office.invoice("a")
    office.collect()
    office.pay()
    for number in (1, 2, 2):
        printed = office.cli("batches", "cancel", "--batch", number, "--why", "date")
        assert "cancelled: yes" in printed
    assert office.bills("a") == ["due"]
    assert name(office.admin.GetCard(card_id="a").card, "denied") == "unspecified"
    assert not office.admin.GetCardRecords(card_id="a").mandate_debit_dates
    entries = office.admin.ListEntries(card_id="refund").entries
    assert [name(it, "kind") for it in entries[-2:]] == ["payout", "payout_return"]
    assert (entries[-1].who, entries[-1].why) == ("fay", "batch 2 was cancelled: date")

    assert not office.batch(1).xml
    assert "was cancelled" in office.cli("batches", "get", "--batch", 1, "--xml", tmp_path / "x",
                                         code=3)
    assert outcome(office.finance.SettleBankBatch(batch_number=1)) == "wrong_state"
    assert outcome(office.finance.ReturnBatchItem(end_to_end_id="TL-1-1")) == "wrong_state"
    assert [office.collect().batch.total_cents, office.pay().batch.total_cents] == [750, 750]


def test_a_batch_that_the_bank_has_answered_is_not_cancelled(office):
    office.invoice("a", "b")
    office.collect()
    office.finance.ReturnBatchItem(end_to_end_id="TL-1-1")
    assert "it was sent" in office.finance.CancelBankBatch(batch_number=1).result.reason
    assert office.finance.CancelBankBatch(batch_number=1, revoked=True).batch.cancelled
    assert office.bills("a", "b") == ["failed", "due"]
    office.collect()
    office.admin.clock("2024-04-15 09:00")
    assert "a second time" in office.finance.CancelBankBatch(batch_number=2).warnings[0]
    office.collect("2024-04-17")
    office.finance.SettleBankBatch(batch_number=3)
    assert outcome(office.finance.CancelBankBatch(batch_number=3, revoked=True)) == "wrong_state"
    assert outcome(office.finance.CancelBankBatch(batch_number=4)) == "not_found"


def test_a_debit_that_came_back_for_good_stays_out_of_the_next_batch(office):
    codes = {"a": "MD07", "b": "md01", "c": "AC04", "d": "AM04", "e": "", "f": "ZZ99", "g": "FF01"}
    office.invoice(*codes)
    office.collect()
    warned = [" ".join(office.finance.ReturnBatchItem(
        end_to_end_id=it.end_to_end_id, reason_code=codes[it.account_id], why="deceased").warnings)
              for it in office.batch().items]
    assert [bool(it) for it in warned] == [True, True, True, False, False, True, False]
    assert [it.reason_code for it in office.batch().items] == [it.upper() for it in codes.values()]
    # A fault in our own file is not held against the rider.
    assert office.bills(*codes) == ["failed"] * 6 + ["due"]
    made = office.collect()
    assert [it.account_id for it in office.batch(2).items] == ["d", "e", "f", "g"]
    assert list(reasons(made).values()) == warned[:3] and "MD07 (deceased)" in warned[0]
    assert office.admin.GetCardRecords(card_id="a").mandate_reason_codes == ["MD07"]

    office.mandate("a")
    office.mandate("b", mandate="M-new")
    office.mandate("c", iban=IBAN)
    assert list(reasons(office.collect())) == ["a"]
    assert [it.account_id for it in office.batch(3).items] == ["b", "c"]
    assert "such as AC04" in error_of(office.finance.ReturnBatchItem, end_to_end_id="TL-3-1",
                                      reason_code="closed")[2]


def test_erasure_takes_the_history_of_a_mandate_and_no_late_return_restores_it(office):
    office.invoice("a")
    office.collect()
    office.finance.SettleBankBatch(batch_number=1)
    assert office.admin.GetCardRecords(card_id="a").mandate_debit_dates == ["2024-04-15"]
    office.admin.CloseAccount(card_id="a")
    assert outcome(office.admin.EraseAccount(card_id="a")) == "ok"
    office.finance.ReturnBatchItem(end_to_end_id="TL-1-1", reason_code="MD07")
    records = office.admin.GetCardRecords(card_id="a")
    assert not records.mandate_debit_dates and not records.mandate_reason_codes


@pytest.mark.parametrize("asked, notice, date, cause", [
    ("2024-04-03", 0, "2024-04-15", "an invoice of 2024-04-01 needs 14 days' notice"),
    ("2024-04-03", 2, "2024-04-03", ""),
    ("2024-04-20", 0, "2024-04-22", "banks are closed on 2024-04-20"),
    ("2024-05-01", 0, "2024-05-02", "banks are closed on 2024-05-01")])
def test_a_debits_date_moves_to_one_that_the_scheme_allows(office, asked, notice, date, cause):
    office.invoice("a")
    assert error_of(office.collect, notice_days=61)[1] == "invalid_field"
    made = office.collect(asked, notice_days=notice)
    assert made.batch.execution_date == date and f"<ReqdColltnDt>{date}<" in office.batch().xml
    assert made.warnings == [f"the date was moved from {asked} to {date}: {cause}"] * bool(cause)


def test_a_mandate_that_was_not_used_for_36_months_gives_a_warning_or_is_left_out(office):
    office.invoice("idle", "used")
    office.collect()
    office.finance.SettleBankBatch(batch_number=1)
    office.ride("used", "2025-03-04")
    office.admin.clock("2025-04-01 12:00")
    office.collect("2025-04-15")
    for card in ("idle", "used"):
        office.ride(card, "2027-03-04")
    office.admin.clock("2027-04-01 12:00")
    assert not office.collect("2027-04-15").warnings
    office.finance.CancelBankBatch(batch_number=3)
    assert '"idle" the mandate has not been used since' in office.collect("2027-04-16").warnings[0]
    office.finance.CancelBankBatch(batch_number=4)
    made = office.collect("2027-04-16", skip_old_mandates=True)
    assert made.batch.item_count == 1 and "not been used since 2024-04-15" in reasons(made)["idle"]
    office.mandate("idle", signed="2027-04-01")
    assert office.collect("2027-04-16").batch.item_count == 1


def test_an_old_mandate_that_another_system_may_have_used_gives_a_warning(office):
    office.invoice("new", "old")
    office.mandate("old", signed="2019-01-01")
    made = office.collect()
    assert made.batch.item_count == 2 and 'card "old" the mandate is of 2019' in made.warnings[0]
    office.finance.CancelBankBatch(batch_number=1)
    made = office.collect(skip_old_mandates=True)
    assert list(reasons(made)) == ["old"] and not made.warnings


def test_a_changed_creditor_id_is_an_amendment_until_a_debit_has_gone_through(office):
    office.invoice("a")
    office.collect()
    office.finance.SettleBankBatch(batch_number=1)
    office.mandate("a", iban=IBAN)
    for number, month in ((2, 4), (3, 5)):
        office.ride("a", f"2024-0{month}-20")
        office.admin.clock(f"2024-0{month + 1}-01 12:00")
        office.collect(f"2024-0{month + 1}-17", creditor_id=NEW_CREDITOR)
        office.finance.SettleBankBatch(batch_number=number)
    files = [office.batch(number).xml for number in (1, 2, 3)]
    assert [former_creditors(it) for it in files] == [[], [CREDITOR], []]
    assert "SMNDA" in files[1] and "Amdmnt" not in files[2]
    check_schema(files[1], "pain.008.001.08")


def test_settling_before_the_date_gives_a_warning(office):
    office.invoice("a")
    office.collect("2024-09-02")
    assert "warning: the bank does not collect this batch until 2024-09-02" in office.cli(
        "batches", "settle", "--batch", 1)
    assert office.bills("a") == ["paid"]
    office.ride("a", "2024-04-03")
    office.admin.clock("2024-05-01 12:00")
    office.collect("2024-05-15")
    office.admin.clock("2024-05-15 09:00")
    assert not office.finance.SettleBankBatch(batch_number=2).warnings


def test_the_debits_that_1_0_0_made_count_for_its_mandates(old_program, serve):
    old = serve(program=old_program)
    make = {"kind": "BATCH_KIND_INVOICES", **OWN}
    for card, year in (("idle", 2024), ("used", 2026)):
        old.clock(f"{year}-03-01 12:00")
        old.open(card, "postpaid")
        old.SetBankDetails(card_id=card, holder="Invented Name", iban=OTHER_IBAN, mandate_id=card,
                           mandate_date="2020-01-01")
        old.travel(card, f"{year}-03-04 08:00 in ns ut; {year}-03-04 08:30 out ns asd")
        old.clock(f"{year}-04-01 12:00")
        made = old.CreateBankBatch(execution_date=f"{year}-04-03", creditor_id=CREDITOR, **make)
        old.SettleBankBatch(batch_number=made.batch.batch_number)
    old.stop()
    server = serve(folder=old.data)
    for card in ("idle", "used"):
        server.travel(card, "2027-05-04 08:00 in ns ut; 2027-05-04 08:30 out ns asd")
    server.clock("2027-06-01 12:00")
    made = server.CreateBankBatch(execution_date="2027-06-15", creditor_id=NEW_CREDITOR,
                                  skip_old_mandates=True, **make)
    assert "not been used since 2024-04-03" in reasons(made)["idle"]
    assert len(made.warnings) == 1 and "amendment" in made.warnings[0]
    assert former_creditors(server.GetBankBatch(batch_number=3).xml) == [CREDITOR]
