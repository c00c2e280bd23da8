"""GEN.32: a movement stays open for each holder until that holder reports that it is over."""

from collections.abc import Iterator

from authorities.exceptions import ConflictError, RefusedError
from authorities.models import Authority
from authorities.procedures.shared.joint import TRAFFIC
from authorities.rules.movements import close_open_movement, keep_open, send_workers_back
from authorities.rules.traffic_inside import each_inside, note_outside, require_inside
from authorities.states import HOLDING_TRACK, IN_FORCE, State
from authorities.workflow.checks import Check
from authorities.workflow.orders import Command
from authorities.workflow.parties import Party
from authorities.workflow.steps import SharedSteps, Subject, never, step
from network.text import spoken


def _open(authority: Authority) -> Iterator[Subject]:
    for one in authority.progress.get("open_movements", []):
        yield Subject({"traffic": one["traffic"]}, f"Report {one['traffic']} past or stopped")


def _one_is_open(authority: Authority) -> None:
    if "open_movements" not in authority.progress:
        raise ConflictError("GEN.32", f"No movement is open for {authority}.")


def _ended_checks(authority: Authority, command: Command) -> list[Check]:
    text = (
        f"{command['traffic']} has passed all of my people complete, or stands with its leave to "
        "move ended, or I know that it is not coming."
    )
    return [Check("over", text)]


class OpenMovements(SharedSteps):
    @step(
        "GEN.32",
        "Report it past or stopped",
        by=Party.HOLDER,
        source=HOLDING_TRACK,
        fields=[TRAFFIC],
        checks=_ended_checks,
        subjects=_open,
        conditions=[_one_is_open],
        # Following traffic is normally passed through, which closes it too.
        due=lambda one: any(not m["is_following"] for m in one.progress.get("open_movements", [])),
    )
    def report_movement_ended(self, command: Command) -> None:
        if not close_open_movement(self, command["traffic"]):
            names = ", ".join(one["traffic"] for one in self.progress["open_movements"])
            raise RefusedError("GEN.32", f"Name a movement that is open: {names}.", "traffic")
        if self.state in IN_FORCE and "lift" not in self.progress:
            send_workers_back(self)


class TrafficInside(SharedSteps):
    """For a procedure that has no steps of its own for traffic that leaves."""

    @step(
        "GEN.32",
        "Report it out of the limits",
        by=Party.HOLDER,
        source=IN_FORCE,
        fields=[TRAFFIC],
        checks=[Check("left", "It is off the track and clear, or has left by a movement I ended.")],
        subjects=each_inside("Report {} out of the limits"),
        due=never,
    )
    def report_outside(self, command: Command) -> None:
        note_outside(self, require_inside(self, command))


class FollowingTrains(TrafficInside):
    @step(
        "GEN.32",
        "Announce a following train",
        by=(Party.HOLDER, Party.ANY_DESK),
        source=State.TRANSIT,
        fields=[TRAFFIC],
        due=never,
        states_a_fact=True,
    )
    def announce_following(self, command: Command) -> None:
        """The workers then stay clear until the last train has passed."""
        if spoken(command["traffic"]) == spoken(self.moving):
            message = f"{self.moving} is passing now. Name the train that follows it."
            raise RefusedError("GEN.32", message, "traffic")
        keep_open(self, command["traffic"], is_following=True)
        self.progress["open_movements"][-1]["direction"] = self.progress["transit"]["direction"]
