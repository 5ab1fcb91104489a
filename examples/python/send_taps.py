"""Streams a trip's two taps to a server, and reads the card's balance.

Generate the client first, and then run this with the server's address:

    protoc -I proto --python_out=examples/python --grpc_out=examples/python \\
        --plugin=protoc-gen-grpc=/usr/bin/grpc_python_plugin proto/tapledger/v1/*.proto
    python3 examples/python/send_taps.py 127.0.0.1:7464
"""
import sys
import time
import uuid
from typing import Any, Iterator

import grpc
from tapledger.v1 import card_service_pb2, card_service_pb2_grpc, result_pb2, tariff_pb2
from tapledger.v1 import tap_service_pb2, tap_service_pb2_grpc


def trip(card: str) -> Iterator[Any]:
    """One message for each tap. A real validator stores its count, and never uses one twice."""
    now = int(time.time())
    gates = [("ut", tap_service_pb2.DIRECTION_IN, now - 1800),
             ("asd", tap_service_pb2.DIRECTION_OUT, now)]
    for stop, direction, seconds in gates:
        tap = tap_service_pb2.Tap(card_id=card, time={"seconds": seconds}, direction=direction,
                                  operator_id="ns", stop=stop,
                                  device_id=f"{card}-{stop}", sequence=1)
        yield tap_service_pb2.StreamTapsRequest(taps=[tap])


def main(address: str) -> None:
    card = f"example-{uuid.uuid4().hex[:8]}"
    with grpc.insecure_channel(address) as channel:
        cards = card_service_pb2_grpc.CardServiceStub(channel)
        cards.OpenCard(card_service_pb2.OpenCardRequest(
            request_id=f"open-{card}", card_id=card, kind=tariff_pb2.CARD_KIND_PERSONAL,
            amount_cents=5000))

        # An answer means that the tap is on disk. Until then, keep it and send it again.
        for answer in tap_service_pb2_grpc.TapServiceStub(channel).StreamTaps(trip(card)):
            for result in answer.results:
                print(result_pb2.Outcome.Name(result.outcome), result.balance_cents)

        found = cards.GetCard(card_service_pb2.GetCardRequest(card_id=card)).card
        print(f"balance: {found.balance_cents} cents")


if __name__ == "__main__":
    main(sys.argv[1] if len(sys.argv) > 1 else "127.0.0.1:7464")
