"""Alarms that the clock raises: near and past the end time, and a movement left open."""

from datetime import datetime, timedelta

from django.db import transaction

from authorities.alarms.desk_alarms import sound
from authorities.models import AlarmKind, Authority
from authorities.notifications.outbox import announce, wake
from authorities.notifications.topics import woken_by
from authorities.queries.lookups import lock_authority
from authorities.states import State
from authorities.times import on_the_clock
from records.ledger import append

WARNING = timedelta(minutes=15)
ABOUT_TIME = (AlarmKind.ENDING_SOON, AlarmKind.OVERDUE)


def move_the_end(authority: Authority, ends: datetime) -> None:
    """Change the end time and delete its alarms. The next sweep raises any that are still due."""
    authority.ends = ends
    authority.alarms.filter(kind__in=ABOUT_TIME).delete()


def raise_alarm(
    authority: Authority, kind: AlarmKind, rule: str, now: datetime, note: str = ""
) -> None:
    _, is_new = authority.alarms.get_or_create(kind=kind, defaults={"raised": now})
    if is_new:
        detail = {"title": f"Alarm: {kind.label.lower()}", "rule": rule}
        append(authority.number, f"alarm_{kind.value}", detail, at=now)
        if kind.is_urgent:
            sound(authority, kind.value, rule, kind.label, now, note)
        announce(authority, now)


@transaction.atomic
def review(pk: int, now: datetime) -> Authority:
    """Raise an authority's alarms that are due, and queue another review at its next deadline."""
    authority = lock_authority(pk)
    authority.outbox.all().delete()
    since = authority.state_since
    authority.alarms.filter(kind=AlarmKind.MOVEMENT_OPEN, raised__lt=since).delete()
    if authority.state == State.REQUESTED and now <= authority.ends:
        authority.outbox.create(due=authority.ends + timedelta(seconds=1))
    elif authority.state == State.REQUESTED:
        # GEN.36: its officer's screen now says that its time has passed, and it leaves the queue.
        wake(woken_by(authority))
    if not authority.holds_track:
        return authority
    network, ends = authority.network, authority.ends
    deadlines = [ends - WARNING, ends]
    if now >= ends:
        note = f"It was due to end at {on_the_clock(ends, network.zone)}."
        raise_alarm(authority, AlarmKind.OVERDUE, "GEN.16", now, note)
    elif now >= ends - WARNING:
        raise_alarm(authority, AlarmKind.ENDING_SOON, "GEN.16", now)
    if authority.state == State.TRANSIT:
        deadlines.append(since + timedelta(minutes=network.movement_minutes))
        if now >= deadlines[-1]:
            note = f"{authority.moving} has been moving since {on_the_clock(since, network.zone)}."
            raise_alarm(authority, AlarmKind.MOVEMENT_OPEN, "GEN.28", now, note)
    if ahead := [deadline for deadline in deadlines if deadline > now]:
        authority.outbox.create(due=min(ahead))
    return authority
