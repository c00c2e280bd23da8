"""NPR701.W9: more time for a TOA goes up to the Network Controller, and comes back down."""

from collections.abc import Callable
from datetime import datetime

from authorities.alarms import move_the_end
from authorities.checks import Check
from authorities.clock import on_the_clock
from authorities.fields import Moment
from authorities.models import Authority
from authorities.neighbours import others_of, overlap
from authorities.orders import Command
from authorities.parties import Party
from authorities.procedures.shared.ending import REASON
from authorities.procedures.shared.several_desks import require_the_coordinator
from authorities.refusals import ConflictError, RefusedError
from authorities.states import IN_FORCE, State
from authorities.steps import SharedSteps, never, step

WHILE_HELD = (*IN_FORCE, State.TRANSIT)


def new_end(toa: Authority) -> datetime:
    return datetime.fromisoformat(toa.progress["extension"]["ends"])


def _is(*stages: str | None) -> Callable[[Authority], None]:
    def require_stage(toa: Authority) -> None:
        extension = toa.progress.get("extension")
        if (reached := extension["stage"] if extension else None) not in stages:
            raise ConflictError("NPR701.W9", f"The extension is {reached or 'not asked for'}.")

    return require_stage


def _time_checks(toa: Authority, command: Command) -> list[Check]:
    ends, by = new_end(toa), toa.progress["extension"]["controller"]
    text = f"The new end is {on_the_clock(ends, toa.network.zone)}"
    checks = [Check("ends", f"{text}, authorised by {by}." if by else f"{text}.")]
    later = [
        other.number
        for other in others_of(toa)
        if other.state == State.REQUESTED and other.starts < ends and overlap(toa.held, other.held)
    ]
    return checks + [Check("clash", f"It then clashes with {', '.join(later)}.")] * bool(later)


def _yet_to_note(toa: Authority) -> list[str]:
    noted = toa.progress["extension"]["noted_by"]
    holders = [toa.holder_of_panel(panel) for panel in toa.panels if panel not in noted]
    return [holder.username for holder in holders if holder]


def _note(toa: Authority, command: Command) -> None:
    own = [panel for panel in toa.panels if toa.holder_of_panel(panel) == command.user]
    toa.progress["extension"]["noted_by"] += own


class Extension(SharedSteps):
    @step(
        "NPR701.W9",
        "Ask for more time",
        by=Party.HOLDER,
        source=WHILE_HELD,
        fields=[Moment("ends", "New end")],
        when=[_is(None, "acknowledged")],
        due=never,
    )
    def request_extension(self, command: Command) -> None:
        if command["ends"] <= max(self.ends, command.at):
            message = "The new end must be later than the present one, and still to come."
            raise RefusedError("NPR701.W9", message, "ends")
        ends = command["ends"].isoformat()
        self.progress["extension"] = {
            "ends": ends,
            "stage": "requested",
            "controller": "",
            "noted_by": [],
        }

    @step(
        "NPR701.W9",
        "Refer the extension",
        by=Party.DESK,
        source=WHILE_HELD,
        checks=_time_checks,
        when=[_is("requested")],
    )
    def refer_extension(self, command: Command) -> None:
        self.progress["extension"]["stage"] = "referred"
        _note(self, command)

    @step(
        "NPR701.W9",
        "Authorise the extension",
        by=Party.CONTROLLER,
        source=WHILE_HELD,
        checks=_time_checks,
        barred=require_the_coordinator,
        when=[_is("referred")],
    )
    def authorise_extension(self, command: Command) -> None:
        self.progress["extension"]["stage"] = "authorised"
        self.progress["extension"]["controller"] = str(command.user)

    @step(
        "NPR701.W9",
        "Refuse the extension",
        by=(Party.DESK, Party.CONTROLLER),
        source=WHILE_HELD,
        fields=[REASON],
        when=[_is("requested", "referred")],
        due=never,
    )
    def decline_extension(self, command: Command) -> None:
        del self.progress["extension"]

    @step(
        "NPR701.W9",
        "Record the new end",
        by=Party.HOLDER,
        source=WHILE_HELD,
        checks=_time_checks,
        when=[_is("authorised")],
    )
    def acknowledge_extension(self, command: Command) -> None:
        self.progress["extension"]["stage"] = "acknowledged"
        move_the_end(self, new_end(self))

    @step(
        "NPR701.W9",
        "Note the new end",
        by=Party.ANY_DESK,
        source=WHILE_HELD,
        checks=_time_checks,
        when=[_is("authorised", "acknowledged")],
        owed_by=_yet_to_note,
    )
    def note_extension(self, command: Command) -> None:
        _note(self, command)
