"""Time a step, the desk and a search as history grows tenfold: `python -m bench.growth`."""

import argparse
import statistics
import sys
from typing import TYPE_CHECKING

from bench.browsing import time_page
from bench.figures import Figure, judge, say
from bench.serving import serving

if TYPE_CHECKING:
    from bench.working import Client

MOST_GROWTH, ROUNDS = 1.2, 8


def _medians(port: int, client: "Client", cookies: dict[str, str]) -> dict[str, float]:
    """Median times of a step and of each page, measured in alternation.

    The yardstick is a page that reads no history, so it shows how fast the machine was at the time.
    """
    pages = {"the desk": "/", "a search": "/audit/?text=welding", "the yardstick": "/networks/1/"}
    took: dict[str, list[float]] = {name: [] for name in pages}
    client.answers.clear()
    for _ in range(ROUNDS):
        lives = client.lives
        client.work(lambda lives=lives: client.lives > lives)  # type: ignore[misc]
        for name, address in [*pages.items()] * 8:
            took[name] += time_page(port, address, cookies.get(name, cookies["the desk"]), 1)[1]
    took["a step"] = [one.ms for one in client.answers]
    return {name: statistics.median(times) for name, times in took.items()}


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--entries", type=int, default=1_000_000)
    options = parser.parse_args()
    with serving() as port:
        from bench.auditing import settle
        from bench.history import LIVES, fill, play_lives
        from bench.shift import Shift, cookie_of
        from bench.working import hire
        from people.roles import Role

        shift = Shift(LIVES, 1)
        lives, (client,) = play_lives(shift), hire(shift, port, 1)
        cookies = {
            "the desk": cookie_of(shift.desks["L0 Panel 1"]),
            "a search": cookie_of(shift.appoint("auditor", Role.AUDITOR)),
        }
        found = []
        for entries in (options.entries // 10, options.entries):
            fill(lives, entries, 1)
            settle()
            found.append(_medians(port, client, cookies))
    few, many = found
    for name in few:
        say(f"{name}: {few[name]:.1f} ms, then {many[name]:.1f} ms")
    slowed = many.pop("the yardstick") / few["the yardstick"]
    growth = {name: many[name] / few[name] / slowed for name in many}
    return judge(
        [Figure(f"growth of {n}, over the yardstick's", x, MOST_GROWTH) for n, x in growth.items()]
    )


if __name__ == "__main__":
    sys.exit(main())
