"""NPR702.W2 to W7: confirm the request, read back the assurance, and issue the authority."""

from authorities.procedures.shared.several_desks import require_assured
from authorities.rules import assurances
from authorities.rules.blocking import block, checks_to_block, require_blocked_by_all
from authorities.rules.granting import authorised_check, commit, detail_checks, put_in_force
from authorities.rules.replacing import require_replaceable
from authorities.rules.timing import early_checks, is_still_wanted, require_not_ended
from authorities.states import State
from authorities.workflow.orders import Command
from authorities.workflow.parties import Party, require_not_the_authoriser
from authorities.workflow.steps import SharedSteps, step


class Obtaining(SharedSteps):
    @step(
        "NPR702.W2",
        "Confirm the request",
        by=Party.ANY_DESK,
        source=State.REQUESTED,
        target=State.CONFIRMED,
        fields=[*assurances.THE_LAST_TRAFFIC, assurances.RUNNING_INFORMATION],
        checks=lambda twa, command: [*detail_checks(twa, command), assurances.NOTHING_APPROACHING],
        due=is_still_wanted,
        locks_track=True,
    )
    def confirm(self, command: Command) -> None:
        commit(self, command)
        assurances.give_assurance(self, command, "NPR702.W2")

    @step(
        "NPR702.W3",
        "Read back the Signaller's assurance",
        by=Party.HOLDER,
        source=State.CONFIRMED,
        target=State.ACKNOWLEDGED,
        fields=[assurances.READ_BACK],
        checks=assurances.read_back_checks,
    )
    def acknowledge(self, command: Command) -> None:
        assurances.read_back_assurance(self, command)

    @step(
        "NPR702.W7",
        "Issue",
        by=Party.DESK,
        source=State.AUTHORISED,
        target=State.ISSUED,
        checks=lambda twa, command: [
            authorised_check(twa),
            *early_checks(twa),
            *checks_to_block(twa, command),
        ],
        permission=require_not_the_authoriser,
        prerequisites=[
            require_not_ended,
            assurances.require_fresh_assurance,
            require_assured,
            require_blocked_by_all,
            require_replaceable,
        ],
        locks_track=True,
    )
    def issue(self, command: Command) -> None:
        block(self, by=command.user)
        put_in_force(self, command)
