"""Times the statements of the cards that `tapledger load` has opened."""
import sys
import time

import card_page
from processes import ROOT, ServerProcess


def time_statements(server: ServerProcess, cards: int, count: int) -> list[float]:
    """The sorted milliseconds of the calls behind `tapledger statement`, for so many cards."""
    # It needs the Python gRPC client, which few rows do.
    sys.path.insert(0, str(ROOT / "tests/e2e"))
    import grpc
    from harness import Api
    api = Api(grpc.insecure_channel(server.address, [("grpc.enable_http_proxy", 0)]))
    times = []
    for card in card_page.pick_cards(cards, count + 1, seed=1):
        began = time.monotonic()
        api.GetCard(card_id=card)
        if not api.pages("ListTrips", "trips", card_id=card):
            raise RuntimeError(f"card {card} has no trips")
        for what in ("Entries", "Orders", "Claims", "Bills", "Payouts", "Adjustments"):
            api.pages(f"List{what}", what.lower(), card_id=card)
        times.append(1000 * (time.monotonic() - began))
    # The first had to connect.
    return sorted(times[1:])
