"""Times the console's page of a card, in headless Chromium."""
import json
import random
import shutil
import subprocess

from processes import ROOT


def pick_cards(cards: int, count: int, seed: int) -> list[str]:
    """The ids of so many of the cards that `tapledger load` has opened."""
    numbers = random.Random(seed).sample(range(cards), count)
    # As in load/riders.cc. Asking the server would bring the cards into its caches.
    return [f"load-{'b' if number % 10 < 2 else 'c'}{number:010}" for number in numbers]


def time_pages(origin: str, cards: list[str]) -> dict[str, list[float]]:
    """The sorted milliseconds of the `first` page, with an empty cache, and of those that were
    opened by `address` and by `search`."""
    chromium = shutil.which("chromium")
    if chromium is None:
        raise RuntimeError("chromium is not on the PATH")
    subprocess.run([ROOT / "console/tools/install"], check=True)
    printed = subprocess.run(["node", ROOT / "console/tools/time-cards.js", chromium, origin,
                              *cards], check=True, text=True, stdout=subprocess.PIPE).stdout
    return {way: sorted(times) for way, times in json.loads(printed).items()}
