"""GEN.21 and GEN.22: the track goes back to normal traffic for a while, and stays held."""

from dataclasses import replace

from authorities.exceptions import RefusedError
from authorities.models import Authority
from authorities.progress import SuspensionStage
from authorities.rules.assurances import (
    NOTHING_APPROACHING,
    RUNNING_INFORMATION,
    THE_LAST_TRAFFIC,
    give_assurance,
)
from authorities.rules.blocking import (
    ask_others_to_block,
    block,
    checks_to_block,
    require_blocked_by_all,
    unblock,
)
from authorities.rules.hand_back import (
    giving_back_checks,
    require_workers_clear,
    taking_back_checks,
)
from authorities.rules.movements import end_clearance, require_not_closed, require_way_clear
from authorities.rules.restrictions import RESTRICTIONS, give_restrictions
from authorities.rules.timing import early_checks, require_not_ended
from authorities.rules.traffic_inside import record_already_inside, require_nothing_inside
from authorities.states import IN_FORCE, State
from authorities.workflow.checks import Check
from authorities.workflow.fields import Field
from authorities.workflow.orders import Command
from authorities.workflow.parties import (
    EITHER_DESK,
    Party,
    answerers_for,
    require_not_the_authoriser,
)
from authorities.workflow.stages import Stage, StageKey
from authorities.workflow.steps import SharedSteps, never, step

SUSPENSION = StageKey(
    "Suspension and reinstatement",
    ("suspension",),
    SuspensionStage,
    {
        None: "No suspension has been asked for.",
        SuspensionStage.REQUESTED: "The desk has already asked for a suspension.",
        SuspensionStage.GIVEN: "The desk has not acknowledged the suspension yet.",
        SuspensionStage.ACKNOWLEDGED: "The suspension is acknowledged, and reinstatement has not "
        "been asked for.",
        SuspensionStage.REINSTATEMENT_REQUESTED: "Reinstatement has been asked for, and waits for "
        "the desk.",
    },
    "Giving the track back ends it from any stage.",
)


def _network_allows_it(authority: Authority) -> None:
    if not (authority.network.allows_suspension or authority.always_allows_suspension):
        raise RefusedError("GEN.21", f"{authority.network} does not suspend. Hand back instead.")


def _reinstating_checks(authority: Authority, command: Command) -> list[Check]:
    passed = Check("passed_complete", "The last traffic has passed complete.")
    others = [
        Check(f"assured_{n}", f"The {authority.desk_title} at {panel} has given assurances again.")
        for n, panel in enumerate(authority.panels, start=1)
        if command.user not in answerers_for(authority, panel)
    ]
    return [
        passed,
        NOTHING_APPROACHING,
        *others,
        *early_checks(authority),
        *checks_to_block(authority, command),
    ]


class Suspension(SharedSteps):
    @step(
        "GEN.21",
        "Ask for a suspension",
        by=EITHER_DESK,
        source=(*IN_FORCE, State.TRANSIT),
        fields=[Field("reason", "Why", required=False, limit=1000)],
        stage=Stage(SUSPENSION, None, SuspensionStage.REQUESTED),
        prerequisites=[_network_allows_it],
        due=never,
    )
    def request_suspension(self, command: Command) -> None:
        self.progress["suspended_for"] = command.values.get("traffic") or command["reason"] or ""

    @step(
        "GEN.21",
        "Withdraw the request for a suspension",
        by=EITHER_DESK,
        source=(*IN_FORCE, State.TRANSIT),
        stage=Stage(SUSPENSION, SuspensionStage.REQUESTED, None),
        due=never,
    )
    def withdraw_suspension(self, command: Command) -> None:
        del self.progress["suspended_for"]

    @step(
        "GEN.21",
        "Suspend",
        by=Party.HOLDER,
        source=IN_FORCE,
        target=State.SUSPENDED,
        fields=[RESTRICTIONS],
        checks=giving_back_checks,
        stage=Stage(SUSPENSION, (None, SuspensionStage.REQUESTED), SuspensionStage.GIVEN),
        prerequisites=[_network_allows_it, require_workers_clear, require_nothing_inside],
        due=lambda authority: SUSPENSION.get(authority) is SuspensionStage.REQUESTED,
        locks_track=True,
        gives_up_protection=True,
    )
    def suspend(self, command: Command) -> None:
        if "traffic" in command.values:
            # Under NP04 a suspension is how a train is passed.
            traffic = command["traffic"] or self.progress.get("suspended_for") or "The traffic"
            ways = {approach["direction"] for approach in self.plan["approaches"]}
            way = ways.pop() if len(ways) == 1 else None
            require_way_clear(self, traffic, way)
            if command["traffic"]:
                require_not_closed(self, traffic, way)
        give_restrictions(self, command["restrictions"], command.at)
        self.progress["placed"] = {}

    @step(
        "GEN.21",
        "Acknowledge the suspension",
        by=Party.DESK,
        source=State.SUSPENDED,
        checks=taking_back_checks,
        stage=Stage(SUSPENSION, SuspensionStage.GIVEN, SuspensionStage.ACKNOWLEDGED),
        locks_track=True,
    )
    def acknowledge_suspension(self, command: Command) -> None:
        unblock(self, command.user)

    @step(
        "GEN.22",
        "Ask for reinstatement",
        by=Party.HOLDER,
        source=State.SUSPENDED,
        stage=Stage(
            SUSPENSION, SuspensionStage.ACKNOWLEDGED, SuspensionStage.REINSTATEMENT_REQUESTED
        ),
    )
    def request_reinstatement(self, command: Command) -> None:
        ask_others_to_block(self)

    @step(
        "GEN.22",
        "Reinstate",
        by=Party.DESK,
        source=State.SUSPENDED,
        target=(State.CONFIRMED, State.ISSUED),
        fields=[*THE_LAST_TRAFFIC, replace(RUNNING_INFORMATION, required=False)],
        checks=_reinstating_checks,
        permission=require_not_the_authoriser,
        prerequisites=[require_not_ended, require_blocked_by_all],
        stage=Stage(SUSPENSION, SuspensionStage.REINSTATEMENT_REQUESTED, None),
        locks_track=True,
    )
    def reinstate(self, command: Command) -> State:
        """Where protection goes out straight after the confirmation, it is issued again later."""
        give_assurance(self, command, "GEN.22")
        block(self, by=command.user)
        end_clearance(self, command)
        is_issued = State.CONFIRMED in self.before_placing
        if is_issued:
            record_already_inside(self)
        self.progress.pop("suspended_for", None)
        return State.ISSUED if is_issued else State.CONFIRMED
