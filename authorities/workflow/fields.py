"""The kinds of thing that a step asks for. Pages and the API read them the same way."""

import json
import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from datetime import UTC, datetime
from typing import Any, ClassVar

from authorities.exceptions import MalformedError
from network.assets import WAYS
from network.kilometres import parse_km
from network.text import spoken, tidy

FIRST_YEAR, LAST_YEAR = 2000, 2200


@dataclass(frozen=True)
class Field:
    """A value that a step asks for: text, unless a subclass says otherwise.

    `read` raises ValueError, naming the cause.
    """

    type: ClassVar[str] = "string"

    name: str
    label: str
    hint: str = ""
    required: bool = True
    limit: int = 200
    # Pairs of value and label. No choice is ever selected in advance.
    choices: tuple[tuple[str, str], ...] = ()
    # The rule that makes it required, where that is not simply the step's form.
    rule: str | None = None
    # Optional in the API, but a person at a page must answer it.
    is_always_asked: bool = False
    # A page's form leaves it out. A script adds it where it applies.
    is_scripted: bool = False

    def read(self, value: Any) -> Any:
        if not isinstance(value, str):
            raise ValueError("It must be text.")
        text = tidy(value, self.limit)
        if self.choices and text not in dict(self.choices):
            raise ValueError(f"It must be one of: {', '.join(dict(self.choices))}.")
        return text

    def from_form(self, typed: str) -> Any:
        return typed

    @property
    def schema(self) -> dict[str, Any]:
        return {"type": self.type, **({"enum": list(dict(self.choices))} if self.choices else {})}


class LandmarkField(Field):
    """A name or a kilometre, whichever is marked on the spot. A JSON number is read as text."""

    def read(self, value: Any) -> Any:
        return super().read(str(value) if type(value) in (int, float) else value)


class Kilometre(Field):
    def read(self, value: Any) -> int:
        return parse_km(value)


class IntegerField(Field):
    type = "integer"

    def read(self, value: Any) -> int:
        if type(value) is not int or not 1 <= value <= self.limit:
            raise ValueError(f"It must be a whole number from 1 to {self.limit}.")
        return value

    def from_form(self, typed: str) -> Any:
        return int(typed) if re.fullmatch(r"\s*[0-9]{1,9}\s*", typed) else typed


class YesOrNo(Field):
    type = "boolean"

    def read(self, value: Any) -> bool:
        if type(value) is not bool:
            raise ValueError("It must be true or false.")
        return value

    def from_form(self, typed: str) -> Any:
        return typed == "yes"


class DateTimeField(Field):
    def read(self, value: Any) -> datetime:
        try:
            moment = datetime.fromisoformat(super().read(value))
        except ValueError:
            raise ValueError("Write it as ISO 8601, such as 2030-05-01T22:00:00+10:00.") from None
        if moment.tzinfo is None:
            raise ValueError("It has no offset from UTC, and none is guessed (GEN.6).")
        if not FIRST_YEAR <= moment.year <= LAST_YEAR:
            raise ValueError(f"Its year must be from {FIRST_YEAR} to {LAST_YEAR}.")
        return moment.astimezone(UTC)


class NameListField(Field):
    type = "array"

    def read(self, value: Any) -> list[str]:
        if not isinstance(value, list) or len(value) > 50:
            raise ValueError("It must be a list of at most 50 names.")
        return [Field.read(self, name) for name in value]

    def from_form(self, typed: str) -> Any:
        return [name.strip() for name in typed.split(",") if name.strip()]

    @property
    def schema(self) -> dict[str, Any]:
        return {"type": self.type, "items": {"type": "string"}}


class Vehicles(NameListField):
    def read(self, value: Any) -> list[Any]:
        if not isinstance(value, list) or len(value) > 50:
            raise ValueError("It must be a list of at most 50 vehicles.")
        if not all(isinstance(one, dict) and one.keys() == {"id", "direction"} for one in value):
            raise ValueError("Each vehicle has an id and a direction, and nothing else.")
        vehicles = [{**one, "id": Field.read(self, one["id"])} for one in value]
        if not all(one["id"] and one["direction"] in WAYS for one in vehicles):
            raise ValueError("Each needs its number, and a direction: increasing or decreasing.")
        return vehicles

    @property
    def schema(self) -> dict[str, Any]:
        ways = [way.value for way in WAYS]
        each = {"id": {"type": "string"}, "direction": {"type": "string", "enum": ways}}
        return {"type": self.type, "items": {"type": "object", "properties": each}}


def direction_field(name: str, label: str, *, required: bool = True) -> Field:
    choices = tuple((way.value, f"Kilometres {way}") for way in WAYS)
    return Field(name, label, required=required, choices=choices)


def read_fields(
    fields: Sequence[Field], said: Mapping[str, Any], insists: Collection[str] = ()
) -> dict[str, Any]:
    """Validate a step's fields, and report every error at once. A missing or blank one is None."""
    known = {field.name: field for field in fields}
    errors = {
        name[:40]: f"{name[:40]!r} is not a field of this step." for name in said.keys() - known
    }
    values, rule = dict.fromkeys(known), None
    for name, field in known.items():
        value = said.get(name)
        if _is_blank(value):
            if field.required or name in insists:
                errors[name], rule = f"{field.label}: an answer is needed.", rule or field.rule
            continue
        try:
            values[name] = field.read(value)
        except ValueError as error:
            errors[name] = f"{field.label}: {error}"
    if errors:
        detail = " ".join(f"[{name}] {message}" for name, message in errors.items())
        raise MalformedError(rule, detail, errors=errors)
    return values


def as_said(value: Any) -> str:
    if isinstance(value, list):
        return "; ".join(map(as_said, value))
    if isinstance(value, dict) and value.keys() == {"track", "from_km", "to_km"}:
        return "{track} {from_km} to {to_km} km".format(**value)
    if isinstance(value, dict):
        return ", ".join(f"{name.replace('_', ' ')} {as_said(one)}" for name, one in value.items())
    return value if isinstance(value, str) else json.dumps(value)


def _is_blank(value: Any) -> bool:
    return value is None or (isinstance(value, str) and not spoken(value))
