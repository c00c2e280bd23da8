"""Train describer positions, shown beside a desk's assurance. They warn, and answer no check."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import Any

from authorities.models import Authority, Position
from authorities.queries.live_cache import remembered
from authorities.rules.assurances import has_passed, where_people_go
from authorities.states import AWAITING_ISSUE, State
from database.compiled import Compiled
from network.assets import Direction, Span, merge_spans
from network.kilometres import format_km
from network.staffing import DESK_OF_ROLE
from network.text import spoken
from people.models import User

NEAR_M = 5000
OLD, FORGOTTEN = timedelta(minutes=2), timedelta(hours=12)
# The states in which a desk gives an assurance about traffic, or relies on one to issue.
_STATES = (State.REQUESTED, *AWAITING_ISSUE, State.SUSPENDED)
_on = Compiled(
    lambda pk, since: Position.objects.filter(network_id=pk, at__gt=since).order_by("key")
)


@dataclass(frozen=True)
class Sighting:
    train: str
    place: str
    at: datetime
    seconds: int
    warning: str

    @property
    def is_old(self) -> bool:
        return self.seconds >= OLD.total_seconds()

    @property
    def document(self) -> dict[str, Any]:
        return {**vars(self), "at": self.at.isoformat()}


def is_described(authority: Authority) -> bool:
    return authority.is_booking and authority.state in _STATES


def is_shown_to(user: User, authority: Authority) -> bool:
    """Whether this person sees train positions.

    Only desks do, because someone in the field might rely on them as a lookout.
    """
    roles = user.roles[authority.network.name]
    return is_described(authority) and not roles.isdisjoint(DESK_OF_ROLE)


def _last_traffic(authority: Authority) -> str:
    assurance = authority.progress.get("assurance")
    return (
        spoken(assurance["last_traffic"])
        if assurance and authority.state != State.SUSPENDED
        else ""
    )


def _lies_on(spans: Iterable[Span], one: Position) -> bool:
    return any(span.contains(one.track, one.m) for span in spans)


def watched_by(authority: Authority, positions: Iterable[Position]) -> list[Position]:
    """The positions near an authority, and that of the last traffic named, wherever it is."""

    def near() -> list[Span]:
        around = authority.railway.around
        return merge_spans(one for span in authority.held for one in around(span, NEAR_M))

    spans, named = remembered(authority, "described", near), _last_traffic(authority)
    return [one for one in positions if one.track and (one.key == named or _lies_on(spans, one))]


def sightings_for(authority: Authority, now: datetime) -> list[Sighting] | None:
    """The trains to show with an authority.

    None if positions do not matter in its state, or if no describer has been heard from.
    """
    known = _on(authority.network_id, now - FORGOTTEN) if is_described(authority) else []
    if not known:
        return None
    return [
        Sighting(
            one.train,
            f"{one.track} {format_km(one.m)} km",
            one.at,
            max(int((now - one.at).total_seconds()), 0),
            _warning(authority, one),
        )
        for one in watched_by(authority, known)
    ]


def _warning(authority: Authority, one: Position) -> str:
    worksites = where_people_go(authority)
    if _lies_on(worksites, one):
        return "is in the worksite"
    own = [span for span in worksites if span.track == one.track]
    is_past = bool(own) and all(has_passed(authority, span, one.track, one.m) for span in own)
    # On a two-way track, a train that is "past" may be on its way in.
    is_two_way = bool(own) and authority.railway.track(one.track).direction is Direction.BOTH
    if _lies_on(authority.held, one) and (is_two_way or not is_past):
        return "is inside the protection"
    if own and not is_past and one.key == _last_traffic(authority):
        return "was given as the last traffic, and has not passed the worksite"
    return ""


def notes_on(sightings: list[Sighting] | None) -> dict[str, Any]:
    """Notes for the record entry of a desk's step: the positions that the desk was being shown."""
    if sightings is None:
        return {}
    warnings = [f"{one.train} {one.warning}" for one in sightings if one.warning]
    flag = {"flagged": f"The train describer disagreed: {'; '.join(warnings)}."} if warnings else {}
    return {"described": [one.document for one in sightings], **flag}
