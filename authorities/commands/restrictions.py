"""GEN.37: entering a restriction with no hand-back, and lifting any restriction."""

from collections.abc import Callable
from datetime import timedelta
from http import HTTPStatus
from typing import Any

from django.db import transaction
from django.db.models import Q
from django.utils import timezone

from authorities.alarms.desk_alarms import sound_at
from authorities.exceptions import (
    ConflictError,
    MalformedError,
    NotYoursError,
    RefusedError,
    UnknownError,
)
from authorities.locks import lock_tracks
from authorities.models import Authority, DeskAlarm, Restriction, procedure_for
from authorities.notifications import topics
from authorities.notifications.outbox import wake
from authorities.presenters.documents import restriction_document
from authorities.procedures.shared.ending import REASON
from authorities.procedures.shared.restrictions import NO_LONGER_NEEDED
from authorities.queries.lookups import find_network, lock_authority
from authorities.rules.locations import require_on_track
from authorities.times import on_the_clock
from authorities.workflow.attempts import Attempt
from authorities.workflow.checks import read_answers, require_answered
from authorities.workflow.fields import (
    DateTimeField,
    Field,
    IntegerField,
    Kilometre,
    YesOrNo,
    read_fields,
)
from authorities.workflow.idempotency import Reply, once, refuse
from authorities.workflow.orders import StepRequest
from authorities.workflow.parties import Standing
from network.assets import Span, overlap
from network.models import DeskKind, Network
from network.staffing import DESK_OF_ROLE
from people.models import User
from people.roles import Role
from protection.document import span_doc

RULE = "GEN.37"
# For this long after an authority ends, its holder can add a restriction that they forgot.
AFTERWARDS = timedelta(hours=24)
FIELDS = (
    Field("track", "Track"),
    Kilometre("from_km", "From km"),
    Kilometre("to_km", "To km"),
    IntegerField("speed", "Top speed (km/h)", required=False, limit=350),
    YesOrNo("closed", "Or is the track closed?", required=False),
    DateTimeField("expires", "It ends by itself at", required=False),
    Field("reason", "Reason", required=False, limit=500),
)


def _at_a_desk(
    user: User, network: Network, spans: list[Span] | None, roles: set[Role]
) -> Standing | None:
    """The person's standing at a desk that has some of this track. With no `spans`, at any."""
    desks = network.desk_holders if spans is None else topics.desks_over(network, spans)
    for role in sorted(roles & user.roles[network.name]):
        for kind, name in desks:
            if kind == DESK_OF_ROLE[role] and network.desk_holders.get((kind, name)) == user:
                return Standing(role.value, name)
    return None


def lifter(user: User, restriction: Restriction) -> Standing | None:
    network = restriction.network
    roles = {role for code in network.procedures for role in procedure_for(code).controller_roles}
    return _at_a_desk(user, network, restriction.spans, roles)


def _recorded(
    order: StepRequest,
    network: Network,
    name: str,
    title: str,
    take: Callable[[Attempt], Restriction],
) -> Reply:
    made = Attempt(order, name, network, network.version_in_force(), timezone.now(), title)
    try:
        with transaction.atomic():
            restriction = take(made)
    except RefusedError as refusal:
        return refuse(made, network.chain, refusal)
    made.title = f"{title}: {restriction}"
    made.accept(restriction.authority.number if restriction.authority else network.chain, {})
    wake([topics.everyone_on(network)])
    status = HTTPStatus.OK if restriction.lifted else HTTPStatus.CREATED
    return Reply(status, {"network": network.name, **restriction_document(restriction)})


def enter_restriction(order: StepRequest) -> Reply:
    def attempt() -> Reply:
        is_object = isinstance(order.data, dict) or order.body()
        network = find_network(order.user, is_object and order.data.get("network"))
        return _recorded(order, network, "enter_restriction", "Enter a restriction", _enter)

    return once(order, "restrictions", attempt)


def _enter(attempt: Attempt) -> Restriction:
    user, network, said = attempt.order.user, attempt.network, attempt.order.body()
    desk = _at_a_desk(user, network, None, {*DESK_OF_ROLE})
    if not (desk or Role.PROTECTION_OFFICER in user.roles[network.name]):
        raise NotYoursError("GEN.1", "A restriction is entered by a desk, or by a holder.")
    del said["network"]
    values = read_fields(FIELDS, said)
    span = Span.between(values["track"], values["from_km"], values["to_km"])
    for end in ("from_km", "to_km"):
        require_on_track(attempt.network_version.railway, span.track, values[end], end)
    if bool(values["speed"]) == bool(values["closed"]):
        raise MalformedError(RULE, "Give a top speed, or say that it is closed: one.", "speed")
    if values["expires"] and values["expires"] <= attempt.at:
        raise RefusedError(RULE, "That time has already passed. Check it.", "expires")
    # A movement that is being begun on this track either sees it or is seen by it.
    lock_tracks(network.name, [span.track])
    authority = None if desk else _held_lately(attempt, span)
    attempt.step(RULE, attempt.title, desk or Standing(Role.PROTECTION_OFFICER.value))
    restriction = Restriction.objects.create(
        network=network,
        authority=authority,
        text=_in_words(values, network),
        stretches=[span_doc(span)],
        given=attempt.at,
        speed=values["speed"],
        is_closure=bool(values["closed"]),
        expires=values["expires"],
        reason=values["reason"] or "",
    )
    others = [
        desk
        for desk in topics.desks_over(network, [span])
        if desk[0] is DeskKind.PANEL and network.desk_holders.get(desk) != user
    ]
    tell_of_restriction(restriction, "A new restriction", others)
    return restriction


def tell_of_restriction(
    restriction: Restriction, title: str, desks: list[tuple[DeskKind, str]]
) -> None:
    alarm = DeskAlarm(
        network=restriction.network,
        kind="restriction",
        rule=RULE,
        title=title,
        message=f"{restriction}. Tell any traffic that is nearing it.",
        raised=timezone.now(),
    )
    sound_at(alarm, desks, alarm.raised)


def _held_lately(attempt: Attempt, span: Span) -> Authority:
    lately = Q(ended=None) | Q(ended__gte=attempt.at - AFTERWARDS)
    for one in attempt.network.authorities.filter(lately, holder=attempt.order.user).order_by(
        "-pk"
    ):
        if one.is_booking and len(one.spells) > 1 and overlap([span], one.held):
            return lock_authority(one.pk)
    message = f"You have not held {span} in the last day. Ask the desk to enter it."
    raise NotYoursError("GEN.1", message)


def _in_words(values: dict[str, Any], network: Network) -> str:
    words = "Closed" if values["closed"] else f"{values['speed']} km/h"
    if values["expires"]:
        words += f" until {on_the_clock(values['expires'], network.zone)}"
    return f"{words}: {values['reason']}" if values["reason"] else words


def lift_restriction(pk: int, order: StepRequest) -> Reply:
    def attempt() -> Reply:
        found = Restriction.objects.filter(pk=pk, network__name__in=list(order.user.roles)).first()
        if found is None:
            raise UnknownError(None, "There is no such restriction on your networks.")
        if found.authority_id:
            lock_authority(found.authority_id)
        title = "Lift a restriction"
        return _recorded(order, found.network, "lift_restriction", title, lambda a: _lift(a, found))

    return once(order, f"restriction {pk}", attempt)


def _lift(attempt: Attempt, restriction: Restriction) -> Restriction:
    standing = lifter(attempt.order.user, restriction)
    if standing is None:
        raise NotYoursError("GEN.1", "Only the controller of that track lifts a restriction.")
    attempt.step("GEN.19", attempt.title, standing)
    if not Restriction.objects.filter(pk=restriction.pk, lifted=None).update(lifted=attempt.at):
        raise ConflictError("GEN.19", "That restriction has already been lifted.")
    said = attempt.order.body()
    answers = read_answers(said.pop("checks", None))
    read_fields([REASON], said)
    attempt.checks = [NO_LONGER_NEEDED]
    require_answered(attempt.checks, answers)
    restriction.lifted = attempt.at
    return restriction
