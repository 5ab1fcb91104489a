"""Drafts of the tariff, and its published versions."""
from harness import name, outcome

from .. import tariffs
from ..dates import date_text
from .registry import STAFF, step
from .taps import STATIONS


def pick_version(walk):
    """Its number and its files."""
    number = walk.random.randint(1, len(walk.versions))
    return number, tariffs.files_with(walk.versions[number - 1])


def fares_from(walk, account, first):
    return sum(trip.fare_cents for trip in walk.pages("ListTrips", "trips", card_id=account)
               if first <= trip.travel_date <= date_text(walk.now))


@step(1)
def withdraw_tariff(walk):
    if walk.chance(0.6):
        features = tariffs.pick_features(walk.random)
        walk.transcript.add(f"The next tariff has {features}.")
        walk.PublishTariff(files=tariffs.files_with(features), from_date=date_text(walk.now, 2))
        walk.versions.append(features)
    listed = walk.pages("ListTariffVersions", "versions")
    version = walk.random.choice([listed[-1], *listed[-2:]])
    wanted = "wrong_state" if version.HasField("withdrawn_time") else (
        "ok" if version.from_date > date_text(walk.now) else "too_late")
    answer = outcome(walk.WithdrawTariff(version=version.version, **STAFF))
    walk.require(answer == wanted, f"Withdrawing version {version.version} gives {answer}.")
    walk.wait_until_idle()


@step(1)
def simulate_tariff(walk):
    first = date_text(walk.now, -walk.random.choice([0, 3, 20]))
    _, files = pick_version(walk)
    *_, last = walk.server.SimulateTariff(files=files, from_date=first,
                                          through_date=date_text(walk.now))
    walk.successes["SimulateTariff"] += 1
    result = last.simulation
    booked = sum(fares_from(walk, account, first) for account in sorted(set(walk.cards.values())))
    walk.require(result.current_cents == booked,
                 f"A simulation finds {result.current_cents} from {first}, and the cards {booked}.")
    walk.require(result.draft_cents - result.current_cents
                 == result.paying_more.change_cents - result.paying_less.change_cents,
                 "The riders' changes in a simulation do not add up.")
    if len(walk.versions) == 1:
        walk.require(result.draft_cents == booked,
                     f"Simulating the tariff in force turns {booked} into {result.draft_cents}.")


@step(0.5)
def check_tariff(walk):
    number, files = pick_version(walk)
    walk.require(not walk.CheckTariff(files=files).mistakes,
                 f"Version {number} was published, and has mistakes.")


@step(0.5)
def simulate_fare(walk):
    origin, destination = walk.random.sample(STATIONS, 2)
    files = tariffs.files_with(walk.versions[walk.GetStatus().tariff_version - 1])
    answer = walk.SimulateFare(files=files, trip={
        "operator_id": "ns", "from_stop": origin, "to_stop": destination,
        "card_id": walk.pick_card()})
    walk.require(name(answer.draft_trip, "status") == "complete"
                 and answer.draft_trip.parts == answer.current_trip.parts,
                 "The tariff in force gives another quote as a draft.")


@step(0.5)
def suggest_products(walk):
    card = walk.pick_card()
    answer = walk.SuggestProducts(card_id=card, months=walk.random.choice([1, 3]))
    walk.require(answer.paid_fares_cents == fares_from(walk, walk.account_of(card),
                                                       answer.from_date),
                 f"The products for {card} are compared over other trips than its own.")
    totals = [option.total_cents for option in answer.options if option.price_known]
    walk.require(answer.options[0].total_cents == min(totals), "The cheapest is not the first.")


@step(0.5)
def fetch_and_compare_tariffs(walk):
    number, files = pick_version(walk)
    fetched = walk.pages("GetTariffFiles", "files", version=number)
    walk.require({it.name: it.content for it in fetched}
                 == {it["name"]: it["content"] for it in files},
                 f"Version {number} comes back with other files.")
    other, _ = pick_version(walk)
    found = walk.pages("CompareTariffs", "differences", before={"version": other},
                       after={"files": files}, page_size=1000)
    walk.require(bool(found) == (walk.versions[other - 1] != walk.versions[number - 1]),
                 f"Versions {other} and {number} are said to differ in {found}.")
