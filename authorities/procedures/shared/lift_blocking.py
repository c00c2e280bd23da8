"""GEN.15: blocking comes off for a while only by agreement, under an alarm until it is back."""

from collections.abc import Callable

from authorities.exceptions import ConflictError
from authorities.models import Authority
from authorities.procedures.shared.ending import REASON
from authorities.rules.blocking import block, checks_to_block, checks_to_unblock, lift
from authorities.rules.hand_back import require_workers_clear
from authorities.rules.movements import send_workers_back
from authorities.states import IN_FORCE, WITH_THE_HOLDER, State
from authorities.workflow.checks import Check
from authorities.workflow.orders import Command
from authorities.workflow.parties import Party
from authorities.workflow.steps import SharedSteps, never, step

_STAGES = {
    None: "The holder has not agreed to the blocking being lifted.",
    "requested": "The desk has asked, and the holder has not agreed to the blocking being lifted.",
    "agreed": "The holder has agreed, and the blocking is still on.",
    "lifted": "The blocking is lifted.",
}


def _at_stage(*stages: str | None) -> Callable[[Authority], None]:
    def require_stage(authority: Authority) -> None:
        if (reached := authority.progress.get("lift")) not in stages:
            raise ConflictError("GEN.15", _STAGES[reached])

    return require_stage


def _is_blocked(authority: Authority) -> None:
    """NP04 blocks the track itself, whether or not a signal protects it."""
    if authority.code != "np04" and not authority.is_blocked:
        raise ConflictError("GEN.15", f"No blocking is on record for {authority}.")


def _no_movement_of_its_own(authority: Authority) -> None:
    if "movement" in authority.progress and authority.state == State.TRANSIT:
        raise ConflictError("GEN.15", "The work's own traffic is moving. Finish that first.")


def restoring_checks(authority: Authority, command: Command) -> list[Check]:
    nothing = Check("nothing_entered", "Nothing that was let in is still approaching.")
    return [nothing, *checks_to_block(authority, command)]


class Restoring(SharedSteps):
    @step(
        "GEN.15",
        "Put the blocking back",
        by=Party.DESK,
        source=(*WITH_THE_HOLDER, State.TRANSIT, State.HANDED_BACK, State.ASSISTING),
        checks=restoring_checks,
        conditions=[_at_stage("lifted"), _no_movement_of_its_own],
        locks_track=True,
    )
    def restore_blocking(self, command: Command) -> None:
        block(self)
        if self.state in IN_FORCE:
            send_workers_back(self)


class Lifting(Restoring):
    @step(
        "GEN.15",
        "Ask to lift the blocking for a while",
        by=Party.DESK,
        source=IN_FORCE,
        fields=[REASON],
        conditions=[_is_blocked, _at_stage(None)],
        due=never,
    )
    def request_lift(self, command: Command) -> None:
        self.progress["lift"] = "requested"

    @step(
        "GEN.15",
        "Agree to the blocking being lifted",
        by=Party.HOLDER,
        source=IN_FORCE,
        checks=[Check("workers_safe", "Everyone is in a safe place until the blocking is back.")],
        conditions=[_is_blocked, _at_stage("requested")],
        prerequisites=[require_workers_clear],
        gives_up_protection=True,
    )
    def agree_lift(self, command: Command) -> None:
        self.progress["lift"] = "agreed"

    @step(
        "GEN.15",
        "Keep the blocking on",
        by=(Party.HOLDER, Party.DESK),
        source=IN_FORCE,
        conditions=[_at_stage("requested", "agreed")],
        due=never,
    )
    def withdraw_lift(self, command: Command) -> None:
        del self.progress["lift"]
        send_workers_back(self)

    @step(
        "GEN.15",
        "Lift the blocking",
        by=Party.DESK,
        source=IN_FORCE,
        checks=checks_to_unblock,
        conditions=[_at_stage("agreed")],
        # A movement since the agreement may have sent them back to work.
        prerequisites=[require_workers_clear],
        locks_track=True,
    )
    def lift_blocking(self, command: Command) -> None:
        lift(self)
