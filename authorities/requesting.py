"""The request step, which every procedure shares: it has no authority to start from."""

from typing import Any

from django.db import connection

from authorities.attempts import Attempt
from authorities.fields import Field, Moment, Names, read_fields
from authorities.models import Authority
from authorities.orders import Command
from authorities.parties import Standing, require_competent, take_side
from authorities.planning import plan_on, procedure_on, require_warnings_accepted
from authorities.refusals import MalformedError, NotYoursError, RefusedError
from people.roles import Role
from protection.request import FIELDS

EVERY_REQUEST = (
    Moment("starts", "Starts"),
    Moment("ends", "Ends"),
    Names("accepted_warnings", "Warnings accepted", required=False),
    Field("landmark", "Landmark", required=False),
)


def draft_authority(attempt: Attempt) -> Authority:
    """Writes nothing until every rule has passed."""
    user, network = attempt.order.user, attempt.network
    attempt.title = "Request"
    if Role.PROTECTION_OFFICER not in user.roles[network.name]:
        raise NotYoursError("GEN.1", f"Only a Protection Officer of {network} can request track.")
    attempt.standing = Standing(Role.PROTECTION_OFFICER.value)
    said = attempt.order.body()
    del said["network"]
    if said.pop("checks", None):
        raise MalformedError(None, "The request step has no checks.", "checks")
    plan_request = {name: said.pop(name) for name in FIELDS if name in said}
    procedure = procedure_on(network, plan_request.get("procedure"))
    attempt.rule, attempt.rulebook = procedure.request_rule, procedure.rulebook
    values = read_fields((*procedure.request_fields, *EVERY_REQUEST), said)
    # The caller's own label for the plan stays in the record, and is no part of the authority.
    plan_request.pop("id", None)
    plan = plan_on(attempt.network_version, plan_request)
    authority = procedure(
        procedure=procedure.code,
        network=network,
        network_version=attempt.network_version,
        holder=user,
        starts=values.pop("starts"),
        ends=values.pop("ends"),
        details=values,
        plan_request=plan_request,
        plan=plan,
    )
    require_competent(authority, user, attempt.at)
    if authority.ends <= authority.starts:
        raise RefusedError(attempt.rule, "The work must end after it starts.", "ends")
    authority.check_request(Command(user, attempt.at, values))
    require_warnings_accepted(plan, plan_request, values["accepted_warnings"] or [])
    take_side(authority, user, is_field=True)
    authority.pk = _next_serial()
    authority.number = f"{procedure.prefix}-{authority.pk:06d}"
    authority.save(force_insert=True)
    return authority


def _next_serial() -> Any:
    with connection.cursor() as cursor:
        table = Authority._meta.db_table
        cursor.execute("SELECT nextval(pg_get_serial_sequence(%s, 'id'))", [table])
        return cursor.fetchone()[0]
