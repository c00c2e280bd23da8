"""GEN.24: the desk gives a change, the holder repeats it, and the desk confirms it."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from datetime import datetime

from authorities.alarms.deadlines import move_the_end
from authorities.exceptions import ConflictError, MalformedError, RefusedError
from authorities.models import Authority
from authorities.states import AT_REST
from authorities.times import on_the_clock
from authorities.workflow.checks import Check, require_read_back
from authorities.workflow.fields import DateTimeField, Field
from authorities.workflow.orders import Command
from authorities.workflow.parties import EITHER_DESK, Party
from authorities.workflow.steps import SharedSteps, Subject, never, step
from protection.request import OPTIONS

ALTERABLE = (
    Field("work", "Type of work", required=False, limit=1000),
    Field("contact", "How the desk can reach the holder", required=False),
    DateTimeField("ends", "Ends", required=False),
)
FIXED = ("procedure", "track", "worksites", "between", *(o for o in OPTIONS if o != "reason"))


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


def _latest_is(stage: str) -> Callable[[Authority], None]:
    def require_stage(authority: Authority) -> None:
        alterations = authority.progress.get("alterations")
        if not alterations or alterations[-1]["stage"] != stage:
            raise ConflictError("GEN.24", f"No alteration has been {stage} and is waiting.")

    return require_stage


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
        fixed=FIXED,
        due=never,
    )
    def alter(self, command: Command) -> None:
        """It replaces one that is still in hand, so a wrong one never has to be finished."""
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
        if ends and ends > self.ends and self.is_occupancy:
            message = "A TOA gets more time only by an extension, which its holder asks for."
            raise RefusedError("NPR701.W9", message, "ends")
        alterations = [a for a in self.progress.get("alterations", []) if a["stage"] == "confirmed"]
        by, at = str(command.user), command.at.isoformat()
        alterations.append({"changes": changes, "by": by, "at": at, "stage": "given"})
        self.progress["alterations"] = alterations

    @step(
        "GEN.24",
        "Repeat the alteration",
        by=Party.HOLDER,
        source=AT_REST,
        fields=ALTERABLE,
        checks=_latest_check,
        subjects=_to_repeat,
        conditions=[_latest_is("given")],
    )
    def acknowledge_alteration(self, command: Command) -> None:
        latest = self.progress["alterations"][-1]
        for name, (_, new) in latest["changes"].items():
            if said := command[name]:
                # A person reads a time back to the minute.
                exact = 16 if name == "ends" else None
                require_read_back(name, _as_text(said)[:exact], new[:exact])
        latest["stage"] = "repeated"

    @step(
        "GEN.24",
        "Confirm the alteration",
        by=EITHER_DESK,
        source=AT_REST,
        checks=_latest_check,
        conditions=[_latest_is("repeated")],
    )
    def confirm_alteration(self, command: Command) -> None:
        latest = self.progress["alterations"][-1]
        for name, (_, new) in latest["changes"].items():
            if name == "ends":
                move_the_end(self, datetime.fromisoformat(new))
            else:
                self.details[name] = new
        latest["stage"], latest["at"] = "confirmed", command.at.isoformat()
