"""Late entry of an authority that began on paper, in an outage. It may have ended there too."""

from dataclasses import replace
from http import HTTPStatus
from typing import Any

from django.db import transaction
from django.utils import timezone

from authorities.alarms.desk_alarms import sound_at
from authorities.commands.request import fields_to_request, find_desks
from authorities.commands.steps import accept, with_current_verdict
from authorities.exceptions import ConflictError, MalformedError, NotYoursError, RefusedError
from authorities.history import stamp
from authorities.locks import lock_network
from authorities.models import Alarm, AlarmKind, Authority, DeskAlarm
from authorities.notifications.outbox import announce
from authorities.notifications.topics import desks_of
from authorities.procedures.np04.coverage import notice_of
from authorities.procedures.shared.booking import CONTACT, WORK
from authorities.procedures.shared.late_entry import (
    ALL_CLEAR,
    ENDINGS,
    FLAG,
    PAPER,
    RULE,
    Late,
    note_late,
    require_past,
)
from authorities.queries.lookups import find_network, lock_authority
from authorities.queries.neighbours import sharing_with
from authorities.rules.blocking import ask_others_to_block, block, checks_to_block
from authorities.rules.granting import work_from_own_panel
from authorities.rules.holding import hold_track, require_track_free
from authorities.rules.paper_claims import raise_paper_alarm
from authorities.rules.planning import plan_on, procedure_on
from authorities.rules.restrictions import RESTRICTIONS, give_restrictions
from authorities.workflow.attempts import Attempt
from authorities.workflow.checks import Check, read_answers, require_answered
from authorities.workflow.fields import DateTimeField, Field, NameListField, read_fields
from authorities.workflow.idempotency import Reply, once, refuse
from authorities.workflow.orders import Command, StepRequest
from authorities.workflow.parties import Party, standing_of, take_side
from network.models import DeskKind, Version
from people.models import User
from people.roles import Role
from protection.request import FIELDS as PLAN_FIELDS

TITLE, LIVE = "Enter an authority from paper", "live"
NOT_RECORDED = "not recorded"
NOTICE = Field("notice", "Operating notice", required=False, limit=20)
FIELDS = (
    PAPER,
    Field("officer", "Its holder's user name", limit=60),
    WORK,
    replace(CONTACT, label="How the desk can reach them"),
    NOTICE,
    DateTimeField("starts", "Issued"),
    DateTimeField("ends", "Due to end"),
    Field("stands", "How it stands now", choices=((LIVE, "Still live"), *ENDINGS)),
)
IF_LIVE = (
    NameListField(
        "shared_with", "Authorities whose holders agreed, on paper, to share the track", "", False
    ),
)
IF_ENDED = (DateTimeField("happened", "Ended"), RESTRICTIONS)


class ClashError(ConflictError):
    """A live paper authority wants track that is not free.

    Its people are on the track all the same, so this refusal also raises an alarm.
    """

    def __init__(self, refusal: ConflictError, unsaved: Authority, command: Command) -> None:
        super().__init__(refusal.rule, f"{refusal.message} An alarm has been raised.")
        self.unsaved, self.command = unsaved, command


def fields_for(stands: Any) -> tuple[Field, ...]:
    return (*FIELDS, *(IF_ENDED if stands in tuple(dict(ENDINGS)) else IF_LIVE))


def planned(version: Version, plan_request: dict[str, Any]) -> Authority:
    """An unsaved authority that has only its plan and its desks."""
    procedure = procedure_on(version.network, plan_request.get("procedure"))
    if not procedure.is_booking:
        raise RefusedError(RULE, "A report is made with the report step, even late.", "procedure")
    authority = procedure(
        procedure=procedure.code,
        network=version.network,
        network_version=version,
        plan_request=plan_request,
        plan=plan_on(version, plan_request),
    )
    find_desks(authority, RULE)
    return authority


def checks_for(authority: Authority, command: Command, *, is_live: bool) -> list[Check]:
    limits = Check("limits", f"The paper gives the worksite as {authority.where}.")
    if not is_live:
        return [limits, ALL_CLEAR, Check("unblocked", "The blocking that only it needed is off.")]
    spoken = Check("spoken", "I have spoken to its holder just now, and it is still in force.")
    return [limits, spoken, *checks_to_block(authority, command)]


def enter_from_paper(order: StepRequest) -> Reply:
    def attempt() -> Reply:
        if order.unreadable or not isinstance(order.data, dict):
            order.body()
        network = find_network(order.user, order.data.get("network"))
        lock_network(network.name)
        made = Attempt(order, "late_entry", network, network.version_in_force(), timezone.now())
        made.title, made.notes["flagged"] = TITLE, FLAG
        try:
            with transaction.atomic():
                authority = _enter(made)
        except RefusedError as refusal:
            if isinstance(refusal, ClashError):
                _raise_the_alarm(refusal.unsaved, refusal.command)
            return refuse(made, network.chain, refusal)
        return accept(made, authority, {}, HTTPStatus.CREATED)

    return once(order, "late-entries", attempt, with_current_verdict)


def _enter(attempt: Attempt) -> Authority:
    order = attempt.order
    said = order.body()
    answers, _ = read_answers(said.pop("checks", None)), said.pop("network")
    plan_request = {name: said.pop(name) for name in PLAN_FIELDS if name in said}
    authority = planned(attempt.network_version, plan_request)
    attempt.rulebook = authority.rulebook
    standing = standing_of(authority, order.user, Party.ANY_DESK)
    if standing is None:
        message = f"Only a {authority.desk_title} whose desk it affects can enter it."
        raise NotYoursError("GEN.1", message)
    attempt.step(RULE, TITLE, standing)
    values = read_fields(fields_for(said.get("stands")), said)
    command = Command(order.user, attempt.at, values, rule=RULE, desk=standing.desk)
    _fill_in(authority, command)
    is_live = command["stands"] == LIVE
    if is_live:
        _require_room(authority, command)
    attempt.checks = checks_for(authority, command, is_live=is_live)
    require_answered(attempt.checks, answers)
    assert isinstance(authority, Late)
    (_put_in_force if is_live else _record_ended)(authority, command)
    _clear_alarms(authority, command)
    if not authority.holder.is_competent(
        attempt.network.name, authority.code, attempt.network.day_at(authority.starts)
    ):
        attempt.notes["flagged"] += " Its holder had no current competency."
    return authority


def _fill_in(authority: Authority, command: Command) -> None:
    officers = User.objects.filter(
        is_active=True, grants__network=authority.network.name, grants__role=Role.PROTECTION_OFFICER
    )
    holder = officers.filter(username=command["officer"]).first()
    if holder is None or holder == command.user:
        message = f"{command['officer']} is not another person who may hold an authority here."
        raise RefusedError(RULE, message, "officer")
    require_past(command, "starts")
    if command["ends"] <= command["starts"]:
        raise RefusedError(RULE, "It must be due to end after it was issued.", "ends")
    authority.holder, authority.starts, authority.ends = holder, command["starts"], command["ends"]
    asked = [f for f in fields_to_request(type(authority)) if not isinstance(f, DateTimeField)]
    authority.details = {
        f.name: command.values.get(f.name)
        or (NOT_RECORDED if f.required and f.type == "string" else None)
        for f in asked
    }
    authority.progress["on_paper"] = [stamp(authority.starts)]
    note_late(authority, command, "Issued", authority.starts)
    take_side(authority, holder, is_field=True)
    take_side(authority, command.user, is_field=False)


def _require_room(authority: Authority, command: Command) -> None:
    agreed = {name.upper() for name in command["shared_with"] or []}
    sharers = (other for other in sharing_with(authority) if other.number in agreed)
    authority.progress["agreed"] = {other.number: other.holder.username for other in sharers}
    try:
        require_track_free(authority)
    except ConflictError as refusal:
        raise ClashError(refusal, authority, command) from None


def _put_in_force(authority: Late, command: Command) -> None:
    """Save a live paper authority as `issued`, and no further.

    Its holder must report each placement before it shows as protected.
    """
    if "notice" in authority.details:
        if not command["notice"]:
            raise MalformedError(RULE, "Give the operating notice that it is under.", "notice")
        authority.details["notice"] = command["notice"].upper()
        notice_of(authority)
    authority.have_been_issued()
    authority.number_and_save(command.at)
    hold_track(authority)
    work_from_own_panel(authority, command.user)
    # The paper shows the blocking on, so it is on record at once. Other panels confirm theirs.
    block(authority)
    ask_others_to_block(authority)
    authority.save_at(command.at)


def _record_ended(authority: Late, command: Command) -> None:
    require_past(command, "happened", authority.starts)
    is_fulfilled = command["stands"] == "fulfilled"
    (authority.have_been_fulfilled if is_fulfilled else authority.have_been_cancelled)()
    authority.progress["on_paper"].append(stamp(command["happened"]))
    note_late(authority, command, dict(ENDINGS)[command["stands"]], command["happened"])
    authority.number_and_save(command.at)
    give_restrictions(authority, command["restrictions"], command.at)
    authority.save_at(command.at)


def _raise_the_alarm(unsaved: Authority, command: Command) -> None:
    """Raise the alarm for a clash with a paper authority.

    It sounds at the desks of both authorities, and shows on the tablet of whoever holds the track
    in Fourfoot.
    """
    kind, paper, at = AlarmKind.PAPER_CLASH, command["paper"], command.at
    where = {"holder": f"{unsaved.holder} ({command['contact']})", "held": unsaved.held_docs}
    claims = unsaved.network.paper_claims
    claim, _ = claims.get_or_create(paper=paper, entered=None, **where, defaults={"made": at})
    message = f"{claim} It could not be entered, because that track is not free."
    others = [lock_authority(other.pk) for other in sharing_with(unsaved)]
    for other in others:
        raise_paper_alarm(other, [paper], at, message)
    told = {(DeskKind.PANEL, panel) for other in others for panel in other.panels}
    alarm = DeskAlarm(
        network=unsaved.network,
        kind=kind,
        rule="GEN.11",
        title=kind.label,
        message=message,
        raised=at,
    )
    sound_at(alarm, [desk for desk in desks_of(unsaved) if desk not in told], at)


def _clear_alarms(authority: Authority, command: Command) -> None:
    paper = command["paper"]
    authority.network.paper_claims.filter(paper=paper, entered=None).update(entered=command.at)
    standing = Alarm.objects.filter(authority__network=authority.network, papers__contains=[paper])
    for alarm in standing:
        alarm.papers.remove(paper)
        if alarm.papers:
            alarm.save()
        else:
            alarm.delete()
        announce(alarm.authority, command.at)
