"""The rows about a crash, and about the journal that servers share."""
import contextlib
import signal
import time

from processes import Postgres, wait_for
from rig import MILLION, OK_TAPS, Rig, await_taps, result_of


def recovery(rig: Rig) -> None:
    def seconds(it: Rig) -> float:
        taps = 7 * MILLION
        with it.server() as server, it.loading(server.address, MILLION, taps) as load:
            # The worst moment is in a checkpoint, with a whole buffer and more to read again.
            await_taps(server, load, 3 * MILLION)
            wait_for(lambda: server.metrics()["checkpoint_running"], 600)
            time.sleep(0.5)
            killed = time.monotonic()
            server.stop(signal.SIGKILL)
            server.start()
            taken = time.monotonic() - killed
            result_of(load, taps)
        return taken

    rig.compare("serving again after SIGKILL at full load", seconds, "s", at_most=15)


def replicated(rig: Rig) -> None:
    outages = []

    def rate(it: Rig) -> float:
        with contextlib.ExitStack() as stack:
            primary = Postgres()
            stack.callback(primary.remove)
            stack.callback(primary.with_synchronous_replica().remove)
            leader = stack.enter_context(it.server("--journal", primary.url()))
            result = it.load(leader.address, MILLION // 2, 3 * MILLION)
            standby = stack.enter_context(it.server("--journal", primary.url()))
            before = leader.metrics()[OK_TAPS]
            with it.loading(f"{leader.address},{standby.address}", 20_000, 40_000,
                            "--rate", 5000, "--batch", 10) as load:
                await_taps(leader, load, before + 20_000)
                leader.stop(signal.SIGKILL)
                outages.append(result_of(load, 40_000)["longest_silence_ms"] / 1000)
        return result["taps_per_second"]

    share = rig.compare("the journal on PostgreSQL with a synchronous replica", rate,
                        "a second") / rig.usual()
    rig.report("the same", f"{share:.2f} of the usual rate", "a third", share >= 1 / 3)
    rig.compare("taps taken again after the leader is killed",
                lambda it: outages[1 if it is rig else 0], "s", at_most=5)


ROWS = [recovery, replicated]
