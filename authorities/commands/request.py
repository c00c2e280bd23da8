"""The request: the step that creates an authority, a report or an operating notice."""

from typing import Any

from authorities.exceptions import MalformedError, NotYoursError, RefusedError
from authorities.models import NOTICE, REPORT, Authority, names_a_report, procedure_for
from authorities.rules.keeping_clear import around_neighbours
from authorities.rules.locations import LANDMARK, require_landmark
from authorities.rules.obstruction_reports import report
from authorities.rules.planning import plan_on, procedure_on, require_warnings_accepted
from authorities.rules.replacing import find_replaced
from authorities.rules.voice_relay import require_code, speaker_of
from authorities.workflow.attempts import Attempt
from authorities.workflow.fields import DateTimeField, Field, NameListField, read_fields
from authorities.workflow.orders import Command
from authorities.workflow.parties import Standing, require_competent, take_side
from network.models import DeskKind, Network
from network.staffing import DESK_OF_ROLE
from people.models import User
from protection.request import FIELDS, NEIGHBOURS, PROCEDURES

EVERY_REQUEST = (
    DateTimeField("starts", "Starts"),
    DateTimeField("ends", "Ends"),
    NameListField("accepted_warnings", "Warnings accepted", required=False),
    Field("replaces", "The authority that this one replaces", required=False, limit=20),
    LANDMARK,
)


def fields_to_request(procedure: type[Authority]) -> list[Field]:
    return list({f.name: f for f in (*EVERY_REQUEST, *procedure.request_fields)}.values())


def open_record(attempt: Attempt, *, is_notice: bool) -> tuple[Authority, dict[str, Any]]:
    """Returns the new authority and its earlier snapshot, which is empty unless a report has
    joined one that was already open."""
    is_report = names_a_report(attempt.order.data) and not is_notice
    attempt.command = "draft" if is_notice else "report" if is_report else "request"
    attempt.title = attempt.command.title()
    user = _requester(attempt, procedure_for(REPORT) if is_report else Authority)
    said = attempt.order.body()
    release_code = said.pop("release_code", None)
    for routing in ("network", "relayed_for", "id"):
        said.pop(routing, None)
    if said.pop("checks", None) and not is_report:
        raise MalformedError(None, "The request step has no checks.", "checks")
    plan_request = {name: said.pop(name) for name in FIELDS if name in said}
    if is_notice:
        procedure = _notice_for(attempt.network, plan_request)
    else:
        procedure = procedure_on(attempt.network, plan_request.get("procedure"))
    attempt.rule, attempt.rulebook = procedure.request_rule, procedure.rulebook
    if is_report:
        return report(attempt.network_version, user, attempt.at, plan_request, said)
    values = read_fields(fields_to_request(procedure), said, attempt.order.required_fields)
    version, replaces = attempt.network_version, values["replaces"] or ""
    around = {} if is_notice else around_neighbours(version, plan_request, replaces)
    authority = procedure(
        procedure=procedure.code,
        state=procedure.states[0],
        network=attempt.network,
        network_version=attempt.network_version,
        holder=user,
        starts=values.pop("starts"),
        ends=values.pop("ends"),
        details=values,
        plan_request=plan_request,
        plan=plan_on(version, plan_request | around),
    )
    _check(authority, Command(user, attempt.at, values, rule=attempt.rule))
    take_side(authority, user, is_field=True)
    if attempt.order.relayed_for:
        take_side(authority, attempt.order.user, is_field=False)
        if authority.replaces:
            # Issuing a replacement cancels the old authority, so a desk that relays the request
            # needs the holder's release code.
            require_code(authority.replaces, release_code)
    authority.number_and_save(attempt.at)
    return authority, {}


def _notice_for(network: Network, plan_request: dict[str, Any]) -> type[Authority]:
    notice = procedure_for(NOTICE)
    code = plan_request.setdefault("procedure", notice.planned_as)
    if code not in PROCEDURES or not procedure_for(code).needs_notice:
        message = f"Only {notice.rulebook} has operating notices."
        raise RefusedError(notice.request_rule, message, "procedure")
    procedure_on(network, code)
    return notice


def _requester(attempt: Attempt, procedure: type[Authority]) -> User:
    order, network = attempt.order, attempt.network
    user = order.user
    if order.relayed_for:
        role_at = {DESK_OF_ROLE[r]: r for r in sorted(user.roles[network.name] & {*DESK_OF_ROLE})}
        desk = network.desks.filter(holder=user, kind__in=role_at).first()
        if desk is None:
            raise NotYoursError("GEN.9", "Only a desk can record a step relayed by voice.")
        attempt.standing = Standing(role_at[DeskKind(desk.kind)].value, desk.name)
        user = speaker_of(network, user, order.relayed_for)
        attempt.notes["relayed_for"] = {"user": user.username, "name": str(user)}
    roles = [role for role in procedure.holder_roles if role in user.roles[network.name]]
    if not roles:
        who = " or ".join(role.label for role in procedure.holder_roles)
        raise NotYoursError("GEN.1", f"On {network}, this step is for a {who}.")
    attempt.standing = attempt.standing or Standing(roles[0].value)
    return user


def _check(authority: Authority, command: Command) -> None:
    if authority.ends <= authority.starts:
        raise RefusedError(command.rule, "The work must end after it starts.", "ends")
    find_desks(authority, command.rule)
    if authority.is_booking:
        require_competent(authority, command.user, command.at)
        if command["replaces"]:
            authority.replaces = find_replaced(authority, command["replaces"])
    authority.check_request(command)
    if command["landmark"]:
        require_landmark(authority.railway, authority.worksites, command["landmark"])
    if authority.is_booking:
        accepted = command["accepted_warnings"] or []
        if NEIGHBOURS in authority.plan["request"]:
            # The officer may have seen only the plan without them, and can do nothing about them.
            accepted = [*accepted, "worksites_merged", "outside_band"]
        require_warnings_accepted(authority.plan, authority.plan_request, accepted)


def find_desks(authority: Authority, rule: str) -> None:
    railway = authority.railway
    if not all(map(railway.is_controlled, authority.held)):
        message = "No panel controls part of this track, so no desk can answer for it."
        raise RefusedError(rule, message, "worksites")
    authority.panels, authority.areas = authority.plan["panels"], authority.plan["control_areas"]
    over_the_work = railway.panels_over(authority.worksites[0]) & set(authority.panels)
    authority.panel = min(over_the_work or authority.panels)
    authority.area = railway.area_of_panel[authority.panel]
