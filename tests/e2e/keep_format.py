"""Makes a small store with every kind of record, and notes what a server answers from it.

Run once for each new format, with a new folder: keep_format.py tests/formats/2. What is kept of a
released format never changes.
"""
import json
import shutil
import sys
import tempfile
from pathlib import Path

sys.dont_write_bytecode = True
sys.path.insert(0, str(Path(__file__).resolve().parents[2] / "tools"))
from google.protobuf.json_format import MessageToDict  # noqa: E402
from harness import IBAN, ROOT, Server, at, outcome, tap  # noqa: E402
from processes import wait_for  # noqa: E402

CARDS = ["old", "rider", "lost", "found", "bank", "postpaid", "late", "gone", "pass"]
STAFF = {"who": "desk-1", "why": "checked"}
RIDE = "08:00 in ns ut; 08:30 out ns asd"
COUNTED = tap("rider", "06:00 in connexxion 1 akker", device_id="bus-1", sequence=1)


def ok(response):
    assert outcome(response) in ("ok", "held", "waiting"), response


def fill_cards(server):
    server.travel("old", "2020-01-06 08:00 in ns ut; 2020-01-06 08:30 out ns asd")
    server.clock("2024-03-01 12:00")
    wait_for(lambda: not server.trips("old"))
    for card, kind in (("rider", "personal"), ("lost", "business"), ("bank", "bank"),
                       ("postpaid", "postpaid"), ("gone", "anonymous")):
        server.open(card, kind)
    ok(server.TopUp(request_id="top-up", card_id="rider", amount_cents=1234))
    for card in ("rider", "postpaid"):
        ok(server.SetBankDetails(card_id=card, holder="Invented Name", iban=IBAN, mandate_id="M-1",
                                 mandate_date="2024-01-01"))
    for product in ("dal-voordeel-oost", "dal-vrij-oost"):
        ok(server.OrderProduct(card_id="rider", product_id=product, term="TERM_YEAR",
                               start_date="2024-03-04", price_cents=50000))
    ok(server.LoadProduct(card_id="rider", order_number=1))
    ok(server.CancelOrder(card_id="rider", order_number=2))
    ok(server.ReplaceCard(card_id="lost", new_card_id="found"))
    server.clock("23:00")
    server.send(COUNTED, {**COUNTED, "stop": "dijk"}, tap("rider", "06:05 in ns nowhere"),
                tap("rider", "06:20 out connexxion 1 dijk", device_id="bus-1", sequence=4))
    for card in ("rider", "lost", "bank", "postpaid", "gone"):
        server.travel(card, RIDE)
    server.travel("rider", "10:00 in ns asd; 12:00 in connexxion 2 centrum;"
                           "12:20 out connexxion 2 fort; 13:00 in veolia-bus 50 veld;"
                           "14:00 out veolia-bus 50 wal")
    server.travel("late", "07:10 in ns amf; 08:36 out ns gd")
    server.travel("lost", "22:00 ask ns ut")


def fill_money(server):
    server.cli("timetable", "import", ROOT / "demo/services.csv")
    wait_for(lambda: server.ListPayouts(card_id="late").payouts)
    server.cli("exclusions", "put", "--exclusion", "works", "--cause", "announced", "--start-time",
               "2024-03-09 06:00", "--end-time", "2024-03-09 12:00", "--stations", "RM")
    server.clock("2024-04-01 12:00")
    ok(server.FileCheckOutClaim(card_id="rider", trip_time=at("10:00"), stop="ut"))
    ok(server.FileDelayClaim(card_id="rider", trip_time=at("13:00")))
    ok(server.FileDelayClaim(card_id="pass", trip_time=at("07:00"), channel=2, minutes=60,
                             operator_id="ns", ticket="single", price_cents=10001))
    ok(server.ExcludeCard(card_id="bank", scheme_id="ns-delay", **STAFF))
    ok(server.ReportPayment(card_id="bank", bill_number=1, status="PAYMENT_STATUS_FAILED"))
    for kind in (1, 2):
        ok(server.CreateBankBatch(kind=kind, execution_date="2024-04-05", own_name="Invented",
                                  own_iban=IBAN, creditor_id="DE98ZZZ09999999999"))
    ok(server.CloseAccount(card_id="gone"))
    ok(server.CloseBooks(through_date="2024-03-31"))
    server.cli("tariff", "publish", ROOT / "tariffs/nl", "--from-date", "2024-06-01")
    server.travel("found", "2024-04-01 08:00 in ns ut; 2024-04-01 08:30 out ns asd;"
                           "2024-04-01 12:00 in ns asd")
    # What follows is in the journal only.
    server.cli("purge")
    server.travel("rider", "2024-04-01 11:00 in connexxion 1 akker;"
                           "2024-04-01 11:20 out connexxion 1 dijk")


def calls():
    period = {"from_date": "2020-01-01", "through_date": "2024-04-01"}
    yield from (("GetCardRecords", {"card_id": card}) for card in CARDS)
    yield from ((method, {}) for method in (
        "ListCards", "ListDueBills", "ListPayouts", "ListBankBatches", "ListReviewTaps",
        "ListSequenceGaps", "ListUnpricedTrips", "ListExclusions", "ListTariffVersions",
        "GetTrialBalance"))
    yield from (("ListClaims", {"state": f"CLAIM_STATE_{it}"}) for it in ("HELD", "WAITING"))
    yield from (("GetBankBatch", {"batch_number": number}) for number in (1, 2))
    yield "GetSettlement", period
    yield "QuoteDelayClaim", {"card_id": "rider", "trip_time": at("08:00")}
    # And it goes on from there.
    yield "TopUp", {"request_id": "top-up", "card_id": "rider", "amount_cents": 1234}
    yield "SubmitTaps", {"taps": [COUNTED, tap("rider", "10:30 out ns ut")]}
    yield "AdvanceClock", {"clock_time": at("2024-04-03 12:00")}
    yield from (("GetCardRecords", {"card_id": card}) for card in ("rider", "found"))


def main(folder):
    with tempfile.TemporaryDirectory() as scratch:
        tariff = shutil.copytree(ROOT / "tariffs/nl", Path(scratch, "tariff"))
        config = tariff / "tariff.textproto"
        config.write_text(config.read_text().replace('"2.30"', '"2.30" pay_unasked: true') +
                          'caps { id: "day" period: CAP_PERIOD_DAY amount: "12.00" }')
        server = Server(Path(scratch, "store"), "--clock", "manual", "--tariff", tariff,
                        "--keep-travel-months", 18, "--keep-money-months", 36)
        server.start()
        fill_cards(server)
        fill_money(server)
        server.stop(9)
        shutil.copytree(server.data, folder / "store",
                        ignore=shutil.ignore_patterns("LOCK", "OPTIONS-*", "*.log"))
        server.start()
        (folder / "answers.jsonl").write_text("".join(
            json.dumps([method, fields, MessageToDict(getattr(server, method)(**fields))]) + "\n"
            for method, fields in calls()))
        server.verify()


if __name__ == "__main__":
    main(Path(sys.argv[1]))
