"""NP04.W15: associated traffic enters the limits. The last stages are also used when it leaves."""

from authorities.exceptions import RefusedError
from authorities.models import Authority
from authorities.procedures.np04.obtaining import BLOCKED_AGAIN, UNBLOCKED
from authorities.procedures.np04.separation import (
    OWNER,
    STOP_KM,
    STOP_TRACK,
    separation_checks,
    stopping_point,
)
from authorities.procedures.np04.stages import (
    ASSOCIATED_TRAFFIC,
    CREW,
    SAFE,
    closed_for,
    go_on,
    is_sign_down,
    record_inside,
    require_same_traffic,
    require_way_still_clear,
    stage,
)
from authorities.procedures.shared.ending import REASON
from authorities.procedures.shared.joint import TRAFFIC
from authorities.procedures.shared.lift_blocking import restoring_checks
from authorities.progress import LiftStage, MovementStage
from authorities.rules.blocking import block, checks_to_unblock, lift
from authorities.rules.hand_back import require_workers_clear
from authorities.rules.movements import end_clearance, movement_checks, send_workers_back
from authorities.rules.traffic_inside import find_inside
from authorities.rules.workgroups import require_no_other_lock
from authorities.states import IN_FORCE, WITH_THE_HOLDER, State
from authorities.workflow.checks import Check, require_read_back
from authorities.workflow.fields import Field
from authorities.workflow.orders import Command
from authorities.workflow.parties import Party
from authorities.workflow.stages import Stage
from authorities.workflow.steps import SharedSteps, never, step
from network.kilometres import format_km
from network.text import spoken
from protection.plan import Item
from protection.verdict import Barrier

_ANNOUNCED = MovementStage.PREPARE_FOR_TRAFFIC
HOW = Field("how", "How", choices=(("piloted", "Piloted"), ("voice", "On my word")))


def _proceeding_checks(twa: Authority, command: Command) -> list[Check]:
    movement = twa.progress["movement"]
    where = "as far as the Stop Sign" if movement["way"] == "in" else "to leave the limits"
    given = Check("proceed", f"{movement['traffic']} has a proceed authority {where}.")
    return [*checks_to_unblock(twa, command), UNBLOCKED, given]


class AssociatedTraffic(SharedSteps):
    def opens(self, barrier: Barrier) -> bool:
        """Nobody says which Stop Sign comes down, so each is taken to be."""
        if barrier.key[0] == Item.SIGNAL_AT_STOP:
            return self.progress.get("lift") == LiftStage.LIFTED
        return barrier.key[0] == Item.STOP_SIGN and is_sign_down(self)

    @step(
        "NP04.W15",
        "Announce associated traffic",
        by=Party.DESK,
        source=IN_FORCE,
        fields=[TRAFFIC, Field("arrival", "When it should arrive")],
        stage=Stage(ASSOCIATED_TRAFFIC, (None, _ANNOUNCED), _ANNOUNCED),
        due=never,
    )
    def announce_traffic(self, command: Command) -> None:
        """Given again for the same traffic, it corrects the arrival time."""
        traffic, expected = command["traffic"], self.progress.get("movement")
        if find_inside(self, traffic):
            message = f"{traffic} is already inside. Check the number of the one that is coming."
            raise RefusedError("NP04.W15", message, "traffic")
        if expected and spoken(expected["traffic"]) != spoken(traffic):
            message = f"{expected['traffic']} is expected. Bring it in, or withdraw it, first."
            raise RefusedError("NP04.W15", message, "traffic")
        self.progress["movement"] = {
            "traffic": traffic,
            "way": "in",
            "stage": _ANNOUNCED.value,
            "was": "",
            "note": f"Expected: {command['arrival']}",
        }

    @step(
        "NP04.W15",
        "Withdraw the announcement",
        by=(Party.HOLDER, Party.DESK),
        source=WITH_THE_HOLDER,
        fields=[REASON],
        stage=Stage(ASSOCIATED_TRAFFIC, _ANNOUNCED, None),
        due=never,
    )
    def withdraw_announcement(self, command: Command) -> None:
        del self.progress["movement"]

    @step(
        "NP04.W15",
        "Make ready for the traffic",
        by=Party.HOLDER,
        source=IN_FORCE,
        target=State.TRANSIT,
        checks=[
            Check("told", "Every worker and workgroup knows of the movement."),
            Check("track_safe", "The track is safe for it."),
            Check("lift", "Everyone is in a safe place, and the blocking may be lifted for it."),
        ],
        stage=Stage(ASSOCIATED_TRAFFIC, _ANNOUNCED, MovementStage.GIVE_PROCEED_AUTHORITY),
        prerequisites=[
            *(closed_for("in"), require_workers_clear),
            *(require_no_other_lock, require_way_still_clear),
        ],
        locks_track=True,
        gives_up_protection=True,
    )
    def prepare_for_traffic(self, command: Command) -> None:
        self.progress["movement"]["was"] = command.source

    @stage(
        "NP04.W15",
        "Give the proceed authority",
        "give_proceed_authority",
        Party.DESK,
        checks=_proceeding_checks,
        prerequisites=[require_way_still_clear],
        locks_track=True,
    )
    def give_proceed_authority(self, command: Command) -> None:
        lift(self, command.user)
        go_on(self)

    @stage(
        "NP04.W15",
        "Report it at the Stop Sign",
        "report_arrival",
        CREW,
        fields=[TRAFFIC],
        checks=[Check("stopped", "It came on its proceed authority, and stands at the sign.")],
    )
    def report_arrival(self, command: Command) -> None:
        require_same_traffic(self, command)

    @stage(
        "NP04.W15",
        "Take the Stop Sign down",
        "lower_sign",
        Party.HOLDER,
        checks=[SAFE, Check("sign_off", "It has stopped at the sign, and the sign is off.")],
        prerequisites=[require_no_other_lock],
        gives_up_protection=True,
    )
    def lower_sign(self, command: Command) -> None:
        go_on(self)

    @stage(
        "NP04.W15",
        "Authorise it to enter",
        "authorise_entry",
        Party.HOLDER,
        fields=[STOP_KM, STOP_TRACK, HOW, OWNER],
        checks=lambda twa, command: [
            Check("told", "I have told the crew that workers are safe and the track is ready."),
            *separation_checks(twa, command),
            *movement_checks(twa),
        ],
        prerequisites=[require_way_still_clear],
        locks_track=True,
        gives_up_protection=True,
    )
    def authorise_entry(self, command: Command) -> None:
        movement = self.progress["movement"]
        stop = stopping_point(self, command, command["workgroup"])
        self.progress.setdefault("stopping_points", {})[movement["traffic"]] = stop
        movement["stop_km"] = stop["km"]

    @stage("NP04.W15", "Read back the stopping point", "read_back_stop", CREW, fields=[STOP_KM])
    def read_back_stop(self, command: Command) -> None:
        require_read_back("km", format_km(command["km"]), self.progress["movement"]["stop_km"])

    @stage(
        "NP04.W15",
        "Report it in clear",
        "report_in_clear",
        Party.HOLDER,
        checks=[
            Check("stopped", "The crew or the pilot tells me that it is at its stopping point."),
            Check("in_clear", "It is in clear and intact, inside the limits."),
        ],
    )
    def report_in_clear(self, command: Command) -> None:
        record_inside(self)

    @stage(
        "NP04.W15",
        "Put the Stop Sign back",
        "replace_sign",
        Party.HOLDER,
        checks=[Check("sign_on", "All protection is back as the plan has it, and locked.")],
    )
    def replace_sign(self, command: Command) -> None:
        pass

    @stage(
        "NP04.W15",
        "Put the blocking back",
        "reapply_blocking",
        Party.DESK,
        target=IN_FORCE,
        checks=lambda twa, command: [
            *restoring_checks(twa, command),
            BLOCKED_AGAIN,
            Check("cancelled", "No proceed authority into the limits stands."),
        ],
        locks_track=True,
    )
    def reapply_blocking(self, command: Command) -> str:
        block(self, by=command.user)
        send_workers_back(self)
        end_clearance(self, command)
        return self.progress.pop("movement")["was"]
