"""Plans on a stored network, with the planner's refusals in the workflow's terms."""

from collections.abc import Collection, Mapping
from typing import Any

from authorities.exceptions import MalformedError, RefusedError
from authorities.models import Authority, procedure_for
from network.models import Network, Version
from network.railway import Railway
from protection.document import PlanDoc, needs_same_protection, plan_document, report_document
from protection.plan import ADVISORY_WARNINGS, PlanRefusedError
from protection.request import PROCEDURES


def procedure_on(network: Network, code: Any) -> type[Authority]:
    if code not in PROCEDURES:
        message = f"procedure must be one of {', '.join(PROCEDURES)}."
        raise MalformedError(None, message, "procedure")
    procedure = procedure_for(code)
    # Every network takes reports, whether or not it lists their procedure.
    if code not in network.procedures and not procedure.is_report:
        message = f"{network} does not use {code}. It uses {', '.join(network.procedures)}."
        raise RefusedError(None, message, "procedure")
    return procedure


def plan_on(version: Version, request: Mapping[str, Any], *, for_report: bool = False) -> PlanDoc:
    """`for_report` keeps whatever fits on the map, where a plan would be refused at its edge."""
    try:
        return (report_document if for_report else plan_document)(version.railway, request)
    except PlanRefusedError as refusal:
        kind = RefusedError if refusal.rule else MalformedError
        raise kind(refusal.rule, refusal.message, refusal.field) from None


def would_differ(authority: Authority, railway: Railway) -> bool:
    """Whether another version of its network would give it another plan, or none."""
    try:
        fresh = (report_document if authority.is_report else plan_document)(
            railway, authority.plan["request"]
        )
        return not needs_same_protection(authority.plan, fresh)
    except PlanRefusedError:
        return True


def require_warnings_accepted(
    plan: PlanDoc, request: Mapping[str, Any], accepted: Collection[str]
) -> None:
    """Require that each warning but an advisory one is accepted (GEN.P8), with a reason for a
    confined place (GEN.P4)."""
    settled = {*accepted, *ADVISORY_WARNINGS}
    unaccepted = [warning for warning in plan["warnings"] if warning["code"] not in settled]
    if unaccepted:
        listed = " ".join(f"{warning['code']}: {warning['message']}" for warning in unaccepted)
        message = f"Accept each warning, or change the plan. {listed}"
        raise RefusedError("GEN.P8", message, "accepted_warnings")
    is_confined = any(warning["code"] == "confined_place" for warning in plan["warnings"])
    if is_confined and not (request.get("reason") or "").strip():
        message = "Railway track signals would lie in a tunnel or cutting. Give a reason."
        raise RefusedError("GEN.P4", message, "reason")
