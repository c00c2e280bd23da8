"""GEN.38: protection that is no longer in place, and posts that change hands."""

from collections.abc import Iterator
from dataclasses import replace

from authorities.exceptions import RefusedError
from authorities.models import Authority
from authorities.procedures.shared.ending import REASON
from authorities.rules.barriers import take_out_of_place
from authorities.rules.placing import SEEN, move_placement
from authorities.states import IN_FORCE, OPEN_REPORT, State
from authorities.workflow.checks import Check
from authorities.workflow.fields import Field
from authorities.workflow.orders import Command
from authorities.workflow.parties import Party
from authorities.workflow.steps import SharedSteps, Subject, never, step
from protection.document import PlacementDoc, describe
from protection.plan import Item

PLACEMENT = Field("placement", "Placement", limit=20)
WHILE_OUT = (State.CONFIRMED, State.BLOCKED, *IN_FORCE, State.TRANSIT)


def _made(authority: Authority) -> list[PlacementDoc]:
    return [p for p in authority.placements if p["id"] in authority.progress["placed"]]


def _staffed(authority: Authority) -> list[PlacementDoc]:
    return [p for p in _made(authority) if Item(p["item"]).is_person]


def _named(among: list[PlacementDoc], command: Command) -> PlacementDoc:
    for placement in among:
        if placement["id"] == command["placement"]:
            return placement
    ids = ", ".join(p["id"] for p in among) or "there is none"
    raise RefusedError("GEN.38", f"Name a placement that is recorded: {ids}.", "placement")


def _each(authority: Authority, placements: list[PlacementDoc], title: str) -> Iterator[Subject]:
    for one in placements:
        there = describe({**one, "km": authority.progress["placed"][one["id"]]["km"]})
        yield Subject({"placement": one["id"]}, f"{title}: {there}")


def _movable(authority: Authority) -> list[PlacementDoc]:
    return [p for p in _made(authority) if p["band"] and not (p["signal"] or p["points"])]


class Corrections(SharedSteps):
    @step(
        "GEN.38",
        "Correct where it stands",
        by=Party.HOLDER,
        source=(*WHILE_OUT, *OPEN_REPORT),
        fields=[PLACEMENT, replace(SEEN, label="Kilometre, read on the spot")],
        checks=[
            Check("stands", "It stands there now, complete, and I have read that on the spot.")
        ],
        subjects=lambda authority: _each(authority, _movable(authority), "Correct"),
        due=never,
    )
    def correct_placement(self, command: Command) -> None:
        """For a kilometre that was entered wrongly, or protection that has moved in its band."""
        move_placement(self, _named(_movable(self), command), command)


class KeepingInPlace(Corrections):
    @step(
        "GEN.38",
        "Report protection not in place",
        by=Party.HOLDER,
        source=(*WHILE_OUT, State.PROTECTED),
        fields=[PLACEMENT, REASON],
        subjects=lambda authority: _each(authority, _made(authority), "Not in place"),
        due=never,
        locks_track=True,
        states_a_fact=True,
    )
    def report_not_in_place(self, command: Command) -> None:
        """For an empty post, a sign that is down, or a placement that was recorded wrongly."""
        take_out_of_place(self, _named(_made(self), command), command)

    @step(
        "GEN.38",
        "Relieve a post",
        by=Party.HOLDER,
        source=(*WHILE_OUT, State.PROTECTED),
        fields=[PLACEMENT, Field("by", "Name of the person who takes over", limit=100)],
        checks=[
            Check("relieved", "They are there, know their card, and the post was never empty.")
        ],
        subjects=lambda authority: _each(authority, _staffed(authority), "Relieve"),
        due=never,
    )
    def relieve_post(self, command: Command) -> None:
        placement = _named(_staffed(self), command)["id"]
        self.progress["placed"][placement]["by"] = command["by"]
        # What the last person acknowledged is not the relief's word.
        self.posts.filter(placement=placement).update(instruction="", name="", acknowledged=None)
