"""NP04.W17: points inside the limits move only on the holder's word."""

from collections.abc import Iterator
from contextlib import suppress

from authorities.exceptions import RefusedError
from authorities.models import Authority
from authorities.rules.barriers import take_out_of_place
from authorities.rules.hand_back import require_workers_clear
from authorities.rules.workgroups import require_no_other_lock, telling_checks
from authorities.states import IN_FORCE, State
from authorities.workflow.checks import Check
from authorities.workflow.fields import Field
from authorities.workflow.orders import Command
from authorities.workflow.parties import Party
from authorities.workflow.steps import SharedSteps, Subject, never, step
from network.text import spoken
from protection.document import PlacementDoc


def _names(twa: Authority) -> list[str]:
    return list(dict.fromkeys(points["name"] for points in twa.plan["points_inside"]))


def _clamps(twa: Authority, name: str) -> list[PlacementDoc]:
    return [p for p in twa.placements if p["points"] and spoken(p["points"]) == spoken(name)]


def _require_safe_to_move(twa: Authority, name: str) -> None:
    """Clamped points may move only when a Stop Sign could come down: the clamp stands in for
    one."""
    if _clamps(twa, name):
        require_workers_clear(twa)
        require_no_other_lock(twa)


def _movable(twa: Authority) -> Iterator[Subject]:
    for name in _names(twa):
        with suppress(RefusedError):
            _require_safe_to_move(twa, name)
            yield Subject({"points": name}, f"Authorise points {name} to be moved")


def _moving_checks(twa: Authority, command: Command) -> list[Check]:
    clamp = Check("clamp", "The clamp goes back, set away, before work goes on.")
    return [
        Check("clear", "Everyone and everything is clear of the points."),
        *telling_checks(twa, command),
        *([clamp] if _clamps(twa, command["points"]) else []),
    ]


class Points(SharedSteps):
    @step(
        "NP04.W17",
        "Authorise the points to be moved",
        by=Party.HOLDER,
        source=(*IN_FORCE, State.TRANSIT),
        fields=[Field("points", "Points")],
        checks=_moving_checks,
        subjects=_movable,
        due=never,
        locks_track=True,
        gives_up_protection=True,
    )
    def authorise_points(self, command: Command) -> None:
        """A clamp comes off for it, and is not in place until `place` records it back."""
        names = _names(self)
        if spoken(command["points"]) not in map(spoken, names):
            message = f"Name points that are inside the limits: {', '.join(names) or 'none are'}."
            raise RefusedError("NP04.W17", message, "points")
        _require_safe_to_move(self, command["points"])
        for clamp in _clamps(self, command["points"]):
            take_out_of_place(self, clamp, command)
