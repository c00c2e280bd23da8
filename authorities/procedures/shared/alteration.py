"""GEN.24: the desk gives a change, the holder repeats it, and the desk confirms it."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import datetime

from authorities.alarms.deadlines import move_the_end
from authorities.exceptions import MalformedError, RefusedError
from authorities.models import Authority
from authorities.progress import AlterationStage
from authorities.states import AT_REST
from authorities.times import on_the_clock
from authorities.workflow.checks import Check, require_read_back
from authorities.workflow.fields import DateTimeField, Field
from authorities.workflow.orders import Command
from authorities.workflow.parties import EITHER_DESK, Party
from authorities.workflow.stages import Stage, StageKey
from authorities.workflow.steps import SharedSteps, Subject, never, step
from protection.request import OPTIONS

ALTERABLE = (
    Field("work", "Type of work", required=False, limit=1000),
    Field("contact", "How the desk can reach the holder", required=False),
    DateTimeField("ends", "Ends", required=False),
)
FIXED = ("procedure", "track", "worksites", "between", *(o for o in OPTIONS if o != "reason"))
ALTERATION = StageKey(
    "Altering the details",
    ("alterations", -1, "stage"),
    AlterationStage,
    {
        None: "No alteration has been given.",
        AlterationStage.GIVEN: "The alteration is given. The holder repeats it next.",
        AlterationStage.REPEATED: "The alteration is repeated. The desk confirms it next.",
        AlterationStage.CONFIRMED: "The last alteration is confirmed, and no other has been given.",
    },
    "A change of holder takes `repeated` back to `given`.",
)


def changes_in_words(authority: Authority, changes: dict[str, list[str]]) -> str:
    def shown(name: str, value: str) -> str:
        zone = authority.network.zone
        return on_the_clock(datetime.fromisoformat(value), zone) if name == "ends" else value

    return "; ".join(
        f"{name} was {shown(name, old)}, and is {shown(name, new)}"
        for name, (old, new) in changes.items()
    )


def _as_text(value: str | datetime) -> str:
    return value.isoformat() if isinstance(value, datetime) else value


def _latest_check(authority: Authority, command: Command) -> list[Check]:
    changes = authority.progress["alterations"][-1]["changes"]
    return [Check("altered", f"The alteration is: {changes_in_words(authority, changes)}.")]


def _to_repeat(authority: Authority) -> Iterator[Subject]:
    changes = authority.progress["alterations"][-1]["changes"]
    yield Subject(
        asks={
            field.name: replace(field, is_always_asked=True) if field.name in changes else None
            for field in ALTERABLE
        }
    )


class Alteration(SharedSteps):
    @step(
        "GEN.24",
        "Alter the details",
        by=EITHER_DESK,
        source=AT_REST,
        fields=[*ALTERABLE, Field("reason", "Reason", required=False, limit=1000)],
        checks=[Check("agreed", "Whoever must agree to a later end has agreed.", allows_na=True)],
        stage=Stage(ALTERATION, ALTERATION.any_stage, AlterationStage.GIVEN),
        fixed=FIXED,
        due=never,
    )
    def alter(self, command: Command) -> None:
        """A new alteration replaces any unconfirmed one, so a mistake never has to be confirmed."""
        old, ends = {**self.details, "ends": self.ends}, command["ends"]
        changes = {
            field.name: [_as_text(old[field.name]), _as_text(command[field.name])]
            for field in ALTERABLE
            if command[field.name]
        }
        if not changes:
            raise MalformedError(command.rule, "Give a new work, contact or ends.", "work")
        if ends and ends <= self.starts:
            raise RefusedError(command.rule, "The work must end after it starts.", "ends")
        if ends and ends <= command.at:
            raise RefusedError("GEN.36", "The new end has already passed. Check it.", "ends")
        if ends and ends > self.ends and self.is_occupancy:
            message = "A TOA gets more time only by an extension, which its holder asks for."
            raise RefusedError("NPR701.W9", message, "ends")
        earlier = self.progress.get("alterations", [])
        self.progress["alterations"] = [
            *(one for one in earlier if one["stage"] == AlterationStage.CONFIRMED),
            {
                "changes": changes,
                "by": str(command.user),
                "at": command.at.isoformat(),
                "stage": AlterationStage.GIVEN.value,
            },
        ]

    @step(
        "GEN.24",
        "Repeat the alteration",
        by=Party.HOLDER,
        source=AT_REST,
        fields=ALTERABLE,
        checks=_latest_check,
        subjects=_to_repeat,
        stage=Stage(ALTERATION, AlterationStage.GIVEN, AlterationStage.REPEATED),
    )
    def acknowledge_alteration(self, command: Command) -> None:
        latest = self.progress["alterations"][-1]
        for name, (_, new) in latest["changes"].items():
            # Pages ask for every change. Released programs need repeat only the one that keeps
            # people on the track.
            if said := command[name]:
                # A person reads a time back to the minute.
                exact = 16 if name == "ends" else None
                require_read_back(name, _as_text(said)[:exact], new[:exact])
            elif name == "ends":
                raise RefusedError("GEN.36", "Read back the new end.", name)

    @step(
        "GEN.24",
        "Confirm the alteration",
        by=EITHER_DESK,
        source=AT_REST,
        checks=_latest_check,
        stage=Stage(ALTERATION, AlterationStage.REPEATED, AlterationStage.CONFIRMED),
    )
    def confirm_alteration(self, command: Command) -> None:
        latest = self.progress["alterations"][-1]
        for name, (_, new) in latest["changes"].items():
            if name == "ends":
                move_the_end(self, datetime.fromisoformat(new))
            else:
                self.details[name] = new
        latest["at"] = command.at.isoformat()
