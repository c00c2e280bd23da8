"""Authorities as the mimic diagram and the control graph draw them."""

from collections.abc import Iterator, Sequence
from datetime import datetime

from authorities.history import spells_in
from authorities.models import Authority
from authorities.presenters.alerts import Alert, exposures_shown, opened_in
from authorities.queries.live_cache import remembered
from authorities.queries.neighbours import clashing_with
from authorities.states import ENDED, IN_FORCE, State
from authorities.times import time_left
from network.assets import Direction, Kind
from network.kilometres import parse_km
from protection.document import describe
from protection.mimic.graph import Booking, Period
from protection.mimic.standing import Block, Occupant, Placement

_TONES = {
    State.REQUESTED: "asked",
    State.WORKING: "go",
    State.TRANSIT: "stop",
    State.ISSUED: "caution",
    State.PROTECTED: "caution",
    State.BLOCKED: "caution",
}
_PERIODS = {
    State.ISSUED: "in-force",
    State.WORKING: "in-force",
    State.TRANSIT: "moving",
    State.SUSPENDED: "suspended",
}


def occupant_of(
    authority: Authority,
    address: str,
    at: datetime,
    alerts: Sequence[Alert] = (),
    *,
    is_chosen: bool = False,
    is_counting: bool = True,
) -> Occupant:
    state, progress = State(authority.state), authority.progress
    own = [alert.title for alert in alerts if alert.is_urgent and alert.number == authority.number]
    is_report, has_time = authority.is_report, authority.holds_track
    # An ended authority is drawn only for the blocking that it has left on.
    is_live = authority.is_live
    transit = progress.get("transit")
    tone = "stop" if own or is_report else _TONES.get(state, "held")
    placements = remembered(authority, "placements", lambda: _placements(authority))
    if state in (*IN_FORCE, State.TRANSIT) and exposures_shown(authority):
        tone, opened = "stop" if tone == "go" else tone, opened_in(authority)
        placements = [p._replace(is_placed=False) if p.id in opened else p for p in placements]
    return Occupant(
        number=authority.number,
        address=address,
        state=state.label if is_live else f"{state.label}, still blocked",
        tone=tone,
        holder=str(authority.holder),
        held=authority.held if is_live else [],
        worksites=authority.worksites if is_live else [],
        placements=placements,
        blocks=remembered(authority, "blocks", lambda: list(_blocks(authority))),
        time_left=time_left(authority.ends, at) if has_time else "",
        ends=authority.ends.isoformat() if has_time and is_counting else "",
        moving=authority.moving,
        way=Direction(transit["direction"]).sign if transit else 0,
        alarm=own[0] if own else "",
        is_chosen=is_chosen,
    )


def _placements(authority: Authority) -> list[Placement]:
    is_drawn = authority.is_live and authority.state != State.REQUESTED
    placed = authority.progress["placed"]
    return [
        Placement(
            p["track"],
            parse_km(placed[p["id"]]["km"] if p["id"] in placed else p["km"]),
            p["id"],
            describe(p),
            p["id"] in placed,
        )
        for p in (authority.placements if is_drawn else [])
    ]


def _blocks(authority: Authority) -> Iterator[Block]:
    for one in (one for one in authority.blocking if not one["off"]):
        for signal in authority.railway.named(f"{one['track']}/{one['signal']}", Kind.SIGNAL):
            yield Block(signal.track, signal.m, signal.name, one["is_lifted"])


def periods_of(authority: Authority, now: datetime) -> list[Period]:
    """An authority's periods on the control graph: what happened, then what is still booked.

    A request that ended without being confirmed has none.
    """
    periods = [
        Period(
            "reported" if authority.is_report else _PERIODS.get(spell.state, "held"),
            spell.state.label.lower(),
            spell.since,
            spell.until or now,
        )
        for spell in spells_in(authority.spells)
        if spell.state not in (State.REQUESTED, *ENDED)
    ]
    if paper := [datetime.fromisoformat(at) for at in authority.progress.get("on_paper", [])]:
        entered = datetime.fromisoformat(authority.spells[0][1])
        periods.insert(0, Period("in-force", "on paper", paper[0], [*paper, entered][1]))
    if authority.state == State.REQUESTED:
        return [Period("asked", "requested", authority.starts, authority.ends)]
    if authority.holds_track and authority.ends > now:
        periods.append(Period("booked", "still to run", now, authority.ends))
    return periods


def booking_of(authority: Authority, now: datetime) -> Booking:
    tracks = ", ".join(dict.fromkeys(span.track for span in authority.worksites))
    is_overdue = authority.holds_track and authority.ends <= now
    return Booking(
        authority.number,
        authority.get_absolute_url(),
        f"{tracks}: {State(authority.state).label.lower()}{', OVERDUE' if is_overdue else ''}",
        authority.held,
        periods_of(authority, now),
        frozenset(other.number for other in clashing_with(authority)),
    )
