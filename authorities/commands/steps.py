"""Making a request and taking a step. Pages and the API both call these."""

from collections.abc import Sequence
from contextlib import nullcontext
from dataclasses import replace
from http import HTTPStatus
from typing import Any

from django.db import transaction
from django.utils import timezone

from authorities.alarms.desk_alarms import sound_after_step
from authorities.commands.request import open_record
from authorities.exceptions import ConflictError, NotYoursError, RefusedError, UnknownError
from authorities.locks import lock_network, lock_tracks
from authorities.models import Authority, names_a_report
from authorities.notifications.email import tell_of_notice
from authorities.notifications.outbox import announce
from authorities.notifications.topics import left_by
from authorities.presenters.documents import authority_document, verdict_document
from authorities.queries.live_cache import live_afresh
from authorities.queries.lookups import (
    authority_numbered,
    find_authority,
    find_heading,
    find_network,
    lock_authority,
)
from authorities.rules.exposure import exposing_nobody
from authorities.rules.train_describer import notes_on, sightings_for
from authorities.rules.voice_relay import (
    WrongCodeError,
    count_wrong_code,
    own_authority_of,
    require_code,
    require_relaying_desk,
    speaker_of,
)
from authorities.states import State
from authorities.workflow.actions import party_for, require_allowed, require_moment
from authorities.workflow.attempts import Attempt
from authorities.workflow.checks import read_answers, require_answered
from authorities.workflow.effects import changes_between, snapshot_before
from authorities.workflow.fields import read_fields
from authorities.workflow.idempotency import Reply, once, refuse, require_current
from authorities.workflow.orders import Command, StepRequest
from authorities.workflow.parties import Party, Standing, take_side
from authorities.workflow.steps import Step, steps_of
from people.models import User

_MAY_REPORT = ("withdraw_transit", "correct_report")


def request_authority(order: StepRequest, *, is_notice: bool = False) -> Reply:
    """The first step of an authority, a report or an operating notice."""

    def attempt() -> Reply:
        if order.unreadable or not isinstance(order.data, dict):
            order.body()
        network = find_network(order.user, order.data.get("network"))
        _lock(network.name, (), may_report=names_a_report(order.data))
        made = Attempt(order, "request", network, network.version_in_force(), timezone.now())
        try:
            with transaction.atomic():
                authority, before = open_record(made, is_notice=is_notice)
        except RefusedError as refusal:
            return _refuse(made, network.chain, refusal)
        return accept(made, authority, before, HTTPStatus.CREATED)

    return once(order, "notices" if is_notice else "authorities", attempt, with_current_verdict)


def take_step(number: str, name: str, order: StepRequest) -> Reply:
    def attempt() -> Reply:
        authority = find_heading(order.user, number)
        forms = [step for step in steps_of(type(authority)) if step.name == name]
        if not forms:
            raise UnknownError(None, f"{authority.rulebook} has no step named {name[:60]!r}.")
        is_on_track = any(step.locks_track for step in forms)
        tracks = _tracks_of(find_authority(order.user, number)) if is_on_track else ()
        _lock(authority.network.name, tracks, may_report=name in _MAY_REPORT)
        authority = lock_authority(authority.pk)
        made = Attempt(order, name, authority.network, authority.network_version, timezone.now())
        made.title, made.rulebook = forms[0].title, authority.rulebook
        before = snapshot_before(authority)
        try:
            with transaction.atomic():
                _apply(made, authority, forms)
        except RefusedError as refusal:
            return _refuse(made, authority.number, refusal)
        return accept(made, authority, before, HTTPStatus.OK)

    return once(order, f"{number}/{name}", attempt, with_current_verdict)


def with_current_verdict(first: Reply, user: User) -> Reply:
    """A repeat must not say that work may go on merely because the first answer did."""
    authority = "verdict" in first.body and authority_numbered(first.body["number"])
    if not authority:
        return first
    return replace(first, body={**first.body, "verdict": verdict_document(authority, user)})


def _lock(network: str, tracks: Sequence[str], *, may_report: bool) -> None:
    """Lock the tracks, and first the whole network if the step may make a report.

    A report alerts authorities on any track, so no other step may run beside it.
    """
    if may_report:
        lock_network(network)
    lock_tracks(network, tracks)


def _tracks_of(authority: Authority) -> list[str]:
    """The tracks to lock: the authority's own, and those of any authority that it replaces.

    Rival replacements of one authority therefore wait for each other.
    """
    both = [one for one in (authority, authority.replaces) if one]
    held = [span.track for one in both for span in one.relied]
    links = [barrier.points for one in both for barrier in one.barriers if barrier.points]
    held += [track for link in links for track in (link.track, link.to_track)]
    return held + [placement["track"] for one in both for placement in one.placements]


def _apply(attempt: Attempt, authority: Authority, forms: Sequence[Step]) -> None:
    """Check a step and run it.

    Refusals come in the order that the API promises: 403, 428, 412, 409, 400, then the rules.
    """
    order = attempt.order
    user, step, party, standing = _choose(attempt, authority, forms)
    attempt.step(step.rule, step.title, standing)
    require_allowed(authority, user, step, party)
    if not step.is_emergency:
        require_current(authority, authority.version, order.version)
    _require_state(authority, step)
    require_moment(authority, user, step)
    said = order.body()
    answers, code = read_answers(said.pop("checks", None)), said.pop("release_code", None)
    said.pop("relayed_for", None)
    values = _read(step, said, order)
    command = Command(user, attempt.at, values, authority.state, step.rule, standing.desk)
    if (order.relayed_for and step.gives_up_protection) or step.asks_code(authority):
        speaker = user if party.is_field else None
        require_code(own_authority_of(user, authority, party), code, speaker)
    for guard in step.prerequisites:
        guard(authority)
    attempt.checks = step.checks(authority, command)
    require_answered(attempt.checks, answers)
    is_at_a_desk = bool(standing.desk) and not party.is_field
    sightings = sightings_for(authority, attempt.at) if is_at_a_desk else None
    if step.extra_rule:
        step.extra_rule(authority, command)
    with nullcontext() if step.is_emergency or step.states_a_fact else exposing_nobody(authority):
        getattr(authority, step.method)(command)
    if not step.is_emergency:
        take_side(authority, user, is_field=party.is_field)
        if order.relayed_for:
            take_side(authority, order.user, is_field=False)
    authority.version += 1
    authority.save_at(attempt.at)
    if is_at_a_desk and authority.state != State.SUSPENDED and authority.is_live:
        # Read the train positions again if possible: the step may have named the last traffic.
        attempt.notes |= notes_on(sightings_for(authority, attempt.at) or sightings)
    if flag := step.flag(authority):
        attempt.notes["flagged"] = f"{flag} {attempt.notes.get('flagged', '')}".strip()
    if is_at_a_desk and (endorsement := authority.endorsement()):
        attempt.notes["endorsement"] = endorsement


def _choose(
    attempt: Attempt, authority: Authority, forms: Sequence[Step]
) -> tuple[User, Step, Party, Standing]:
    """Work out who is taking the step, and which of its declarations in `forms` applies to them.

    A declaration that can be taken from the current state is preferred.
    """
    order, desk = attempt.order, None
    user = order.user
    if order.relayed_for:
        desk = require_relaying_desk(authority, user)
        user = speaker_of(authority.network, user, order.relayed_for)
        attempt.notes["relayed_for"] = {"user": user.username, "name": str(user)}
    found = [(s, party_for(authority, user, s, is_relayed=bool(desk))) for s in forms]
    theirs = [(step, *party) for step, party in found if party]
    if not theirs:
        titles = dict.fromkeys(p.title(type(authority)) for step in forms for p in step.parties)
        raise NotYoursError(
            "GEN.1", f"On {authority}, this step is for the {' or the '.join(titles)}."
        )
    step, party, standing = min(theirs, key=lambda form: authority.state not in form[0].sources)
    if desk and not step.can_be_relayed:
        raise NotYoursError(step.rule, f"{user} must take this step on their own account.")
    return user, step, party, desk or standing


def _require_state(authority: Authority, step: Step) -> None:
    if authority.state not in step.sources:
        message = (
            f"{authority} is {authority.state}. You can take the step {step.name} only when it "
            f"is {' or '.join(step.sources)}."
        )
        raise ConflictError(step.rule, message)


def _read(step: Step, said: dict[str, Any], order: StepRequest) -> dict[str, Any]:
    if tried := [name for name in step.fixed if name in said]:
        message = f"{tried[0]} cannot be changed this way. Ask for a new one in its place."
        raise RefusedError(step.rule, message)
    if step.is_emergency:
        # The record keeps whatever else was said.
        said = {field.name: said.get(field.name) for field in step.fields}
    return read_fields(step.fields, said, order.required_fields)


def _refuse(attempt: Attempt, chain: str, refusal: RefusedError) -> Reply:
    reply = refuse(attempt, chain, refusal)
    if isinstance(refusal, WrongCodeError):
        count_wrong_code(refusal.authority, attempt.at)
    return reply


def accept(attempt: Attempt, authority: Authority, before: dict[str, Any], status: int) -> Reply:
    attempt.accept(authority.number, changes_between(before, authority.snapshot()))
    sound_after_step(authority, before, attempt.at)
    tell_of_notice(authority, before, attempt.at)
    announce(authority, attempt.at, left_by(authority, before))
    user = attempt.order.user
    # Every rule has been checked and every change made, so the reply may use the cache.
    live = live_afresh(authority.network).where(lambda one: one.pk == authority.pk)
    stored = live[0] if live else find_authority(user, authority.number)
    return Reply(status, authority_document(stored, user))
