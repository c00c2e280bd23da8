"""What does one verdict cost among 500 live authorities? Run: python -m bench.verdict"""

import os
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path
from time import perf_counter
from typing import TYPE_CHECKING

from bench.figures import Figure, judge, p95, say
from fourfoot.cli.database import database

if TYPE_CHECKING:
    from authorities.models import Authority
    from bench.shift import Shift

TWAS, TOAS, LINES, SEED, MOST_MS = 400, 100, 10, 1, 5

ACCEPTED = {"accepted_warnings": ["no_protecting_signal", "worksites_merged"]}


def _add_neighbours(shift: "Shift") -> None:
    """TOAs just past the worksites of TWAs, whose protecting signals lie behind those TWAs."""
    from fourfoot.demo.script import Job
    from network.kilometres import format_km
    from people.roles import Role

    officer = shift.appoint("neighbour", Role.PROTECTION_OFFICER)
    pairs = zip(shift.works, shift.places, strict=False)
    working = [pair for pair in pairs if pair[0].moves[0].name == "begin_transit"]
    for work, (line, way, m) in working[:TOAS]:
        start_m = m + (250 if way == "Down" else -100)
        ends = {"from_km": format_km(start_m), "to_km": format_km(start_m + 50)}
        site = (f"{line} {way}", ends["from_km"], ends["to_km"])
        limits = [{"track": site[0], **ends}]
        toa = Job(officer, "npr701", "Welding", site, limits=limits, **ACCEPTED)
        if any(one["name"] == "agree_joint" for one in toa.seen_by(work.job.officer)["actions"]):
            toa.take(work.job.officer, "agree_joint")
        toa.take(work.moves[-1].part, "confirm", last_traffic="2M10", last_traffic_place="The yard")


def _milliseconds(numbers: list[str], work_out: Callable[["Authority"], object]) -> list[float]:
    from authorities.queries.lookups import authority_numbered

    taken = []
    for number in numbers:
        # Read afresh, as for a page, so that nothing is remembered from an earlier verdict.
        authority = authority_numbered(number)
        assert authority
        began = perf_counter()
        work_out(authority)
        taken.append(1000 * (perf_counter() - began))
    return taken


def main() -> int:
    from authorities.models import Authority
    from authorities.presenters.documents import verdict_document
    from authorities.queries.live import live_rows
    from authorities.queries.live_cache import use_cache
    from authorities.queries.neighbours import neighbours_of
    from authorities.rules.exposure import exposures_of
    from bench.shift import Shift

    def for_a_screen(authority: Authority) -> object:
        use_cache(authority.network)
        return verdict_document(authority, authority.holder)

    shift = Shift(TWAS, SEED, LINES)
    _add_neighbours(shift)
    live = list(live_rows(shift.network.pk))
    at_work = [one for one in live if one.state in ("working", "transit")]
    beside = sum(bool(neighbours_of(one)) for one in at_work)
    say(f"{len(live)} live authorities: {len(at_work)} at work, {beside} of them with a neighbour")
    numbers = [one.number for one in at_work]
    _milliseconds(numbers[:5], for_a_screen)
    reading = _milliseconds(numbers[:20], lambda one: list(live_rows(one.network_id)))
    baseline = ("reading every live authority", p95(reading))
    return judge(
        [
            Figure(
                f"a verdict {what}, p95 (ms)",
                p95(_milliseconds(numbers * 3, how)),
                MOST_MS,
                baseline,
            )
            for what, how in (("for a screen", for_a_screen), ("in a step", exposures_of))
        ]
    )


if __name__ == "__main__":
    # Nothing in the environment may lead a benchmark to a real database.
    for variable in [one for one in os.environ if one.startswith(("FOURFOOT_", "DATABASE_URL"))]:
        del os.environ[variable]
    with tempfile.TemporaryDirectory(prefix="fourfoot-bench-") as scratch, database(Path(scratch)):
        sys.exit(main())
