"""A rider sees and claims for the cards that its token names, and for no other."""
import json

import pytest
from google.protobuf.descriptor import FieldDescriptor
from harness import IBAN, METHODS, MODULES, ROOT, at, outcome
from web import HTTP, Provider, Web, new_key

# Two cards with the same history. The other's id is nowhere in what the rider may see.
OWN, OTHER = "own-card", "other-card"
USERS = {"root": {"roles": ["admin"]},
         "anna": {"roles": ["rider"], "cards": [OWN, "unseen"]},
         "bram": {"roles": ["rider"], "cards": [OTHER]},
         "renewed": {"roles": ["rider"], "cards": ["new-card"]},
         "cardless": {"roles": ["rider"]},
         "tom": {"roles": ["rider", "tariff"], "cards": [OWN]}}
STAFF = {"who": "clerk-seven", "why": "an internal note"}
FORGOTTEN, DELAYED = "2024-03-04T08:30:00Z", "2024-03-04T06:10:00Z"

WITHOUT_A_CARD = {"GetSession", "GetCatalogue", "ListStops", "ListLines"}
# Each method that a rider may call for its card, with the rest of a request.
WITH_A_CARD = {
    **{it: {} for it in ("GetCard", "ListTrips", "ListEntries", "ListTaps", "ListOrders",
                         "ListBills", "ListPayouts", "ListClaims", "ListOffers")},
    "GetBill": {"bill_number": 1},
    "GetClaim": {"claim_number": 1},
    "SuggestStops": {"trip_time": FORGOTTEN},
    "QuoteCheckOutClaim": {"trip_time": FORGOTTEN, "stop": "Utrecht Centraal"},
    "FileCheckOutClaim": {"trip_time": FORGOTTEN, "stop": "ut", "channel": "CHANNEL_ONLINE"},
    "QuoteDelayClaim": {"trip_time": DELAYED},
    "FileDelayClaim": {"trip_time": DELAYED}}


@pytest.fixture(scope="module")
def provider(tmp_path_factory):
    started = Provider(USERS).start(new_key(tmp_path_factory.mktemp("provider") / "key"))
    yield started
    started.stop()


@pytest.fixture
def as_user(serve, provider):
    """Gives a client for a person, on a server where both cards have something of every kind."""
    server = serve(*HTTP)
    server.clock("2024-02-01 12:00")
    for card in (OWN, OTHER):
        server.open(card, "postpaid")
        server.SetBankDetails(card_id=card, holder=card, iban=IBAN)
        server.travel(card, "2024-02-02 08:00 in ns ut; 2024-02-02 08:30 out ns asd")
        claim = server.FileDelayClaim(card_id=card, trip_time=at("2024-02-02 08:00"),
                                      channel="CHANNEL_DESK", minutes=60)
        assert outcome(claim) == "ok"
        assert outcome(server.ClawBackClaim(card_id=card, claim_number=1, **STAFF)) == "ok"
    server.travel(OWN, "2024-02-03 08:00 in ns ut")
    server.travel(OTHER, "2024-02-03 08:30 out ns asd")
    server.clock("2024-02-04 12:00")
    assert outcome(server.JoinTrips(
        card_id=OWN, trip_time=at("2024-02-03 08:00"), other_card_id=OTHER,
        other_trip_time=at("2024-02-03 08:30"), **STAFF)) == "ok"
    for card in (OWN, OTHER):
        server.travel(card, "07:10 in ns amf; 08:36 out ns gd; 09:30 in ns asd")
    server.cli("timetable", "import", ROOT / "demo/services.csv")
    server.clock("2024-03-05 12:00")
    server.flags += provider.flags
    server.restart(15)
    return lambda user: Web(server, provider.token(user))


def changes(admin):
    return admin.GetStatus()["position"]


def test_a_walk_over_every_method_shows_a_rider_its_own_card_only(as_user):
    rider, admin = as_user("anna"), as_user("root")
    assert {it.split("/")[1] for it in rider.GetSession()["methods"]} == (
        WITHOUT_A_CARD | set(WITH_A_CARD))
    before = changes(admin)
    for method in sorted(set(METHODS) - WITHOUT_A_CARD - {"StreamTaps"}):
        fields = METHODS[method].input_type.fields_by_name
        if method not in WITH_A_CARD:
            named = {"card_id": OWN} if "card_id" in fields else {}
            assert rider.reason(method, **named) == "role_not_allowed", method
            continue
        answers = [rider.attempt(method, card_id=card, **WITH_A_CARD[method])
                   for card in (OTHER, "no-such-card", "", "other -card", "own -card", OWN.upper())]
        assert answers[0][0] == "not_your_card" and answers.count(answers[0]) == 6, method
        assert rider.reason(method, card_id="unseen", **WITH_A_CARD[method]) == "unknown_card"
    assert changes(admin) == before

    others = admin.GetCard(card_id=OTHER)
    seen = {it: getattr(rider, it)() for it in WITHOUT_A_CARD}
    seen |= {it: getattr(rider, it)(card_id=OWN, **fields) for it, fields in WITH_A_CARD.items()}
    seen["revisions"] = rider.ListTrips(card_id=OWN, with_revisions=True)
    for secret in (OTHER, *STAFF.values()):
        assert secret not in json.dumps(seen)
    for method in ("ListEntries", "ListClaims"):
        assert STAFF["why"] in json.dumps(getattr(admin, method)(card_id=OWN))
    assert len(seen["ListOffers"]["offers"]) >= 2
    for method in ("FileCheckOutClaim", "FileDelayClaim"):
        assert seen[method]["result"]["outcome"] == "OUTCOME_OK", seen[method]
    assert admin.GetCard(card_id=OTHER) == others
    assert not admin.ListStaffActions(person="anna").get("actions")


def test_a_rider_sets_none_of_the_desks_fields(as_user):
    rider = as_user("anna")
    harmless = {"request_id", "card_id", "trip_time", "trip_number", "stop", "page_size",
                "page_token", "newest_first", "with_revisions", "from_date", "through_date",
                "state", "bill_number", "claim_number"}
    refused = set()
    for method, fields in WITH_A_CARD.items():
        for field in METHODS[method].input_type.fields:
            if field.name in harmless:
                continue
            value = {FieldDescriptor.TYPE_STRING: "ns", FieldDescriptor.TYPE_BOOL: True}.get(
                field.type, 2)
            assert rider.reason(method, card_id=OWN, **{**fields, field.name: value}) == (
                "role_not_allowed"), (method, field.name)
            refused.add(field.name)
    assert refused >= {"channel", "minutes", "cause", "ticket", "price_cents", "for_desk"}


def test_a_token_of_a_page_or_a_request_id_leads_to_no_other_card(as_user):
    anna, bram, admin = as_user("anna"), as_user("bram"), as_user("root")
    token = bram.ListTrips(card_id=OTHER, page_size=1)["nextPageToken"]
    assert anna.reason("ListTrips", card_id=OWN, page_token=token) == "invalid_field"
    claim = {"request_id": "same", "trip_time": FORGOTTEN, "stop": "ut"}
    first = bram.FileCheckOutClaim(card_id=OTHER, **claim)
    assert anna.reason("FileCheckOutClaim", card_id=OTHER, **claim) == "not_your_card"
    assert anna.FileCheckOutClaim(card_id=OWN, **claim)["claim"]["cardId"] == OWN
    assert admin.BlockCard(request_id="same", card_id=OWN)["result"] == {"outcome": "OUTCOME_OK"}
    again = bram.FileCheckOutClaim(card_id=OTHER, **claim)
    assert again["result"]["repeat"] and again["claim"] == first["claim"]


def test_the_history_of_a_lost_card_goes_to_whoever_has_the_new_one(as_user):
    finder, renewed = as_user("anna"), as_user("renewed")
    as_user("root").ReplaceCard(card_id=OWN, new_card_id="new-card")
    for method, fields in WITH_A_CARD.items():
        assert finder.reason(method, card_id=OWN, **fields) == "card_replaced", method
    trip = renewed.ListTrips(card_id="new-card")["trips"][-1]
    filed = renewed.FileCheckOutClaim(card_id="new-card", trip_number=trip["tripNumber"], stop="ut")
    assert (filed["result"]["outcome"], filed["claim"]["cardId"]) == ("OUTCOME_OK", OWN)


def test_a_rider_without_cards_sees_none_and_another_role_widens_only_its_own_methods(as_user):
    cardless, tom = as_user("cardless"), as_user("tom")
    assert cardless.reason("ListClaims", state="CLAIM_STATE_HELD") == "not_your_card"
    assert [tom.reason("GetCard", card_id=it) for it in (OWN, OTHER)] == ["ok", "not_your_card"]
    assert tom.reason("ListTariffVersions") == "ok"
    assert b"over the limit of 65536" in tom.post("GetCard", b"{}".ljust(70_000)).read()


def test_a_rider_has_a_rate_of_its_own(serve, provider):
    server = serve(*HTTP, *provider.flags, "--rider-rate", 1)
    anna, bram = (Web(server, provider.token(it)) for it in ("anna", "bram"))
    assert "rate_limited" in {anna.reason("GetSession") for _ in range(100)}
    assert bram.reason("GetSession") == "ok"


def test_the_fields_that_are_opened_to_riders_exist():
    (options,) = (it for it in MODULES if hasattr(it, "rider_fields"))
    for name, method in METHODS.items():
        opened = set(method.GetOptions().Extensions[options.rider_fields].split())
        assert opened <= set(method.input_type.fields_by_name), name
        assert ("card_id" in opened) == (name in WITH_A_CARD), name
