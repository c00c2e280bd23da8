"""GEN.39: a track signal that explodes throws fragments, so none lies by another's workers."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from datetime import timedelta
from typing import Any

from django.utils import timezone

from authorities.exceptions import RefusedError
from authorities.models import Authority
from authorities.queries.neighbours import live_on, others_of, surroundings_of
from network.assets import Span, outside, overlap
from network.kilometres import parse_km
from network.models import Version
from protection.document import PlacementDoc, PlanDoc, placements_of, plan_document, spans_of
from protection.ground import KEEP_CLEAR_M
from protection.plan import PlanRefusedError
from protection.request import NEIGHBOURS

# A request counts as a neighbour once it is to start this soon.
SOON = timedelta(hours=12)
# NPR701.P4 reaches this far from a worksite, and track signals keep clear of its ends.
_REACH_M = 1000 + KEEP_CLEAR_M


def _has_workers(one: Authority) -> bool:
    now = timezone.now()
    is_coming = one.is_booking and one.starts < now + SOON and now < one.ends
    return bool(one.plan["worksites"]) and (one.holds_track or is_coming)


def around_neighbours(
    version: Version, request: Mapping[str, Any], replaces: str
) -> dict[str, Any]:
    """What to add to a plan request so that it keeps clear of other authorities' workers.

    It is empty if they change nothing, or if no plan could keep clear. The protection then waits
    for them to leave.
    """
    railway, unmoved = version.railway, {**request, "moves": []}

    def spots(plan: PlanDoc) -> set[tuple[str, str, int]]:
        return {(p["track"], p["km"], p["track_signals"]) for p in placements_of(plan)}

    with suppress(PlanRefusedError):
        bare = plan_document(railway, unmoved)
        near = [one for span in spans_of(bare["held"]) for one in railway.around(span, _REACH_M)]
        listed = [
            {**site, "procedure": other.planned_as}
            for other in live_on(version.network).on(near)
            if _has_workers(other) and other.number != replaces.upper()
            for site in other.plan["worksites"]
            if overlap(spans_of([site]), near)
        ]
        added = {NEIGHBOURS: listed}
        if listed and spots(plan_document(railway, unmoved | added)) != spots(bare):
            return added
    return {}


def _by_workers(owner: Authority, placement: PlacementDoc, km: str, work: Authority) -> bool:
    if not (placement["track_signals"] and work.plan["worksites"]):
        return False
    spot = Span(placement["track"], parse_km(km), parse_km(km))
    return overlap(owner.railway.around(spot, KEEP_CLEAR_M), work.worksites)


def _must_move(owner: Authority, placement: PlacementDoc, km: str, work: Authority) -> str:
    close = [one for site in work.worksites for one in work.railway.around(site, KEEP_CLEAR_M + 1)]
    room = " or ".join(map(str, outside(spans_of(placement["band"]), close)))
    how = f"They may go within {room}." if room else f"{owner} needs a plan that replaces its own."
    return (
        f"The track signals of {owner} at {placement['track']} {km} km are within {KEEP_CLEAR_M} m "
        f"of the worksite of {work}, and must move before it is worked. {how}"
    )


def _in_the_way(owner: Authority, work: Authority, *, if_placed: bool) -> Iterator[str]:
    placed = owner.progress["placed"]
    for placement in owner.placements:
        km = placed.get(placement["id"], placement)["km"]
        if (placement["id"] in placed or not if_placed) and _by_workers(owner, placement, km, work):
            yield _must_move(owner, placement, km, work)


def _near(authority: Authority) -> list[Authority]:
    near = others_of(authority, live_on(authority.network).on(surroundings_of(authority)))
    return [one for one in near if one.holds_track or _has_workers(one)]


def what_must_move(authority: Authority) -> Iterator[tuple[Authority, str]]:
    """Both holders are told, from the later request on. Each message comes with the neighbour."""
    for other in _near(authority) if authority.is_booking and authority.is_live else []:
        for owner, work in ((authority, other), (other, authority)):
            yield from ((other, words) for words in _in_the_way(owner, work, if_placed=False))


def require_clear_of_workers(authority: Authority, placement: PlacementDoc, km: str) -> None:
    for other in _near(authority) if placement["track_signals"] else []:
        if other.has_started and _by_workers(authority, placement, km, other):
            raise RefusedError("GEN.39", _must_move(authority, placement, km, other), "seen")


def require_no_track_signals_by(work: Authority) -> None:
    holding = live_on(work.network).holding(surroundings_of(work))
    for other in others_of(work, holding):
        for words in _in_the_way(other, work, if_placed=True):
            raise RefusedError("GEN.39", f"{words} Ask {other.holder}.")
