"""Build the bodies of requests and reports for random places on a network."""

from datetime import datetime, timedelta
from itertools import pairwise
from random import Random
from typing import Any

from authorities.exceptions import RefusedError
from authorities.models import Authority, procedure_for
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
    """The body of a request for a worksite in this gap, or None if it cannot be planned."""
    kind = procedure_for(procedure)
    span, *between = gap
    from_m = span.from_m + rng.randrange(150, min(span.to_m - span.from_m - 400, 1500))
    asked: dict[str, Any] = {
        "procedure": kind.planned_as,
        "worksites": [span_doc(Span(span.track, from_m, from_m + rng.randrange(50, 250)))],
    }
    named = {"network": version.network.name}
    if kind.is_report:
        disabled = {"cause": "disabled", "traffic": train(rng), "length_m": 200}
        return asked | named | rng.choice([disabled, {"cause": "obstruction"}])
    if kind.is_occupancy:
        asked["limits"] = [span_doc(span)]
    asked["reason"] = "The signals leave no other place"
    try:
        warnings = [one["code"] for one in plan_on(version, asked)["warnings"]]
    except RefusedError:
        return None
    starts = now + timedelta(minutes=rng.choice((0, 0, 0, 10, 70)))
    return {
        **asked,
        **named,
        **_location(kind, between),
        **({} if kind.is_notice else {"contact": f"Channel {rng.randrange(1, 9)}"}),
        "work": rng.choice(WORK),
        "accepted_warnings": warnings,
        "starts": starts.isoformat(),
        "ends": (starts + timedelta(hours=rng.choice((3, 6, 9, 12)))).isoformat(),
    }


def _location(kind: type[Authority], between: list[str]) -> dict[str, Any]:
    """Say where the work is, in whichever field the procedure's request has for that."""
    fields = {field.name for field in kind.request_fields}
    if "between" in fields:
        return {"between": between}
    return {"location" if "location" in fields else "landmark": between[0]}


def under(notice: str, drafted: dict[str, Any]) -> dict[str, Any]:
    """Turn the body that drafted an operating notice into a request under that notice."""
    return drafted | {"notice": notice, "contact": "Channel 1"}
