"""GEN.35: track that a replacement does not cover is handed back, before it can be issued."""

from authorities.exceptions import ConflictError
from authorities.models import Authority
from authorities.rules.replacing import awaits_hand_back, left_uncovered
from authorities.rules.restrictions import RESTRICTIONS
from authorities.states import AWAITING_ISSUE
from authorities.workflow.checks import Check
from authorities.workflow.orders import Command
from authorities.workflow.parties import Party
from authorities.workflow.steps import SharedSteps, step


def _is_owed(new: Authority) -> None:
    if not awaits_hand_back(new):
        raise ConflictError("GEN.35", f"{new} leaves no track to be handed back.")


def _checks(new: Authority, command: Command) -> list[Check]:
    where = "; ".join(map(str, left_uncovered(new)))
    return [
        Check("all_clear", f"No worker, equipment or rail traffic is left on {where}."),
        Check("stays_clear", f"Nobody will go back there under {new.replaces}."),
        Check("crossings_work", "Level crossings there are working.", allows_na=True),
        Check("track_safe", f"The track is safe for traffic: {where}."),
    ]


class Replacement(SharedSteps):
    @step(
        "GEN.35",
        "Hand back the track that it does not cover",
        by=Party.HOLDER,
        source=AWAITING_ISSUE,
        fields=[RESTRICTIONS],
        checks=_checks,
        conditions=[_is_owed],
        gives_up_protection=True,
    )
    def hand_back_uncovered(self, command: Command) -> None:
        assert self.replaces
        self.progress["uncovered"] = {
            "restrictions": command["restrictions"],
            "version": self.replaces.version,
        }
