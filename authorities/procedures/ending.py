"""GEN.23: ending without fulfilment. GEN.19: lifting what an authority left behind."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

from authorities.checks import Check
from authorities.fields import Count, Field
from authorities.models import Authority
from authorities.orders import Command
from authorities.parties import EITHER_DESK, Party
from authorities.procedures.workers import require_workers_clear
from authorities.refusals import ConflictError, RefusedError
from authorities.rules.blocking import unblock
from authorities.rules.giving_back import giving_back_checks, taking_back_checks
from authorities.rules.holding import give_up_track
from authorities.rules.restrictions import RESTRICTIONS, give_restrictions
from authorities.states import BEFORE_PLACING, WITH_THE_HOLDER, State
from authorities.steps import SharedSteps, Subject, never, step

REASON = Field("reason", "Reason", limit=1000)


def end(authority: Authority) -> None:
    unblock(authority)
    give_up_track(authority)
    authority.progress.pop("handover", None)


def take_up_protection(authority: Authority) -> None:
    authority.progress["placed"] = {}
    authority.progress["workers"] = []
    authority.progress.pop("suspension", None)


def is_being_cancelled(authority: Authority) -> bool:
    return "ending_reason" in authority.progress


def require_not_cancelled(authority: Authority) -> None:
    if is_being_cancelled(authority):
        message = f"The holder has cancelled {authority}. It can end only as cancelled."
        raise ConflictError("GEN.23", message)


def _holder_has_handed_back(authority: Authority) -> None:
    if authority.state != State.HANDED_BACK:
        message = (
            f"People may be on the track, so the desk cannot cancel {authority} alone. Ask "
            f"{authority.holder} to cancel it, with the hand-back checks."
        )
        raise ConflictError("GEN.23", message)


def _holder_checks(authority: Authority, values: Mapping[str, Any]) -> list[Check]:
    said = Check("restrictions_given", "I have given every restriction, or there is none.")
    return [*giving_back_checks(authority, values), said]


def _standing(authority: Authority) -> Iterator[Subject]:
    for restriction in authority.restrictions.all():
        if restriction.lifted is None:
            yield Subject({"restriction": restriction.pk}, f"Lift restriction: {restriction.text}")


def _has_restrictions(authority: Authority) -> None:
    if not any(_standing(authority)):
        raise ConflictError("GEN.19", f"No restriction from {authority} is standing.")


class Ending(SharedSteps):
    @step(
        "GEN.23",
        "Decline",
        by=EITHER_DESK,
        source=BEFORE_PLACING,
        target=State.DECLINED,
        fields=[REASON],
        due=never,
        locks_track=True,
    )
    def decline(self, command: Command) -> None:
        self.progress["ending_reason"] = command["reason"]
        end(self)

    @step(
        "GEN.23",
        "Cancel",
        by=(Party.HOLDER, *EITHER_DESK),
        source=BEFORE_PLACING,
        target=State.CANCELLED,
        fields=[REASON],
        due=never,
        locks_track=True,
    )
    def cancel(self, command: Command) -> None:
        self.progress["ending_reason"] = command["reason"]
        end(self)

    @step(
        "GEN.23",
        "Cancel, and give the track back",
        name="cancel",
        by=Party.HOLDER,
        source=(*WITH_THE_HOLDER, State.HANDED_BACK),
        target=State.HANDED_BACK,
        fields=[REASON, replace(RESTRICTIONS, required=False)],
        checks=_holder_checks,
        when=[require_not_cancelled],
        needs=[require_workers_clear],
        due=never,
    )
    def cancel_from_the_track(self, command: Command) -> None:
        self.progress["ending_reason"] = command["reason"]
        if command["restrictions"]:
            give_restrictions(self, command["restrictions"], command.at)
        take_up_protection(self)

    @step(
        "GEN.23",
        "End it as cancelled",
        name="cancel",
        by=Party.SIGNALLER,
        source=(*WITH_THE_HOLDER, State.HANDED_BACK),
        target=State.CANCELLED,
        fields=[REASON],
        checks=taking_back_checks,
        when=[_holder_has_handed_back],
        due=is_being_cancelled,
        locks_track=True,
    )
    def cancel_at_the_desk(self, command: Command) -> None:
        self.progress.setdefault("ending_reason", command["reason"])
        end(self)

    @step(
        "GEN.19",
        "Lift a restriction",
        by=Party.CONTROLLER,
        source=tuple(State),
        fields=[Count("restriction", "Restriction", limit=2**53), REASON],
        checks=[Check("fit", "A competent person has said that the track no longer needs it.")],
        subjects=_standing,
        when=[_has_restrictions],
        due=never,
    )
    def lift_restriction(self, command: Command) -> None:
        standing = self.restrictions.filter(pk=command["restriction"], lifted=None)
        if not standing.update(lifted=command.at):
            message = f"{self} has no standing restriction {command['restriction']}."
            raise RefusedError("GEN.19", message, "restriction")
