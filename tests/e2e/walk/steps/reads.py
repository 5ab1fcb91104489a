"""The reads that no other step or check makes."""
from harness import name

from ..dates import stamp, trip_start
from .claims import INCOMPLETE, pick_claim
from .registry import step
from .taps import SERVICES, stops_of


@step(0.5)
def get_cards(walk):
    answer = walk.BatchGetCards(card_ids=[*walk.cards, "stranger"])
    walk.require([card.card_id for card in answer.cards] == list(walk.cards)
                 and answer.unknown_card_ids == ["stranger"], "BatchGetCards finds other cards.")


@step(0.2)
def get_session(walk):
    walk.require(walk.GetSession().time_zone == walk.GetStatus().time_zone,
                 "GetSession gives another time zone than GetStatus.")


@step(0.5)
def get_card_records(walk):
    card = walk.pick_card()
    whole = walk.GetCardRecords(card_id=card)
    for items in ("events", "review_taps"):
        paged = walk.pages("GetCardRecords", items, card_id=card, page_size=3)
        walk.require(paged == list(getattr(whole, items)),
                     f"The {items} of {card} differ when they are read in pages.")


@step(0.5)
def quote_fare(walk):
    operator, line = walk.random.choice(SERVICES)
    origin, destination = walk.random.sample(stops_of(line), 2)
    trip = walk.QuoteFare(operator_id=operator, line=line, from_stop=origin, to_stop=destination,
                          card_id=walk.pick_card()).trip
    walk.require(sum(part.amount_cents for part in trip.parts) == trip.fare_cents,
                 "The parts of a quoted fare do not add up.")


@step(0.5)
def quote_by_the_names_that_a_search_gives(walk):
    operator, line = walk.random.choice(SERVICES)
    lines = [it.line for it in walk.pages("ListLines", "lines", operator_id=operator)]
    walk.require(not line or line in lines, f"Line {line} is not listed.")
    codes = walk.random.sample(stops_of(line), 2)
    names = [walk.pages("ListStops", "stops", operator_id=operator, query=it)[0].name
             for it in codes]
    by_code, by_name = (walk.QuoteFare(operator_id=operator, line=line, from_stop=origin,
                                       to_stop=destination)
                        for origin, destination in (codes, names))
    walk.require(by_code == by_name, f"A quote for {names} is not that for {codes}.")


@step(0.5)
def get_claim(walk):
    if fields := pick_claim(walk):
        claim = walk.GetClaim(**fields).claim
        walk.require(claim.claim_number == fields["claim_number"], "GetClaim gives another claim.")


@step(0.7)
def suggest_stops(walk):
    listed = walk.pages("ListTrips", "trips", card_id=walk.pick_card())
    if trip := walk.pick([it for it in listed if name(it, "status") in INCOMPLETE]):
        answer = walk.SuggestStops(card_id=trip.card_id, trip_time=stamp(trip_start(trip)))
        walk.require(len(answer.suggestions) <= 3, "There are more than three suggestions.")


@step(0.5)
def list_what_needs_attention(walk):
    for trip in walk.pages("ListUnpricedTrips", "trips"):
        walk.require(name(trip, "status") == "unpriced", "A priced trip is listed as unpriced.")
    for claim in walk.pages("ListClaims", "claims", state="CLAIM_STATE_HELD"):
        walk.require(name(claim, "state") == "held", "A decided claim is in the review queue.")
    seen = {(sent.tap.device_id, sent.tap.sequence) for sent in walk.taps.sent.values()}
    for gap in walk.pages("ListSequenceGaps", "gaps"):
        walk.require(seen.isdisjoint((gap.device_id, it) for it in range(gap.first, gap.last + 1)),
                     f"A tap that {gap.device_id} has sent is listed as a gap.")


@step(0.5)
def count_the_queues(walk):
    counts = walk.CountQueues()
    for count, listed in [
            (counts.held_claim_count, walk.pages("ListClaims", "claims", state="CLAIM_STATE_HELD")),
            (counts.held_adjustment_count, walk.pages("ListAdjustments", "adjustments")),
            (counts.review_tap_count, walk.pages("ListReviewTaps", "taps")),
            (counts.unpriced_trip_count, walk.pages("ListUnpricedTrips", "trips")),
            (counts.sequence_gap_count, walk.pages("ListSequenceGaps", "gaps"))]:
        walk.require(count == len(listed), f"A queue is counted as {count}, and holds {listed}.")


@step(0.5)
def watch_the_network(walk):
    traffic = walk.GetTraffic(step_seconds=3600, point_count=1000)
    walk.require(sum(it.accepted_count for it in traffic.points)
                 == sum(it.tap_count for it in traffic.lateness),
                 "The bands of lateness do not add up to the accepted taps.")
    heard = {it.device_id for it in walk.pages("ListValidators", "validators", page_size=2)}
    walk.require(len(heard) == walk.ListValidators().validator_count,
                 "The validators are not as many as they are counted.")
    walk.require([name(it, "state") for it in walk.ListServers().servers] == ["leader"],
                 "The one server does not lead.")


@step(0.5)
def get_catalogue(walk):
    catalogue = walk.GetCatalogue()
    walk.require(catalogue.tariff_version == walk.GetStatus().tariff_version
                 and {it.operator_id for it in catalogue.operators} >= {it[0] for it in SERVICES},
                 "The catalogue is not that of the tariff in force.")


@step(0.5)
def list_tariff_versions(walk):
    walk.require(len(walk.pages("ListTariffVersions", "versions")) == len(walk.versions),
                 "The tariff versions are not those that were published.")


@step(1)
def follow_the_deny_list(walk):
    """A validator that resumes from its cursor comes to have the list that the cards show."""
    denied = {card.card_id: card.denied for card in walk.pages("ListCards", "cards") if card.denied}
    call = walk.server.stub("WatchDenyList")(
        walk.request("WatchDenyList", cursor=walk.deny_cursor), timeout=30)
    # The stream never ends by itself, so a list that stays wrong ends in its deadline.
    while walk.deny_list != denied or not walk.deny_cursor:
        message = next(call)
        changes = {change.card_id: change.reason for change in message.changes}
        merged = changes if message.reset else {**walk.deny_list, **changes}
        walk.deny_list = {card: reason for card, reason in merged.items() if reason}
        walk.deny_cursor = message.cursor
        walk.successes["WatchDenyList"] += 1
    call.cancel()
