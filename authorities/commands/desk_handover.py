"""GEN.25: a desk changes hands. It has exactly one holder throughout."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from http import HTTPStatus
from typing import Any

from django.db.models import Q, QuerySet
from django.utils import timezone

from authorities.exceptions import NotYoursError, RefusedError, UnknownError
from authorities.locks import lock_network
from authorities.models import Block
from authorities.notifications import topics
from authorities.notifications.outbox import wake
from authorities.presenters.alerts import alarms_of
from authorities.presenters.documents import action_document
from authorities.procedures.shared.ending import REASON
from authorities.procedures.shared.handover import TO
from authorities.rules.paper_claims import claims_on
from authorities.rules.relieving import lapse_assurances
from authorities.rules.restrictions import standing_on
from authorities.states import LIVE
from authorities.workflow.attempts import Attempt
from authorities.workflow.checks import Check, read_answers, require_answered
from authorities.workflow.fields import Field, read_fields
from authorities.workflow.idempotency import Reply, once, refuse, require_current
from authorities.workflow.orders import Command, StepRequest
from authorities.workflow.parties import Standing
from network.models import Desk, DeskKind
from network.staffing import DESK_OF_ROLE
from people.models import User
from people.roles import Role

RULE = "GEN.25"


@dataclass(frozen=True)
class DeskStep:
    name: str
    title: str
    is_for: Callable[[Desk, User], bool]
    # Returns the desk's holder and its relief, as they are to be.
    take: Callable[[Desk, User, dict[str, Any]], tuple[User | None, User | None]]
    fields: tuple[Field, ...] = ()
    checks: Callable[[Desk], list[Check]] = lambda desk: []
    flag: str = ""


def what_is_on(desk: Desk) -> list[Check]:
    """The checks that a relief answers to take a desk: its authorities, alarms, blocks and
    restrictions.

    An authority's check id includes its version, so one that changes must be accepted again.
    """
    mine = {"panels" if desk.kind == DeskKind.PANEL else "areas": [desk.name]}
    found = desk.network.authorities.with_related().filter(
        **{f"{k}__contains": v for k, v in mine.items()}
    )
    checks = []
    standing = found.filter(
        Q(is_closed=False), Q(state__in=LIVE) | Q(progress__has_key="emergency")
    )
    for one in standing.prefetch_related("alarms").order_by("pk"):
        one.network = desk.network
        text = f"{one} is {one.state.replace('_', ' ')} at {one.where}, with {one.holder}."
        checks.append(Check(f"authority_{one.pk}_{one.version}", text))
        for alarm in alarms_of(one):
            if alarm.number == one.number:
                checks.append(
                    Check(f"alarm_{one.pk}_{alarm.kind}", f"{alarm.title}: {alarm.message}")
                )
    for block in Block.objects.filter(authority__in=found).select_related("authority"):
        if desk.kind == DeskKind.AREA or block.panel == desk.name:
            how = "lifted at" if block.is_lifted else "on"
            text = f"Blocking is {how} {block}, for {block.authority}."
            checks.append(Check(f"block_{block.pk}", text))
    for restriction in standing_on(desk.network):
        if (desk.kind, desk.name) in topics.desks_over(desk.network, restriction.spans):
            checks.append(Check(f"restriction_{restriction.pk}", f"Restriction: {restriction}."))
    for claim in claims_on(desk.network):
        if (desk.kind, desk.name) in topics.desks_over(desk.network, claim.spans):
            checks.append(Check(f"paper_{claim.pk}", str(claim)))
    return [*checks, Check("desk", f"I take {desk}, and nothing else is on it.")]


def _role_for(desk: Desk, user: User) -> Role | None:
    held = user.roles.get(desk.network.name, ())
    return next(
        (role for role, kind in DESK_OF_ROLE.items() if kind == desk.kind and role in held), None
    )


def _named(desk: Desk, by: User, name: str) -> User:
    user = User.objects.filter(username=name, is_active=True).first()
    if user is None or user in (desk.holder, by) or not _role_for(desk, user):
        raise RefusedError(RULE, f"{name} is not another person who may work {desk}.", "to")
    return user


def _give_contact(desk: Desk, user: User, said: dict[str, Any]) -> tuple[User | None, User | None]:
    desk.contact = said["contact"]
    return desk.holder, desk.relief


STEPS = (
    DeskStep(
        "hand_over",
        "Offer the desk to your relief",
        lambda desk, user: desk.holder == user,
        lambda desk, user, said: (user, _named(desk, user, said["to"])),
        (TO,),
    ),
    DeskStep(
        "accept_handover",
        "Take over the desk",
        lambda desk, user: desk.relief == user and _role_for(desk, user) is not None,
        lambda desk, user, said: (user, None),
        checks=what_is_on,
    ),
    DeskStep(
        "withdraw_handover",
        "Withdraw the offer",
        lambda desk, user: desk.relief is not None and user in (desk.holder, desk.relief),
        lambda desk, user, said: (desk.holder, None),
    ),
    DeskStep(
        "give_contact",
        "Say how to reach the desk",
        lambda desk, user: desk.holder == user,
        _give_contact,
        (Field("contact", "Phone number or radio channel"),),
    ),
    DeskStep(
        "take_over",
        "Give the desk to someone else",
        lambda desk, user: Role.SUPERVISOR in user.roles[desk.network.name],
        lambda desk, user, said: (_named(desk, user, said["to"]), None),
        (TO, REASON),
        lambda desk: [
            Check("abandoned", "Nobody is working this desk, or its holder cannot go on.")
        ],
        flag="A supervisor gave a desk to someone else.",
    ),
)


def desks_seen_by(user: User) -> QuerySet[Desk]:
    seen = Desk.objects.filter(network__name__in=list(user.roles))
    return seen.select_related("network", "holder", "relief")


def find_desk(user: User, pk: int) -> Desk:
    desk = desks_seen_by(user).filter(pk=pk).first()
    if desk is None:
        raise UnknownError(None, "There is no such desk on your networks.")
    return desk


def steps_for(desk: Desk, user: User) -> Iterator[DeskStep]:
    return (step for step in STEPS if step.is_for(desk, user))


def desk_document(desk: Desk, user: User) -> dict[str, Any]:
    return {
        "id": desk.pk,
        "network": desk.network.name,
        "kind": desk.kind,
        "name": desk.name,
        "version": desk.version,
        "contact": desk.contact,
        "holder": desk.holder and desk.holder.username,
        "relief": desk.relief and desk.relief.username,
        "actions": [
            action_document(step.name, list(step.fields), step.checks(desk))
            for step in steps_for(desk, user)
        ],
    }


def take_desk_step(pk: int, name: str, order: StepRequest) -> Reply:
    def attempt() -> Reply:
        step = next((step for step in STEPS if step.name == name), None)
        network = find_desk(order.user, pk).network
        if step is None:
            raise UnknownError(None, f"A desk has no step named {name[:60]!r}.")
        lock_network(network.name)
        desk = find_desk(order.user, pk)
        made = Attempt(order, f"desk_{name}", network, network.version_in_force(), timezone.now())
        made.title, people = f"{step.title}: {desk}", {desk.holder, desk.relief}
        try:
            _apply(made, desk, step)
        except RefusedError as refusal:
            return refuse(made, network.chain, refusal)
        document = desk_document(desk, order.user)
        made.accept(network.chain, {key: document[key] for key in ("name", "holder", "relief")})
        people |= {desk.holder, desk.relief}
        wake(
            [
                *(topics.of_person(person.username) for person in people if person),
                topics.of_desks_holder(network, desk.kind, desk.name),
                topics.of_chain(network.chain),
                topics.every_step_on(network),
            ]
        )
        return Reply(HTTPStatus.OK, document)

    return once(order, f"desk {pk}/{name}", attempt)


def _apply(attempt: Attempt, desk: Desk, step: DeskStep) -> None:
    order, user = attempt.order, attempt.order.user
    if not step.is_for(desk, user):
        raise NotYoursError("GEN.1", f"This step on {desk} is not yours to take now.")
    role = Role.SUPERVISOR if step.flag else _role_for(desk, user)
    attempt.step(RULE, attempt.title, Standing(role or "", desk.name))
    require_current(desk, desk.version, order.version)
    said = order.body()
    answers = read_answers(said.pop("checks", None))
    values = read_fields(step.fields, said)
    attempt.checks = step.checks(desk)
    require_answered(attempt.checks, answers)
    first = desk.holder
    desk.holder, desk.relief = step.take(desk, user, values)
    desk.version += 1
    desk.save()
    if desk.holder != first:
        lapse_assurances(desk, Command(user, attempt.at, values))
    if step.flag:
        attempt.notes["flagged"] = step.flag
