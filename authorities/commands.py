"""The one way in. Pages and the API call these, and nothing else writes an authority."""

import hashlib
import json
from collections.abc import Callable, Sequence
from copy import deepcopy
from dataclasses import dataclass
from http import HTTPStatus
from typing import Any

from django.db import transaction
from django.utils import timezone

from authorities.attempts import Attempt
from authorities.checks import read_answers, require_answered
from authorities.documents import authority_document
from authorities.fields import read_fields
from authorities.locks import lock_key, lock_tracks
from authorities.lookups import find_authority, find_network
from authorities.models import Answer, Authority
from authorities.offers import party_for, require_allowed
from authorities.orders import Command, Order
from authorities.outbox import announce
from authorities.parties import Party, standing_of, take_side
from authorities.refusals import (
    ConflictError,
    NotYoursError,
    NoVersionError,
    RefusedError,
    StaleError,
    UnknownError,
)
from authorities.requesting import draft_authority
from authorities.states import State
from authorities.steps import Step, steps_of


@dataclass(frozen=True)
class Reply:
    """`body` is the authority's document, or a problem."""

    status: int
    body: dict[str, Any]

    @property
    def is_refusal(self) -> bool:
        return self.status >= HTTPStatus.BAD_REQUEST


def request_authority(order: Order) -> Reply:
    def attempt() -> Reply:
        if order.unreadable or not isinstance(order.said, dict):
            order.body()
        network = find_network(order.user, order.said.get("network"))
        made = Attempt(order, "request", network, network.version_in_force(), timezone.now())
        try:
            authority = draft_authority(made)
        except RefusedError as refusal:
            return _refuse(made, network.chain, refusal)
        return _accept(made, authority, {}, HTTPStatus.CREATED)

    return _once(order, "request", attempt)


def take_step(number: str, name: str, order: Order) -> Reply:
    def attempt() -> Reply:
        authority = find_authority(order.user, number)
        forms = [step for step in steps_of(type(authority)) if step.name == name]
        if not forms:
            raise UnknownError(None, f"A {authority.title} has no step named {name[:60]!r}.")
        if any(step.locks_track for step in forms):
            tracks = [span.track for span in authority.held]
            lock_tracks(authority.network.name, tracks + [p["track"] for p in authority.placements])
        # Locked first and read afresh, since a join under FOR UPDATE can lose a row that changed.
        Authority.objects.select_for_update().values_list("pk").get(pk=authority.pk)
        authority = find_authority(order.user, number)
        made = Attempt(order, name, authority.network, authority.network_version, timezone.now())
        made.rulebook = authority.rulebook
        before = deepcopy(authority.snapshot())
        try:
            with transaction.atomic():
                _apply(made, authority, forms)
        except RefusedError as refusal:
            return _refuse(made, authority.number, refusal)
        return _accept(made, authority, before, HTTPStatus.OK)

    return _once(order, f"{number}/{name}", attempt)


@transaction.atomic
def _once(order: Order, route: str, attempt: Callable[[], Reply]) -> Reply:
    """A repeat gets the first answer and records nothing."""
    key = order.key if order.has_usable_key else None
    fingerprint = hashlib.sha256(
        json.dumps([route, order.said], sort_keys=True).encode()
    ).hexdigest()
    if key:
        lock_key(order.user.pk, key)
        if first := Answer.objects.filter(user=order.user, key=key).first():
            if first.fingerprint == fingerprint:
                return Reply(first.status, json.loads(first.body))
            message = "This Idempotency-Key was used for something else. Send a new key."
            return _as_reply(RefusedError(None, message))
    try:
        reply = attempt()
    except RefusedError as refusal:
        # It names no network or authority that this person knows, so no chain can hold it.
        reply = _as_reply(refusal)
    if key:
        answer = {
            "fingerprint": fingerprint,
            "status": reply.status,
            "body": json.dumps(reply.body),
        }
        Answer.objects.create(user=order.user, key=key, **answer)
    return reply


def _apply(attempt: Attempt, authority: Authority, forms: Sequence[Step]) -> None:
    """Refusals come in the contract's order: 403, 428, 412, 409, 400, then the rules."""
    order = attempt.order
    step, party = _choose(attempt, authority, forms)
    attempt.step(step.rule, step.title, standing_of(authority, party))
    require_allowed(authority, order.user, step, party)
    _require_current(authority, order.version)
    _require_state(authority, step)
    said = order.body()
    answers = read_answers(said.pop("checks", None))
    command = Command(order.user, attempt.at, read_fields(step.fields, said), authority.state)
    for guard in step.needs:
        guard(authority)
    attempt.checks = step.checks(authority, command.values)
    require_answered(attempt.checks, answers)
    getattr(authority, step.method)(command)
    take_side(authority, order.user, is_field=party.is_field)
    authority.version += 1
    authority.save()


def _choose(attempt: Attempt, authority: Authority, forms: Sequence[Step]) -> tuple[Step, Party]:
    """The form of the command that is this person's, in this state if there is one."""
    user, said = attempt.order.user, attempt.order.said
    attempt.title = forms[0].title
    theirs = [(step, party) for step in forms if (party := party_for(authority, user, step))]
    if theirs:
        return min(theirs, key=lambda form: authority.state not in form[0].sources)
    if isinstance(said, dict) and said.get("relayed_for"):
        message = "Fourfoot cannot record a step relayed by voice yet. The holder must send it."
        raise NotYoursError("GEN.9", message)
    parties = dict.fromkeys(party.value for step in forms for party in step.parties)
    raise NotYoursError("GEN.1", f"On {authority}, this step is for {' or '.join(parties)}.")


def _require_current(authority: Authority, version: str | None) -> None:
    if version is None:
        raise NoVersionError(None, "Send If-Match with the ETag of the authority as you saw it.")
    if version != str(authority.version):
        message = f"{authority} changed after you last saw it. Look at it again, then decide."
        raise StaleError(None, message)


def _require_state(authority: Authority, step: Step) -> None:
    if authority.state not in step.sources:
        message = (
            f"{authority} is {State(authority.state).value}. You can take the step {step.name} "
            f"only when it is {' or '.join(step.sources)}."
        )
        raise ConflictError(step.rule, message)
    for guard in step.when:
        guard(authority)


def _accept(attempt: Attempt, authority: Authority, before: dict[str, Any], status: int) -> Reply:
    after = authority.snapshot()
    attempt.accept(authority.number, {k: v for k, v in after.items() if before.get(k) != v})
    announce(attempt.network, authority, attempt.at)
    return Reply(status, authority_document(authority, attempt.order.user))


def _refuse(attempt: Attempt, chain: str, refusal: RefusedError) -> Reply:
    attempt.refuse(chain, refusal)
    announce(attempt.network)
    return _as_reply(refusal)


def _as_reply(refusal: RefusedError) -> Reply:
    return Reply(refusal.status, refusal.problem)
