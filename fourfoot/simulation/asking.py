"""Requests and reports at random places, worded as an officer would word them."""

from datetime import datetime, timedelta
from itertools import pairwise
from random import Random
from typing import Any

from authorities.exceptions import RefusedError
from authorities.models import NOTICE, REPORT
from authorities.rules.planning import plan_on
from fourfoot.simulation.speech import train
from network.assets import Kind, Span
from network.models import Version
from network.railway import Railway
from protection.document import span_doc

WORK = ("Tamping", "Welding", "Rail grinding", "Sleeper renewal", "Drain clearing", "Inspection")


def gaps_on(railway: Railway) -> list[tuple[Span, str, str]]:
    """Each stretch between two signals that has room for a worksite, with their names."""
    gaps = []
    for track in sorted(railway.tracks):
        signals = railway.on(railway.extent(track), Kind.SIGNAL)
        gaps += [
            (Span(track, a.m, b.m), a.full_name, b.full_name)
            for a, b in pairwise(signals)
            if b.m - a.m > 600
        ]
    return gaps


def wording(
    version: Version, procedure: str, gap: tuple[Span, str, str], rng: Random, now: datetime
) -> dict[str, Any] | None:
    """None where the protection cannot be planned."""
    span, *between = gap
    from_m = span.from_m + rng.randrange(150, min(span.to_m - span.from_m - 400, 1500))
    asked: dict[str, Any] = {
        "procedure": "np04" if procedure == NOTICE else procedure,
        "worksites": [span_doc(Span(span.track, from_m, from_m + rng.randrange(50, 250)))],
    }
    named = {"network": version.network.name}
    if procedure == REPORT:
        disabled = {"cause": "disabled", "traffic": train(rng), "length_m": 200}
        return asked | named | rng.choice([disabled, {"cause": "obstruction"}])
    asked |= {"limits": [span_doc(span)]} if procedure == "npr701" else {}
    asked["reason"] = "The signals leave no other place"
    try:
        warnings = [one["code"] for one in plan_on(version, asked)["warnings"]]
    except RefusedError:
        return None
    own: dict[str, dict[str, Any]] = {
        "npr702": {"between": between},
        "npr701": {"between": between},
        "anpr702": {"location": between[0]},
    }
    starts = now + timedelta(minutes=rng.choice((0, 0, 0, 10, 70)))
    return {
        **asked,
        **named,
        **own.get(procedure, {"landmark": between[0]}),
        **({} if procedure == NOTICE else {"contact": f"Channel {rng.randrange(1, 9)}"}),
        "work": rng.choice(WORK),
        "accepted_warnings": warnings,
        "starts": starts.isoformat(),
        "ends": (starts + timedelta(hours=rng.choice((3, 6, 9, 12)))).isoformat(),
    }


def under(notice: str, drafted: dict[str, Any]) -> dict[str, Any]:
    return drafted | {"notice": notice, "contact": "Channel 1"}
