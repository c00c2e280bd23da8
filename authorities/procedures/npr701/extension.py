"""NPR701.W9: the holder asks for more time, and the Network Controller authorises it."""

from datetime import datetime

from authorities.alarms.deadlines import move_the_end
from authorities.exceptions import NotYoursError, RefusedError
from authorities.models import Authority
from authorities.procedures.shared.ending import REASON
from authorities.progress import ExtensionStage
from authorities.queries.neighbours import others_of
from authorities.states import IN_FORCE, State
from authorities.times import on_the_clock
from authorities.workflow.checks import Check
from authorities.workflow.effects import note
from authorities.workflow.fields import DateTimeField
from authorities.workflow.orders import Command
from authorities.workflow.parties import Party
from authorities.workflow.stages import Stage, StageKey
from authorities.workflow.steps import SharedSteps, never, step
from network.assets import overlap
from people.models import User

WHILE_HELD = (*IN_FORCE, State.TRANSIT)
EXTENSION = StageKey(
    "Extending a TOA",
    ("extension", "stage"),
    ExtensionStage,
    {
        None: "No extension is in hand. The Protection Officer asks for one first.",
        ExtensionStage.REQUESTED: "An extension is asked for. The issuing Signaller refers it "
        "next.",
        ExtensionStage.REFERRED: "An extension is referred. The Network Controller authorises it "
        "next.",
        ExtensionStage.AUTHORISED: "An extension is authorised. The Protection Officer records it "
        "next.",
        ExtensionStage.ACKNOWLEDGED: "The last extension is recorded. The Protection Officer may "
        "ask for another.",
    },
    "`decline_extension` leads to `acknowledged` if an earlier extension was granted, and "
    "otherwise to `none`.",
)
# No extension is under way: there has been none, or the last one is complete.
_SETTLED = (None, ExtensionStage.ACKNOWLEDGED)


def _new_end(toa: Authority) -> datetime:
    return datetime.fromisoformat(toa.progress["extension"]["ends"])


def extension_facts(toa: Authority) -> list[tuple[str, str]]:
    facts, latest = [], toa.progress.get("extension")
    for extension in filter(None, (latest and latest.get("earlier"), latest)):
        ends = on_the_clock(datetime.fromisoformat(extension["ends"]), toa.network.zone)
        by = extension["controller"]
        facts.append(("Extension", f"To {ends}: {f'authorised by {by}' if by else 'asked for'}"))
    return facts


def _time_checks(toa: Authority, command: Command) -> list[Check]:
    ends, by = _new_end(toa), toa.progress["extension"]["controller"]
    text = f"The new end is {on_the_clock(ends, toa.network.zone)}"
    checks = [Check("ends", f"{text}, authorised by {by}." if by else f"{text}.")]
    if later := ", ".join(map(str, _newly_clashing(toa))):
        checks.append(Check("clash", f"It then clashes with {later}."))
    return checks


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
        stage=Stage(EXTENSION, _SETTLED, ExtensionStage.REQUESTED),
        due=never,
    )
    def request_extension(self, command: Command) -> None:
        if command["ends"] <= max(self.ends, command.at):
            message = "The new end must be later than the present one, and still to come."
            raise RefusedError("NPR701.W9", message, "ends")
        ends, earlier = command["ends"].isoformat(), self.progress.get("extension")
        self.progress["extension"] = {
            "ends": ends,
            "stage": ExtensionStage.REQUESTED.value,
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
        stage=Stage(EXTENSION, ExtensionStage.REQUESTED, ExtensionStage.REFERRED),
    )
    def refer_extension(self, command: Command) -> None:
        _note(self, command)

    @step(
        "NPR701.W9",
        "Authorise the extension",
        by=Party.CONTROLLER,
        source=WHILE_HELD,
        checks=_time_checks,
        permission=_require_its_controller,
        stage=Stage(EXTENSION, ExtensionStage.REFERRED, ExtensionStage.AUTHORISED),
    )
    def authorise_extension(self, command: Command) -> None:
        self.progress["extension"]["controller"] = str(command.user)

    @step(
        "NPR701.W9",
        "Refuse the extension",
        by=(Party.DESK, Party.CONTROLLER),
        source=WHILE_HELD,
        fields=[REASON],
        stage=Stage(EXTENSION, (ExtensionStage.REQUESTED, ExtensionStage.REFERRED), _SETTLED),
        due=never,
    )
    def decline_extension(self, command: Command) -> None:
        """Any extension granted earlier comes back, since desks may still have to note it."""
        if earlier := self.progress.pop("extension").get("earlier"):
            self.progress["extension"] = earlier

    @step(
        "NPR701.W9",
        "Record the new end",
        by=Party.HOLDER,
        source=WHILE_HELD,
        checks=_time_checks,
        stage=Stage(EXTENSION, ExtensionStage.AUTHORISED, ExtensionStage.ACKNOWLEDGED),
    )
    def acknowledge_extension(self, command: Command) -> None:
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
        stage=Stage(EXTENSION, (ExtensionStage.AUTHORISED, ExtensionStage.ACKNOWLEDGED)),
        owed_by=_yet_to_note,
    )
    def note_extension(self, command: Command) -> None:
        _note(self, command)
