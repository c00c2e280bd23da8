"""Alarms at desks. Each sounds until it is acknowledged, and is escalated if it is ignored."""

from collections.abc import Iterable
from copy import copy
from datetime import datetime, timedelta
from typing import Any

from django.db import connection, transaction
from django.db.models import Exists, OuterRef, Q, QuerySet

from authorities.models import SUPERVISORS, Authority, DeskAlarm, Outbox
from authorities.notifications import topics
from authorities.notifications.outbox import wake
from authorities.progress import LiftStage
from authorities.states import State
from network.models import Desk, DeskKind, Network
from network.staffing import people_as
from people.models import User
from people.roles import Role
from records.ledger import append

Listener = tuple[str, str]
THE_SUPERVISORS: Listener = (SUPERVISORS, "")


def is_any_sounding() -> bool:
    """Whether any alarm anywhere is unacknowledged.

    Every desk's page asks this first, because the answer is nearly always no and the query is far
    quicker than `heard_by`.
    """
    with connection.cursor() as cursor:
        cursor.execute(
            "SELECT EXISTS (SELECT FROM authorities_sounding WHERE acknowledged IS NULL)"
        )
        return bool(cursor.fetchone()[0])


def heard_by(user: User) -> QuerySet[DeskAlarm]:
    """The alarms that this person has yet to acknowledge.

    A desk's alarms pass to its next holder.
    """
    same = {"network": OuterRef("network"), "kind": OuterRef("desk_kind"), "name": OuterRef("desk")}
    at_a_desk = Exists(Desk.objects.filter(holder=user, **same))
    supervised = Q(desk_kind=SUPERVISORS, network__name__in=user.networks_as(Role.SUPERVISOR))
    standing = DeskAlarm.objects.filter(acknowledged=None, network__name__in=list(user.roles))
    return standing.filter(supervised | at_a_desk)


def sound(
    authority: Authority, kind: str, rule: str, title: str, at: datetime, note: str = ""
) -> None:
    """Sound an alarm at each panel that the authority affects.

    An emergency sounds at its control areas too.
    """
    contact = authority.details["contact"]
    message = f"{authority}, {authority.where}, with {authority.holder} ({contact}). {note}".strip()
    alarm = DeskAlarm(
        network=authority.network,
        authority=authority,
        kind=kind,
        rule=rule,
        title=title,
        message=message,
        raised=at,
    )
    desks = topics.desks_of(authority)
    sound_at(alarm, [d for d in desks if kind == "emergency" or d[0] is DeskKind.PANEL], at)


def sound_after_step(authority: Authority, before: dict[str, Any], at: datetime) -> None:
    """Sound the alarms that a step has caused.

    This runs in the step's own transaction, so that they never wait for the worker.
    """
    was, now = before.get("progress", {}), authority.progress
    emergency = now.get("emergency")
    if emergency and emergency["at"] != was.get("emergency", {}).get("at"):
        said = f"Raised by {emergency['by']}. {emergency['what']}"
        sound(authority, "emergency", "GEN.26", "Emergency", at, said)
    if now.get("lift") == LiftStage.LIFTED != was.get("lift"):
        sound(authority, "blocking_lifted", "GEN.15", "Blocking lifted", at)
    if authority.is_report and authority.state == State.REPORTED:
        has_moved = (
            before and before["plan_request"]["worksites"] != authority.plan_request["worksites"]
        )
        note = authority.details["work"] + (". Its place has changed." if has_moved else "")
        if has_moved or before.get("state") != State.REPORTED:
            sound(authority, "report", "NPR720.W1", "Line obstructed", at, note)


def sound_at(alarm: DeskAlarm, desks: Iterable[Listener], at: datetime) -> None:
    network = alarm.network
    listeners = dict.fromkeys(one for desk in desks for one in _in_place_of(network, desk))
    for listener in listeners:
        own = copy(alarm)
        own.pk, (own.desk_kind, own.desk) = None, listener
        is_last = not network.desk_holders.get(listener)
        own.goes_up = None if is_last else at + timedelta(minutes=network.alarm_minutes)
        own.save()
    wake_listeners(network, listeners)


def _in_place_of(network: Network, desk: Listener) -> list[Listener]:
    """Where an alarm for this desk should sound: there or, if it is vacant, at the desk above.

    If that is vacant too, it sounds at both, and waits for the next holder.
    """
    if desk == THE_SUPERVISORS or people_at(network, desk):
        return [desk]
    above = _above(network, desk)
    return [above] if people_at(network, above) else [desk, above]


def people_at(network: Network, listener: Listener) -> list[User]:
    if listener == THE_SUPERVISORS:
        return people_as(network, Role.SUPERVISOR)
    holder = network.desk_holders.get(listener)
    return [holder] if holder and holder.is_active else []


def wake_listeners(network: Network, listeners: Iterable[Listener]) -> None:
    for person in {person for one in listeners for person in people_at(network, one)}:
        wake([topics.of_person(person.username)])


def _above(network: Network, desk: Listener) -> Listener:
    """Where to escalate: to a panel's Network Controller if that is someone else, and otherwise to
    the supervisors."""
    kind, name = desk
    if kind != DeskKind.PANEL:
        return THE_SUPERVISORS
    area = (DeskKind.AREA.value, network.version_in_force().railway.area_of_panel.get(name, ""))
    is_another = network.desk_holders.get(area) not in (None, network.desk_holders.get(desk))
    return area if is_another else THE_SUPERVISORS


def send_up_ignored(now: datetime) -> None:
    ignored = DeskAlarm.objects.filter(acknowledged=None, goes_up__lte=now)
    for pk in list(ignored.values_list("pk", flat=True)):
        with transaction.atomic():
            # Take the locks in the same order as a step: the authority, then its alarms and its
            # chain.
            Authority.objects.select_for_update(no_key=True, of=["self"]).filter(
                soundings=pk
            ).values_list("pk").first()
            if alarm := ignored.select_for_update().filter(pk=pk).first():
                _send_up(alarm, now)


def _send_up(alarm: DeskAlarm, now: datetime) -> None:
    network, authority = alarm.network, alarm.authority
    alarm.goes_up = None
    alarm.save()
    above = _above(network, (alarm.desk_kind, alarm.desk))
    alarm.ignored_at = f"{DeskKind(alarm.desk_kind).label} {alarm.desk}"
    sound_at(alarm, [above], now)
    title = f"{alarm.title}: not acknowledged at {alarm.ignored_at}"
    detail = {"title": title, "rule": alarm.rule, "to": above[1] or SUPERVISORS}
    chain = authority.number if authority else network.chain
    append(chain, "alarm_gone_up", {**detail, "flagged": "An alarm was ignored."}, at=now)
    wake([topics.of_chain(chain), topics.every_step_on(network)])
    if authority:
        Outbox.objects.create(authority=authority, due=now)


def silence(alarms: QuerySet[DeskAlarm], user: User, at: datetime) -> None:
    alarms.update(acknowledged=at, by=user)
    wake([topics.of_person(user.username)])
