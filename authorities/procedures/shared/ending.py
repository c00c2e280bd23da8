"""GEN.23: ending without fulfilment."""

from dataclasses import replace

from authorities.exceptions import ConflictError
from authorities.models import Authority
from authorities.progress import BlockingChange
from authorities.rules.blocking import asked_to_be, checks_to_unblock, unblock
from authorities.rules.hand_back import (
    end,
    giving_back_checks,
    require_workers_clear,
    take_up_protection,
    taking_back_checks,
)
from authorities.rules.restrictions import RESTRICTIONS, give_restrictions
from authorities.rules.traffic_inside import require_nothing_inside
from authorities.states import AT_REST, State
from authorities.workflow.checks import Check
from authorities.workflow.fields import Field
from authorities.workflow.orders import Command
from authorities.workflow.parties import EITHER_DESK, Party
from authorities.workflow.steps import SharedSteps, effect, never, once_placing, step

REASON = Field("reason", "Reason", limit=1000)


def is_being_cancelled(authority: Authority) -> bool:
    return "ending_reason" in authority.progress


def require_not_cancelled(authority: Authority) -> None:
    if is_being_cancelled(authority):
        message = f"The holder has cancelled {authority}. It can end only as cancelled."
        raise ConflictError("GEN.23", message)


def _before_placing(procedure: type[Authority]) -> tuple[State, ...]:
    return procedure.before_placing


def _holder_has_handed_back(authority: Authority) -> None:
    if authority.state != State.HANDED_BACK:
        message = (
            f"People may be on the track, so the desk cannot cancel {authority} alone. Ask "
            f"{authority.holder} to cancel it, with the hand-back checks."
        )
        raise ConflictError("GEN.23", message)


def _holder_checks(authority: Authority, command: Command) -> list[Check]:
    said = Check("restrictions_given", "I have given every restriction, or there is none.")
    return [*giving_back_checks(authority, command), said]


def has_blocking_left(authority: Authority) -> bool:
    """Whether any is on record that no panel has yet been asked to take off."""
    return authority.is_blocked and not asked_to_be(authority, BlockingChange.OFF)


def _is_still_blocked(authority: Authority) -> None:
    if not has_blocking_left(authority):
        raise ConflictError("GEN.14", f"No blocking is on record for {authority}.")


class Ending(SharedSteps):
    @step(
        "GEN.23",
        "Decline",
        by=EITHER_DESK,
        source=AT_REST,
        limit_sources=_before_placing,
        target=State.DECLINED,
        fields=[REASON],
        due=never,
        locks_track=True,
    )
    def decline(self, command: Command) -> None:
        self.progress["ending_reason"] = command["reason"]
        end(self, is_unblocked=False)

    @step(
        "GEN.23",
        "Cancel",
        by=(Party.HOLDER, *EITHER_DESK),
        source=AT_REST,
        limit_sources=_before_placing,
        target=State.CANCELLED,
        fields=[REASON],
        due=never,
        locks_track=True,
        gives_up_protection=True,
    )
    def cancel(self, command: Command) -> None:
        self.progress["ending_reason"] = command["reason"]
        end(self, is_unblocked=False)

    @step(
        "GEN.23",
        "Cancel, and give the track back",
        name="cancel",
        by=Party.HOLDER,
        source=AT_REST,
        limit_sources=once_placing,
        target=State.HANDED_BACK,
        fields=[REASON, replace(RESTRICTIONS, required=False, is_always_asked=True)],
        checks=_holder_checks,
        conditions=[require_not_cancelled],
        prerequisites=[require_workers_clear, require_nothing_inside],
        due=never,
        locks_track=True,
        gives_up_protection=True,
    )
    def cancel_from_the_track(self, command: Command) -> None:
        self.progress["ending_reason"] = command["reason"]
        if command["restrictions"]:
            give_restrictions(self, command["restrictions"], command.at)
        take_up_protection(self, command)

    @step(
        "GEN.23",
        "End it as cancelled",
        name="cancel",
        by=Party.DESK,
        source=AT_REST,
        limit_sources=once_placing,
        target=State.CANCELLED,
        fields=[REASON],
        checks=taking_back_checks,
        conditions=[_holder_has_handed_back],
        due=is_being_cancelled,
        locks_track=True,
    )
    def cancel_at_the_desk(self, command: Command) -> None:
        self.progress.setdefault("ending_reason", command["reason"])
        end(self, is_unblocked=True, by=command.user)

    @effect(AT_REST, State.CANCELLED)
    def be_replaced(self, by: str) -> None:
        """Cancel this authority, as part of its replacement's `issue` step (GEN.24)."""
        self.progress["ending_reason"] = f"Replaced by {by}"

    @step(
        "GEN.14",
        "Take the blocking off",
        by=Party.DESK,
        source=(State.DECLINED, State.CANCELLED),
        checks=checks_to_unblock,
        conditions=[_is_still_blocked],
        locks_track=True,
    )
    def remove_blocking(self, command: Command) -> None:
        unblock(self, command.user)
