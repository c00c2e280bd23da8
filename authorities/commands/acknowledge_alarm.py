"""The command that acknowledges an alarm. It leaves the authority and its version as they were."""

from http import HTTPStatus
from typing import Any

from django.utils import timezone

from authorities.alarms.desk_alarms import heard_by, silence, wake_listeners
from authorities.exceptions import ConflictError, NotYoursError, RefusedError, UnknownError
from authorities.models import SUPERVISORS, DeskAlarm
from authorities.notifications import topics
from authorities.notifications.outbox import wake
from authorities.procedures.shared.emergency import desks_to_hear
from authorities.queries.lookups import lock_authority
from authorities.workflow.attempts import Attempt
from authorities.workflow.idempotency import Reply, once, refuse
from authorities.workflow.orders import StepRequest
from authorities.workflow.parties import Standing
from network.staffing import DESK_OF_ROLE
from people.models import User
from people.roles import Role


def alarm_document(alarm: DeskAlarm) -> dict[str, Any]:
    return {
        "id": alarm.pk,
        "network": alarm.network.name,
        "authority": alarm.authority and alarm.authority.number,
        **{name: getattr(alarm, name) for name in ("kind", "rule", "title", "message", "desk")},
        "raised": alarm.raised.isoformat(),
        "ignored_at": alarm.ignored_at or None,
        "acknowledged": alarm.acknowledged and alarm.acknowledged.isoformat(),
    }


def needs_its_step(alarm: DeskAlarm, user: User) -> bool:
    """Whether this person must use the step `acknowledge_emergency` instead (GEN.26).

    A desk acknowledges an emergency on the authority itself, so that the field sees it.
    """
    authority = alarm.authority
    return (
        alarm.kind == "emergency"
        and authority is not None
        and user in desks_to_hear(authority).values()
    )


def acknowledge_alarm(pk: int, order: StepRequest) -> Reply:
    def attempt() -> Reply:
        user = order.user
        alarm = DeskAlarm.objects.filter(pk=pk, network__name__in=list(user.roles)).first()
        if alarm is None:
            raise UnknownError(None, "There is no such alarm on your networks.")
        alarm.authority = lock_authority(alarm.authority_id) if alarm.authority_id else None
        network = alarm.network
        chain = alarm.authority.number if alarm.authority else network.chain
        version = network.version_in_force()
        made = Attempt(order, "acknowledge_alarm", network, version, timezone.now())
        made.title = f"Acknowledge the alarm: {alarm.title.lower()}"
        try:
            _apply(made, alarm)
        except RefusedError as refusal:
            return refuse(made, chain, refusal)
        made.accept(chain, {})
        wake_listeners(network, [(alarm.desk_kind, alarm.desk)])
        wake([topics.of_chain(chain), topics.every_step_on(network)])
        if alarm.authority:
            # Have the worker cancel the alarm's web push, and queue one for any step that is now
            # due.
            alarm.authority.outbox.create(due=made.at)
        alarm.acknowledged = made.at
        return Reply(HTTPStatus.OK, alarm_document(alarm))

    return once(order, f"alarm {pk}", attempt)


def _apply(attempt: Attempt, alarm: DeskAlarm) -> None:
    user = attempt.order.user
    if DeskAlarm.objects.select_for_update().get(pk=alarm.pk).acknowledged:
        raise ConflictError(alarm.rule or None, "This alarm has already been acknowledged.")
    if not heard_by(user).filter(pk=alarm.pk).exists():
        raise NotYoursError("GEN.1", "This alarm is sounding at a desk that you do not hold.")
    role_at = {DESK_OF_ROLE.get(role): role for role in sorted(user.roles[alarm.network.name])}
    role = Role.SUPERVISOR if alarm.desk_kind == SUPERVISORS else role_at.get(alarm.desk_kind, "")  # type: ignore[call-overload]
    attempt.step(alarm.rule, attempt.title, Standing(str(role), alarm.desk))
    attempt.order.body()
    if needs_its_step(alarm, user):
        raise ConflictError("GEN.26", f"Take the step acknowledge_emergency on {alarm.authority}.")
    same = {"authority": alarm.authority, "kind": alarm.kind, "raised": alarm.raised}
    silence(heard_by(user).filter(network=alarm.network, **same), user, attempt.at)
