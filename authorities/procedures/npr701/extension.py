"""NPR701.W9: more time for a TOA goes up to the Network Controller, and comes back down."""

from collections.abc import Callable
from datetime import datetime

from authorities.alarms.deadlines import move_the_end
from authorities.exceptions import ConflictError, NotYoursError, RefusedError
from authorities.models import Authority
from authorities.procedures.shared.ending import REASON
from authorities.queries.neighbours import others_of
from authorities.states import IN_FORCE, State
from authorities.times import on_the_clock
from authorities.workflow.checks import Check
from authorities.workflow.effects import note
from authorities.workflow.fields import DateTimeField
from authorities.workflow.orders import Command
from authorities.workflow.parties import Party
from authorities.workflow.steps import SharedSteps, never, step
from network.assets import overlap
from people.models import User

WHILE_HELD = (*IN_FORCE, State.TRANSIT)
_WHAT_IS_NEXT = {
    None: "No extension is in hand. The Protection Officer asks for one first.",
    "requested": "An extension is asked for. The issuing Signaller refers it next.",
    "referred": "An extension is referred. The Network Controller authorises it next.",
    "authorised": "An extension is authorised. The Protection Officer records it next.",
    "acknowledged": "The last extension is recorded. The Protection Officer may ask for another.",
}


def _new_end(toa: Authority) -> datetime:
    return datetime.fromisoformat(toa.progress["extension"]["ends"])


def extension_facts(toa: Authority) -> list[tuple[str, str]]:
    facts, latest = [], toa.progress.get("extension")
    for extension in filter(None, (latest and latest.get("earlier"), latest)):
        ends = on_the_clock(datetime.fromisoformat(extension["ends"]), toa.network.zone)
        by = extension["controller"]
        facts.append(("Extension", f"To {ends}: {f'authorised by {by}' if by else 'asked for'}"))
    return facts


def _is(*stages: str | None) -> Callable[[Authority], None]:
    def require_stage(toa: Authority) -> None:
        extension = toa.progress.get("extension")
        if (reached := extension["stage"] if extension else None) not in stages:
            raise ConflictError("NPR701.W9", _WHAT_IS_NEXT[reached])

    return require_stage


def _time_checks(toa: Authority, command: Command) -> list[Check]:
    ends, by = _new_end(toa), toa.progress["extension"]["controller"]
    text = f"The new end is {on_the_clock(ends, toa.network.zone)}"
    checks = [Check("ends", f"{text}, authorised by {by}." if by else f"{text}.")]
    later = ", ".join(map(str, _newly_clashing(toa)))
    return checks + [Check("clash", f"It then clashes with {later}.")] * bool(later)


def _newly_clashing(toa: Authority) -> list[Authority]:
    return [
        other
        for other in others_of(toa)
        if other.state == State.REQUESTED
        and toa.ends <= other.starts < _new_end(toa)
        and overlap(toa.held, other.held)
    ]


def _require_its_controller(toa: Authority, user: User) -> None:
    """The area that authorised the TOA coordinates it, whoever sits there now."""
    if toa.holder_of_area(toa.area) != user:
        message = f"The controller of {toa.area} authorised {toa}. Ask them to extend it."
        raise NotYoursError("NPR701.W9", message)
    if toa.holder_of_panel(toa.panel) == user:
        message = f"{user} works the panel that issued {toa}. Someone else must authorise this."
        raise NotYoursError("GEN.2", message)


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
        fields=[DateTimeField("ends", "New end")],
        conditions=[_is(None, "acknowledged")],
        due=never,
    )
    def request_extension(self, command: Command) -> None:
        if command["ends"] <= max(self.ends, command.at):
            message = "The new end must be later than the present one, and still to come."
            raise RefusedError("NPR701.W9", message, "ends")
        ends, earlier = command["ends"].isoformat(), self.progress.get("extension")
        self.progress["extension"] = {
            "ends": ends,
            "stage": "requested",
            "controller": "",
            "noted_by": [],
        }
        if earlier:
            earlier.pop("earlier", None)
            self.progress["extension"]["earlier"] = earlier

    @step(
        "NPR701.W9",
        "Refer the extension",
        by=Party.DESK,
        source=WHILE_HELD,
        checks=_time_checks,
        conditions=[_is("requested")],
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
        permission=_require_its_controller,
        conditions=[_is("referred")],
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
        conditions=[_is("requested", "referred")],
        due=never,
    )
    def decline_extension(self, command: Command) -> None:
        """One that was granted before stays on the form, and is still to be noted."""
        if earlier := self.progress.pop("extension").get("earlier"):
            self.progress["extension"] = earlier

    @step(
        "NPR701.W9",
        "Record the new end",
        by=Party.HOLDER,
        source=WHILE_HELD,
        checks=_time_checks,
        conditions=[_is("authorised")],
    )
    def acknowledge_extension(self, command: Command) -> None:
        self.progress["extension"]["stage"] = "acknowledged"
        ends = _new_end(self)
        title = f"{self} now holds this track until {on_the_clock(ends, self.network.zone)}"
        for later in _newly_clashing(self):
            note(later, "warn_of_clash", title, "NPR701.W9", command)
        move_the_end(self, ends)

    @step(
        "NPR701.W9",
        "Note the new end",
        by=Party.ANY_DESK,
        source=WHILE_HELD,
        checks=_time_checks,
        conditions=[_is("authorised", "acknowledged")],
        owed_by=_yet_to_note,
    )
    def note_extension(self, command: Command) -> None:
        _note(self, command)
