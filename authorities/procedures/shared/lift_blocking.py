"""GEN.15: blocking comes off for a while only by agreement, under an alarm until it is back."""

from authorities.exceptions import ConflictError
from authorities.models import Authority
from authorities.procedures.shared.ending import REASON
from authorities.progress import LiftStage
from authorities.rules.blocking import block, checks_to_block, checks_to_unblock, lift
from authorities.rules.hand_back import require_workers_clear
from authorities.rules.movements import send_workers_back
from authorities.states import IN_FORCE, WITH_THE_HOLDER, State
from authorities.workflow.checks import Check
from authorities.workflow.orders import Command
from authorities.workflow.parties import Party
from authorities.workflow.stages import Stage, StageKey
from authorities.workflow.steps import SharedSteps, never, step

LIFT = StageKey(
    "Lifting the blocking for a while",
    ("lift",),
    LiftStage,
    {
        None: "The holder has not agreed to the blocking being lifted.",
        LiftStage.REQUESTED: "The desk has asked, and the holder has not agreed to the blocking "
        "being lifted.",
        LiftStage.AGREED: "The holder has agreed, and the blocking is still on.",
        LiftStage.LIFTED: "The blocking is lifted.",
    },
    "A change of holder takes `agreed` back to `requested`. Suspending, reinstating or ending the "
    "authority returns it to `none`. NP04's `give_proceed_authority` goes straight to `lifted`.",
)


def _is_blocked(authority: Authority) -> None:
    if not (authority.blocks_the_track or authority.is_blocked):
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
        stage=Stage(LIFT, LiftStage.LIFTED, None),
        conditions=[_no_movement_of_its_own],
        locks_track=True,
    )
    def restore_blocking(self, command: Command) -> None:
        block(self, by=command.user)
        if self.state in IN_FORCE:
            send_workers_back(self)


class Lifting(Restoring):
    @step(
        "GEN.15",
        "Ask to lift the blocking for a while",
        by=Party.DESK,
        source=IN_FORCE,
        fields=[REASON],
        stage=Stage(LIFT, None, LiftStage.REQUESTED),
        conditions=[_is_blocked],
        due=never,
    )
    def request_lift(self, command: Command) -> None:
        pass

    @step(
        "GEN.15",
        "Agree to the blocking being lifted",
        by=Party.HOLDER,
        source=IN_FORCE,
        checks=[Check("workers_safe", "Everyone is in a safe place until the blocking is back.")],
        stage=Stage(LIFT, LiftStage.REQUESTED, LiftStage.AGREED),
        conditions=[_is_blocked],
        prerequisites=[require_workers_clear],
        gives_up_protection=True,
    )
    def agree_lift(self, command: Command) -> None:
        pass

    @step(
        "GEN.15",
        "Keep the blocking on",
        by=(Party.HOLDER, Party.DESK),
        source=IN_FORCE,
        stage=Stage(LIFT, (LiftStage.REQUESTED, LiftStage.AGREED), None),
        due=never,
    )
    def withdraw_lift(self, command: Command) -> None:
        send_workers_back(self)

    @step(
        "GEN.15",
        "Lift the blocking",
        by=Party.DESK,
        source=IN_FORCE,
        checks=checks_to_unblock,
        stage=Stage(LIFT, LiftStage.AGREED, LiftStage.LIFTED),
        # Checked again: an earlier release sent workers back after a movement, whatever was agreed.
        prerequisites=[require_workers_clear],
        locks_track=True,
    )
    def lift_blocking(self, command: Command) -> None:
        lift(self, command.user)
