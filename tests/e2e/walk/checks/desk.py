"""Adjustments are in the books as they were decided, and every change has its staff action."""
from collections import Counter

from harness import METHODS, name, outcome

ENTRY_KINDS = {"goodwill": "goodwill", "fine": "fine", "costs": "charge",
               "refund_share": "refund_share"}
APPROVAL_LIMIT = 10000


def check_adjustments(walk, account):
    adjustments = walk.pages("ListAdjustments", "adjustments", card_id=account.id)
    # A share that goes back to the card, as its refund has fallen, is of no adjustment.
    shares = [it for it in account.history.entries if name(it, "kind") == "refund_share"]
    entries = [it for it in account.history.entries if it.document_number or it not in shares]
    kept = Counter()
    for it in shares:
        kept[it.operator_id] += it.amount_cents if it.document_number else -it.amount_cents
    walk.require(min(kept.values(), default=0) >= 0,
                 f"{account.id} got more of a share back than it was charged: {kept}.")
    booked = [(entry.document_number, name(entry, "kind"), entry.operator_id, entry.amount_cents)
              for entry in entries if name(entry, "kind") in ENTRY_KINDS.values()]
    applied = [it for it in adjustments if name(it, "state") == "applied"]
    decided = [(it.adjustment_number, ENTRY_KINDS[name(it, "kind")], it.operator_id,
                it.amount_cents) for it in applied if name(it, "kind") in ENTRY_KINDS]
    walk.require(sorted(booked) == decided, f"The adjustments of {account.id} are {decided}, but "
                 f"its entries are {booked}.")
    walk.require(all(entry.who and entry.why for entry in entries
                     if name(entry, "kind") in ("waiver", *ENTRY_KINDS.values())),
                 f"An adjustment's entry of {account.id} does not say who and why.")
    for it in applied:
        label = f"Adjustment {it.adjustment_number} of {account.id}"
        walk.require(it.amount_cents <= APPROVAL_LIMIT or it.decided_by != it.who and it.decided_by
                     or not it.time.seconds, f"{label} lacks a second person.")
        if trip := account.history.trips.get(it.trip_number):
            off = sum(part.amount_cents for part in trip.parts
                      if part.adjustment_number == it.adjustment_number)
            whole = it.arithmetic.startswith("all of")
            walk.require(trip.fare_cents <= 0 or name(it, "kind") == "half_trip"
                         or not whole and off == -it.amount_cents, f"{label} no longer holds.")
        walk.require(not it.trip_time.seconds or any(
            trip.card_id == it.card_id for trip in account.trips) or it.trip_time.seconds
            >= walk.travel_kept_from(), f"{label} keeps the time of a trip that was dropped.")


def check_staff_actions(walk):
    actions = walk.pages("ListStaffActions", "actions")
    listed = Counter((it.time.seconds, it.method, it.outcome, it.who) for it in actions)
    made = Counter((time, method, outcome(response), getattr(request, "who", ""))
                   for time, method, request, response in walk.transcript.calls()
                   if "result" in response.DESCRIPTOR.fields_by_name and not response.result.repeat
                   and METHODS[method].containing_service.name != "TimetableService"
                   and not getattr(response, "dry_run", False) and time >= walk.money_kept_from())
    walk.require(not made - listed, f"These changes have no staff action: {made - listed}")
    walk.require(all(it.time.seconds >= walk.money_kept_from() for it in actions),
                 "A staff action is kept for too long.")
    walk.require(walk.pages("ListStaffActions", "actions", person="Second")
                 == [it for it in actions if it.person == "second"],
                 "One person's staff actions are not those in the whole list.")
