"""ANPR702.W2 and W5: the authority is confirmed, and issued once its protection is placed."""

from authorities.models import Authority
from authorities.procedures.shared.several_desks import require_assured
from authorities.rules.assurances import RUNNING_INFORMATION
from authorities.rules.blocking import block, checks_to_block, require_blocked_by_all
from authorities.rules.granting import commit, detail_checks, put_in_force
from authorities.rules.replacing import require_replaceable
from authorities.rules.timing import early_checks, is_still_wanted, require_not_ended
from authorities.states import State
from authorities.workflow.checks import Check
from authorities.workflow.orders import Command
from authorities.workflow.parties import Party
from authorities.workflow.steps import SharedSteps, step


def _issuing_checks(twa: Authority, command: Command) -> list[Check]:
    return [
        Check("protected", f"{twa.holder} has told me that all protection is in place."),
        *early_checks(twa),
    ]


class Obtaining(SharedSteps):
    @step(
        "ANPR702.W2",
        "Confirm the request",
        by=Party.ANY_DESK,
        source=State.REQUESTED,
        target=State.CONFIRMED,
        fields=[RUNNING_INFORMATION],
        checks=lambda twa, command: [*detail_checks(twa, command), *checks_to_block(twa, command)],
        due=is_still_wanted,
        locks_track=True,
    )
    def confirm(self, command: Command) -> None:
        """Placing may begin from here, so the protecting signals go to STOP now."""
        commit(self, command)
        block(self, by=command.user)
        self.progress["running_information"] = command["running_information"]

    @step(
        "ANPR702.W5",
        "Issue",
        by=Party.DESK,
        source=State.PROTECTED,
        target=State.ISSUED,
        checks=_issuing_checks,
        prerequisites=[
            require_not_ended,
            require_assured,
            require_blocked_by_all,
            require_replaceable,
        ],
        locks_track=True,
    )
    def issue(self, command: Command) -> None:
        put_in_force(self, command)
