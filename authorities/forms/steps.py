"""A step's form, made from its declaration, and what comes back from it."""

import hashlib
from collections.abc import Iterable, Mapping, Sequence
from typing import Any
from uuid import uuid4
from zoneinfo import ZoneInfo

from authorities.forms.questions import FormData, Question
from authorities.forms.times import ask_time
from authorities.workflow.checks import NOT_APPLICABLE, Check
from authorities.workflow.fields import DateTimeField, Field, Vehicles, YesOrNo, direction_field

_ANSWERS = {"yes": True, "no": False, NOT_APPLICABLE: NOT_APPLICABLE}
_CHOICES = (("yes", "Yes"), ("no", "No"), (NOT_APPLICABLE, "N/A"))
_CHECK = "checks."
_TRAVEL = direction_field("vehicles_direction", "Which way the vehicles travel", required=False)


def questions_for(fields: Iterable[Field], sheet: FormData, zone: ZoneInfo) -> list[Question]:
    questions = []
    for field in fields:
        if isinstance(field, DateTimeField):
            questions += ask_time(sheet, field, zone).questions
            continue
        for asked in (field, _TRAVEL) if isinstance(field, Vehicles) else (field,):
            is_optional = not (asked.required or asked.is_always_asked)
            choices: tuple[tuple[str, str], ...]
            choices = _CHOICES[:1] if isinstance(asked, YesOrNo) else tuple(asked.choices)
            if choices and is_optional:
                choices += (("", "Does not apply"),)
            more = {"hint": asked.hint, "is_optional": is_optional, "choices": choices}
            questions.append(sheet.ask(asked.name, asked.label, **more))
    return questions


def step_form(
    fields: Sequence[Field], checks: Sequence[Check], sheet: FormData, zone: ZoneInfo, **shown: Any
) -> dict[str, Any]:
    """The template context for a step's form.

    `shown` is passed through: title, button, rule, note, address, back, hidden and version.
    """
    asked = repr([shown["title"], shown["hidden"], [field.name for field in fields], checks])
    return {
        **shown,
        "key": uuid4().hex,
        "questions": questions_for(fields, sheet, zone),
        "checks": [
            sheet.ask(f"{_CHECK}{check.id}", check.text, choices=_CHOICES[: 2 + check.allows_na])
            for check in checks
        ],
        # The page keeps a half-filled form only for as long as it asks the very same things.
        "fingerprint": hashlib.sha256(asked.encode()).hexdigest()[:16],
    }


def said_in(posted: Mapping[str, Any], fields: Iterable[Field], zone: ZoneInfo) -> dict[str, Any]:
    """Turn a posted form into a step's data.

    A value that cannot be parsed is passed on as it was typed, so that the step is refused and
    recorded.
    """
    said: dict[str, Any] = {}
    for field in fields:
        typed = posted.get(field.name, "")
        if isinstance(field, DateTimeField):
            moment = ask_time(FormData(posted, is_sent=True), field, zone).moment
            typed = (
                moment.isoformat() if moment else f"{posted.get(f'{field.name}_date', '')} {typed}"
            )
        if typed.strip():
            said[field.name] = field.from_form(typed)
        if isinstance(field, Vehicles) and field.name in said:
            way = posted.get(_TRAVEL.name)
            said[field.name] = [{"id": id_, "direction": way} for id_ in said[field.name]]
    if checks := [name for name in posted if name.startswith(_CHECK)]:
        said["checks"] = {name.removeprefix(_CHECK): _ANSWERS.get(posted[name]) for name in checks}
    return said


def sheet_after(posted: Mapping[str, Any], refusal: Mapping[str, Any], version: int) -> FormData:
    """The form data to show again after a refusal.

    Answers to checks are dropped if the version has changed, because they were about things as they
    stood before.
    """
    is_same = posted.get("version") == str(version)
    kept = {name: posted[name] for name in posted if is_same or not name.startswith(_CHECK)}
    return FormData(kept, refusal.get("errors", {}), is_sent=True)
