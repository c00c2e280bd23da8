"""GEN.29 to GEN.32: the picture of an authority's neighbourhood, and who is exposed in it."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from datetime import datetime

from django.db import transaction

from authorities.alarms.deadlines import raise_alarm
from authorities.exceptions import RefusedError
from authorities.models import AlarmKind, Authority
from authorities.progress import BlockingChange, LiftStage
from authorities.queries.lookups import lock_authority
from authorities.queries.neighbours import bearing_on, live_on, neighbours_of, paired_with
from authorities.rules.blocking import asked_to_be
from authorities.rules.workgroups import LOCKED_ON, groups_at
from authorities.states import State
from network.assets import overlap
from network.kilometres import format_km
from protection.document import describe
from protection.plan import Item
from protection.verdict import (
    Barrier,
    BarrierState,
    Cause,
    Exposure,
    Movement,
    People,
    Picture,
    exposures,
)
from protection.verdict.barriers import barriers_of, runs_either_way

LIFTED = (LiftStage.AGREED, LiftStage.LIFTED)


def exposures_of(authority: Authority, others: Sequence[Authority] | None = None) -> list[Exposure]:
    """`others` are those that bear on it, if the caller has read them already."""
    others = bearing_on(authority) if others is None else others
    people = People(
        authority.number,
        authority.stretches,
        barriers_now(authority, others),
        authority.held,
        runs_either_way(authority.plan),
    )
    clips = [
        one
        for other in others
        for one in other.barriers
        if one.points and one.placement in other.progress["placed"]
    ]
    railway, everyone = authority.railway, [people]
    if any(alarm.kind == AlarmKind.PLAN_DIFFERS for alarm in authority.standing_alarms):
        # The network has changed here, so judge its barriers on the track as it now lies.
        railway = live_on(authority.network).railway
        now = {one.placement: one.points for one in barriers_of(railway, authority.plan)}
        laid = [replace(one, points=now[one.placement]) for one in people.barriers]
        everyone = [replace(people, barriers=laid)]
        # Markers do not make up for a new way into a TOA's limits.
        if authority.is_occupancy and not exposures(Picture(authority.railway, [_limits(people)])):
            everyone.append(_limits(everyone[0]))
    found = exposures(Picture(railway, everyone, list(_movements(authority, others)), clips))
    # A warning, such as an outer Handsignaller, stops nothing, and work needs it all the same.
    barriers = {one.placement for one in people.barriers}
    return found + [
        Exposure(authority.number, Cause.BARRIER_MISSING, f"Not in place: {describe(placement)}.")
        for placement in authority.unplaced
        if placement["id"] not in barriers
    ]


def _limits(people: People) -> People:
    closing = [one for one in people.barriers if one.key[0] != Item.WORKSITE_MARKER]
    return replace(people, places=people.held, barriers=closing)


def barriers_now(authority: Authority, others: Sequence[Authority]) -> list[Barrier]:
    """GEN.30: a barrier that anyone has opened is open for all who rely on it."""
    opened = {
        barrier.key: one.moving
        for one in (*others, authority)
        if one.moving
        for barrier in one.barriers
        if one.opens(barrier)
    }
    is_lifted = authority.progress.get("lift") in LIFTED

    def as_it_stands(barrier: Barrier) -> Barrier:
        placed = authority.progress["placed"].get(barrier.placement)
        if barrier.placement and not placed:
            return replace(barrier, state=BarrierState.NOT_PLACED)
        if placed and placed["km"] != (planned_km := format_km(barrier.m)):
            barrier = replace(barrier, name=barrier.name.replace(planned_km, placed["km"]))
        if barrier.key in opened:
            return replace(barrier, state=BarrierState.OPEN, open_for=opened[barrier.key])
        # A lift opens only its own signals: blocking that another needs stays on (GEN.14).
        if is_lifted and barrier.key[0] == Item.SIGNAL_AT_STOP:
            return replace(barrier, state=BarrierState.OPEN, open_for="other traffic")
        return barrier

    return list(map(as_it_stands, authority.barriers))


def _movements(authority: Authority, others: Sequence[Authority]) -> Iterator[Movement]:
    progress, everywhere = authority.progress, authority.relied
    if authority.moving:
        yield Movement(f"{authority.moving} is moving.", everywhere)
    if progress.get("lift") in LIFTED:
        yield Movement("Blocking lifted: traffic may come.", everywhere)
    for panel in sorted({one.panel for one in asked_to_be(authority, BlockingChange.ON)}):
        yield Movement(f"The blocking is not yet on at {panel}.", everywhere)
    if following := progress.get("following"):
        yield Movement(f"{following} has not passed.", everywhere)
    for one in progress.get("open_movements", []):
        yield Movement(f"{one['traffic']} is not yet reported past or stopped.", everywhere)
    for other in others:
        clearance = other.progress.get("clearance")
        if clearance and authority.number in clearance["given"]:
            yield Movement(f"{clearance['traffic']} is cleared to pass.", everywhere)
        elif other.moving and overlap(other.path, everywhere):
            # Behind a barrier, nothing that it has is sure to stop it short of the people.
            yield Movement(f"{other.moving} is moving under {other}.", everywhere)


def has_people_out(authority: Authority) -> bool:
    """Whether anyone may be working. A holder who has signed nobody on may still have a gang."""
    is_signed_on = any(not worker["is_clear"] for worker in authority.progress["workers"])
    return authority.state == State.WORKING or is_signed_on or bool(groups_at(authority, LOCKED_ON))


@contextmanager
def exposing_nobody(authority: Authority) -> Iterator[None]:
    """Refuse the step inside this, if it would expose the people of another authority who are
    protected now, and whose holder has not cleared it."""
    near = _near(authority)
    acting = [authority, *paired_with(authority)] if near else []
    safe = {one.pk for one in near if not exposures_of(one, acting)}
    yield
    cleared = authority.progress.get("clearance", {"given": []})["given"]
    for other in _near(authority) if safe else []:
        if other.pk in safe and other.number not in cleared:
            for exposure in exposures_of(other, [authority]):
                message = (
                    f"That would expose the people of {other} at {other.where}. {exposure.reason} "
                    f"{other.holder} ({other.details['contact']}) must first report them clear, "
                    "and clear the movement."
                )
                raise RefusedError("GEN.29", message)


def _near(authority: Authority) -> list[Authority]:
    return [one for one in neighbours_of(authority) if has_people_out(one)]


def unexpected(authority: Authority, found: Sequence[Exposure]) -> list[Exposure]:
    """Those that call for an alarm: work has started, and nobody chose to expose its people."""
    if not authority.has_started:
        return []
    return [one for one in found if one.cause in (Cause.BARRIER_MISSING, Cause.ROUTE_OPEN)]


def alarm_if_exposed(authority: Authority, now: datetime) -> None:
    """The authority is locked. The alarm sounds once, until its people are protected again."""
    if authority.holds_track and (found := unexpected(authority, exposures_of(authority))):
        raise_alarm(authority, AlarmKind.EXPOSED, "GEN.29", now, found[0].reason)
    else:
        authority.alarms.filter(kind=AlarmKind.EXPOSED).delete()


@transaction.atomic
def review_protection(pk: int, now: datetime) -> None:
    alarm_if_exposed(lock_authority(pk), now)
