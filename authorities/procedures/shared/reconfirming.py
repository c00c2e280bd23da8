"""GEN.17: a stale assurance is given again, and read back, with no change of state."""

from dataclasses import replace

from django.utils import timezone

from authorities.rules import assurances
from authorities.states import AWAITING_ISSUE
from authorities.workflow.orders import Command
from authorities.workflow.parties import Party
from authorities.workflow.steps import SharedSteps, rule_of, step


class Reconfirming(SharedSteps):
    @step(
        "GEN.17",
        "Give the assurance again",
        by=Party.ANY_DESK,
        source=AWAITING_ISSUE,
        fields=[
            *assurances.THE_LAST_TRAFFIC,
            replace(assurances.RUNNING_INFORMATION, required=False),
        ],
        checks=[assurances.NOTHING_APPROACHING],
        due=lambda authority: assurances.why_stale(authority, timezone.now()) is not None,
    )
    def reconfirm(self, command: Command) -> None:
        assurances.give_assurance(self, command, rule_of(self, "confirm"), is_repeat=True)

    @step(
        "GEN.17",
        "Read back the new assurance",
        name="acknowledge",
        by=Party.HOLDER,
        source=AWAITING_ISSUE,
        fields=[assurances.READ_BACK],
        checks=assurances.read_back_checks,
        conditions=[assurances.awaits_read_back],
    )
    def acknowledge_again(self, command: Command) -> None:
        assurances.read_back_assurance(self, command)
