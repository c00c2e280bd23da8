"""A step's form, made from its declaration, and what comes back from it."""

import hashlib
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any
from urllib.parse import urlencode
from uuid import uuid4

from authorities.checks import NOT_APPLICABLE
from authorities.fields import Field
from authorities.offers import Offer

_ANSWERS = {"yes": True, "no": False, NOT_APPLICABLE: NOT_APPLICABLE}
_CHECK = "checks."


@dataclass(frozen=True)
class Question:
    """One thing asked on a page, with what was typed and what was wrong with it."""

    name: str
    label: str
    hint: str = ""
    is_optional: bool = False
    choices: tuple[tuple[str, str], ...] = ()
    value: str = ""
    error: str = ""
    type: str = "text"


@dataclass(frozen=True)
class Sheet:
    """What was typed into a page, and the refusal that came back, if any."""

    typed: Mapping[str, Any] = field(default_factory=dict)
    errors: Mapping[str, str] = field(default_factory=dict)

    def ask(self, name: str, label: str, **more: Any) -> Question:
        value, error = self.typed.get(name, ""), self.errors.get(name, "")
        return Question(name, label, value=value, error=error, **more)

    def ask_field(self, asked: Field) -> Question:
        choices = asked.choices
        if choices and not asked.required:
            choices = (*choices, ("", "Does not apply"))
        return self.ask(
            asked.name,
            asked.label,
            hint=asked.hint,
            is_optional=not asked.required,
            choices=choices,
        )


def address_of(offer: Offer) -> str:
    query = urlencode({"step": offer.step.name, **offer.subject.values})
    return f"{offer.authority.get_absolute_url()}?{query}"


def is_named_by(offer: Offer, sent: Mapping[str, Any]) -> bool:
    named = {"step": offer.step.name, **offer.subject.values}
    return all(sent.get(name) == str(value) for name, value in named.items())


def step_form(offer: Offer, sheet: Sheet) -> dict[str, Any]:
    checks = offer.checks
    answers = (("yes", "Yes"), ("no", "No"), (NOT_APPLICABLE, "N/A"))
    asked = repr([offer.title, offer.step.method, offer.subject.values, checks])
    return {
        "offer": offer,
        "address": address_of(offer),
        "key": uuid4().hex,
        "questions": [sheet.ask_field(asked) for asked in offer.asked],
        "checks": [
            sheet.ask(f"{_CHECK}{check.id}", check.text, choices=answers[: 2 + check.allows_na])
            for check in checks
        ],
        # The page keeps a half-filled form only for as long as it asks the very same things.
        "fingerprint": hashlib.sha256(asked.encode()).hexdigest()[:16],
    }


def said_in(posted: Mapping[str, Any], fields: Iterable[Field]) -> dict[str, Any]:
    said = {f.name: f.from_form(posted[f.name]) for f in fields if posted.get(f.name, "").strip()}
    checks = [name for name in posted if name.startswith(_CHECK)]
    if checks:
        said["checks"] = {name.removeprefix(_CHECK): _ANSWERS.get(posted[name]) for name in checks}
    return said


def without_checks(posted: Mapping[str, Any]) -> dict[str, Any]:
    return {name: posted[name] for name in posted if not name.startswith(_CHECK)}
