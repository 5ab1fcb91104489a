"""Servers that share a journal, for the tests and the drills."""
import time

import grpc
from harness import assert_all_taps_are_there_once, counter, start_load
from processes import wait_for

END = "SELECT max(position) FROM tapledger_journal"


def pair(serve, url, *flags):
    leader = serve("--journal", url, "--buffer-mib", 2, *flags)
    standby = serve("--journal", url, "--buffer-mib", 3, *flags)
    assert leader.leads() and not standby.leads()
    return leader, standby


def under_load(servers, fault, taps=30000, rate=10000):
    """Runs `fault` amid a load, which must end with every acknowledged tap there once."""
    load = start_load(",".join(it.address for it in servers), "--cards", taps // 15, "--taps", taps,
                      "--rate", rate, "--batch", max(1, rate // 200))
    wait_for(lambda: servers[0].metrics()['taps_total{outcome="ok"}'] > rate / 2)
    fault()
    return assert_all_taps_are_there_once(load)


def assert_agree(*servers):
    position = max(it.GetStatus().position for it in servers)
    least = [("tapledger-position", str(position))]
    books = [it.GetTrialBalance(metadata=least) for it in servers]
    assert books[0].debit_cents > 0 and all(it == books[0] for it in books)


def seconds_until_a_write(servers, limit=90):
    """Asks each server in turn, without waiting for the answers, until one opens a card."""
    start, calls = time.monotonic(), []
    while not any(it.done() and it.code() == grpc.StatusCode.OK for it in calls):
        assert time.monotonic() - start < limit, [it.log.read_text() for it in servers]
        calls = [it for it in calls if not it.done() or it.code() == grpc.StatusCode.OK]
        for server in servers:
            request = server.request("OpenCard", card_id=f"probe-{next(counter)}",
                                     kind="CARD_KIND_BANK")
            calls.append(server.stub("OpenCard").future(request, timeout=limit))
        time.sleep(0.05)
    return time.monotonic() - start
