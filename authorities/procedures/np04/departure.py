"""NP04.W16: associated traffic moves within the limits, leaves them, or is withdrawn."""

from dataclasses import replace

from authorities.exceptions import ConflictError
from authorities.models import Authority
from authorities.procedures.np04.separation import (
    STOP_KM,
    STOP_TRACK,
    owner_of,
    require_run_apart,
    separation_checks,
    stopping_point,
)
from authorities.procedures.np04.stages import (
    ASSOCIATED_TRAFFIC,
    CREW,
    SAFE,
    closed_for,
    record_inside,
    record_outside,
    require_same_traffic,
    stage,
)
from authorities.procedures.shared import transits
from authorities.procedures.shared.ending import REASON
from authorities.procedures.shared.joint import TRAFFIC
from authorities.progress import MovementStage
from authorities.rules.hand_back import require_workers_clear
from authorities.rules.movements import (
    end_clearance,
    keep_open,
    movement_checks,
    require_way_clear,
)
from authorities.rules.obstruction_reports import report_from_a_step
from authorities.rules.traffic_inside import each_inside, require_inside
from authorities.rules.workgroups import require_no_other_lock, telling_checks
from authorities.states import IN_FORCE, State
from authorities.workflow.checks import Check
from authorities.workflow.orders import Command
from authorities.workflow.parties import Party
from authorities.workflow.stages import Stage
from authorities.workflow.steps import SharedSteps, never, step

STANDS = replace(
    transits.STANDS,
    choices=(*transits.STANDS.choices, ("inside", "Inside the limits, and in order")),
)
# The traffic has been told that it may enter, and has not been reported in clear.
ENTERING = (MovementStage.READ_BACK_STOP, MovementStage.REPORT_IN_CLEAR)


def _none_is_expected(twa: Authority) -> None:
    if expected := twa.progress.get("movement"):
        message = f"{expected['traffic']} is expected. Bring it in, or withdraw it, first."
        raise ConflictError("NP04.W16", message)


def _moving_checks(twa: Authority, command: Command) -> list[Check]:
    return [
        SAFE,
        Check("told", "Every worker knows of the movement, and the track is safe for it."),
        *telling_checks(twa, command),
        *separation_checks(twa, command),
        *movement_checks(twa),
        Check("repeated", "The crew has repeated the stopping point correctly."),
    ]


class Departure(SharedSteps):
    @step(
        "NP04.W15",
        "Move it within the limits",
        by=Party.HOLDER,
        source=IN_FORCE,
        fields=[TRAFFIC, STOP_KM, STOP_TRACK],
        checks=_moving_checks,
        subjects=each_inside("Move {} within the limits"),
        prerequisites=[require_workers_clear],
        due=never,
        locks_track=True,
        gives_up_protection=True,
    )
    def move_inside(self, command: Command) -> None:
        """The signs and the blocking stay as they are, so the controller has no part in it."""
        traffic = require_inside(self, command)
        require_way_clear(self, traffic, None, stays_inside=True)
        stops = self.progress.setdefault("stopping_points", {})
        start = stops.get(traffic)
        stop = stopping_point(self, command, owner_of(self, start) if start else None)
        if start and start["track"] == stop["track"]:
            require_run_apart(self, start, stop)
        else:
            # Its path is not known, so it may pass any workgroup.
            require_no_other_lock(self)
        stops[traffic] = stop
        keep_open(self, traffic)
        end_clearance(self, command)

    @step(
        "NP04.W16",
        "Bring it up to the Stop Sign",
        by=Party.HOLDER,
        source=IN_FORCE,
        target=State.TRANSIT,
        fields=[TRAFFIC],
        checks=lambda twa, command: [
            SAFE,
            *telling_checks(twa, command),
            *movement_checks(twa),
            Check("authorised", "I have told the crew to come up to the sign and stop."),
        ],
        subjects=each_inside("Bring {} up to the Stop Sign, to leave"),
        stage=Stage(ASSOCIATED_TRAFFIC, None, MovementStage.LOWER_SIGN),
        conditions=[_none_is_expected],
        prerequisites=[closed_for("out"), require_workers_clear, require_no_other_lock],
        due=never,
        locks_track=True,
        gives_up_protection=True,
    )
    def call_to_sign(self, command: Command) -> None:
        traffic = require_inside(self, command)
        require_way_clear(self, traffic, None)
        first, was = MovementStage.LOWER_SIGN.value, command.source
        self.progress["movement"] = {"traffic": traffic, "way": "out", "stage": first, "was": was}

    @stage(
        "NP04.W16",
        "Tell the controller that it may depart",
        "report_ready_to_depart",
        Party.HOLDER,
        checks=[Check("lift", "It is ready to depart, and the blocking may be lifted for it.")],
        gives_up_protection=True,
    )
    def report_ready_to_depart(self, command: Command) -> None:
        pass

    @stage(
        "NP04.W16",
        "Report it clear of the worksite",
        "report_departure",
        CREW,
        fields=[TRAFFIC],
        checks=[Check("proceed", "The crew confirmed the proceed authority before moving.")],
    )
    def report_departure(self, command: Command) -> None:
        require_same_traffic(self, command)

    @stage(
        "NP04.W16",
        "Tell the controller that it has left",
        "report_left",
        Party.HOLDER,
        checks=[SAFE, Check("left", "It has left the limits complete.")],
    )
    def report_left(self, command: Command) -> None:
        record_outside(self)

    @step(
        "GEN.28",
        "Withdraw the movement",
        by=Party.HOLDER,
        source=State.TRANSIT,
        fields=[TRAFFIC, REASON, STANDS],
        checks=[Check("located", "It is where I have said, and has no authority to move.")],
        stage=Stage(ASSOCIATED_TRAFFIC, tuple(MovementStage), MovementStage.REPLACE_SIGN),
        due=never,
        locks_track=True,
    )
    def withdraw_transit(self, command: Command) -> None:
        """The sign and the blocking then go back by their own steps."""
        require_same_traffic(self, command)
        movement, stands = self.progress["movement"], command["stands"]
        if stands == "outside":
            record_outside(self)
        elif stands or movement["stage"] in ENTERING:
            # Left unsaid, traffic that was let in is taken to be inside.
            record_inside(self)
        if stands == "in_worksite":
            report_from_a_step(self, command)
