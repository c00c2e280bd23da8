"""Does the simulation with trains notice? Take one protection out at a time, and let it run."""

import sys
import tempfile
from collections.abc import Callable
from contextlib import ExitStack
from itertools import count
from pathlib import Path
from typing import Any, NamedTuple
from unittest.mock import patch

from fourfoot.cli.database import database
from fourfoot.cli.simulate import START
from fourfoot.runtime.lease import lease

STEPS_A_SEED, MOST_STEPS = 3000, 60_000


def _nothing(*_: object, **__: object) -> list[Any]:
    return []


def _only_until_acknowledged(authority: Any) -> list[Any]:
    from authorities.procedures.shared.emergency import desks_to_hear
    from authorities.queries.neighbours import emergencies_at

    return [one for one in emergencies_at(authority) if desks_to_hear(one)]


def _held_alone(railway: object, plan: Any) -> list[Any]:
    from protection.document import spans_of

    return spans_of(plan["held"])


def _without_others_clips(*parts: Any) -> Any:
    from protection.verdict import Picture

    return Picture(*parts[:3])


class Protection(NamedTuple):
    # Each function to replace, and what takes its place.
    removed: dict[str, Callable[..., Any] | property]
    # To save time, people ask only for these procedures, at these of the layout's busy places.
    procedures: str
    places: tuple[int, ...]


CROSSOVER, BRANCH, SPUR = 0, 1, 2
RULES, NP04 = "authorities.rules", "authorities.procedures.np04"
# By what it protects against.
PROTECTIONS = {
    "a clip that sends traffic the wrong way": Protection(
        {
            "protection.forced_routes.ForcedRoutes.require_right_direction": _nothing,
            "protection.checker.check.wrong_way_clips": _nothing,
            "protection.verdict.exposure._forced_by": _nothing,
        },
        "npr702 anpr702",
        (CROSSOVER,),
    ),
    "a signal that another relies on": Protection(
        {"authorities.models.authority.track_relied_on": _held_alone}, "npr701 npr702", (CROSSOVER,)
    ),
    "a train that has passed only one of two": Protection(
        {f"{RULES}.movements.keep_open": _nothing}, "npr701 npr702", (CROSSOVER,)
    ),
    "a shared clip": Protection(
        {f"{RULES}.hand_back.staying_checks": _nothing}, "npr701", (BRANCH,)
    ),
    "points that are needed both ways": Protection(
        {
            f"{RULES}.granting.require_same_lies": _nothing,
            f"{RULES}.exposure.Picture": _without_others_clips,
        },
        "npr702 anpr702",
        (BRANCH,),
    ),
    "an emergency that is only acknowledged": Protection(
        {"authorities.presenters.alerts.emergencies_at": _only_until_acknowledged},
        "npr701 anpr702",
        (SPUR,),
    ),
    "track that a replacement leaves out": Protection(
        {f"{RULES}.replacing.left_uncovered": _nothing}, "npr701", (SPUR,)
    ),
    "a move inside the limits": Protection(
        {f"{NP04}.departure.keep_open": _nothing}, "np04", (CROSSOVER,)
    ),
    "a clamp that has come off": Protection(
        {f"{NP04}.points.take_out_of_place": _nothing}, "np04", (SPUR,)
    ),
    "assisting traffic": Protection(
        {"authorities.procedures.npr720.assistance.Assistance.path": property(_nothing)},
        "npr701 npr720",
        (CROSSOVER,),
    ),
    "traffic that is inside from the start": Protection(
        {f"{RULES}.granting.record_already_inside": _nothing}, "np04", (SPUR,)
    ),
}


def is_noticed(name: str) -> bool:
    from fourfoot.simulation.physical.running import RailwayError
    from fourfoot.simulation.physical.shift import Shift
    from fourfoot.simulation.setting import simulated_clock
    from network.models import Network

    steps, (removed, procedures, places) = 0, PROTECTIONS[name]
    for seed in count(1):
        with ExitStack() as stack:
            for target, replacement in removed.items():
                stack.enter_context(patch(target, replacement))
            clock = stack.enter_context(simulated_clock(START))
            shift = Shift(f"Unprotected {Network.objects.count()}", clock, seed)
            shift.procedures, shift.places = tuple(procedures.split()), list(places)
            try:
                shift.run(STEPS_A_SEED)
            except RailwayError as error:
                print(f"{name}: step {steps + shift.steps}, seed {seed}. {error}", flush=True)
                return True
        if (steps := steps + shift.steps) >= MOST_STEPS:
            break
    print(f"{name}: NOT NOTICED in {steps} steps.", flush=True)
    return False


def main(words: list[str]) -> int:
    """With `words`, only the protections whose names have one of them."""
    chosen = [name for name in PROTECTIONS if not words or any(word in name for word in words)]
    with tempfile.TemporaryDirectory(prefix="fourfoot-") as folder:  # noqa: SIM117
        with lease(Path(folder), durable=False), database(Path(folder)):
            return [is_noticed(name) for name in chosen].count(False)


if __name__ == "__main__":
    sys.exit(1 if main(sys.argv[1:]) else 0)
