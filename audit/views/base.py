"""What the auditor's pages share: access, the status of sealing, and the search filters."""

import re
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import timedelta
from typing import Any

from django.http import HttpRequest
from django.utils import timezone
from django.utils.dateparse import parse_datetime

from audit import verification
from audit.flags import LOOKS
from audit.index import catch_up, not_yet_searchable
from audit.search import Search
from authorities.forms.questions import FormData, Question
from authorities.forms.times import ask_time
from authorities.models import Authority
from authorities.states import State
from authorities.views.base import chosen_network, networks_of, person_of
from authorities.workflow.fields import DateTimeField
from network.kilometres import KilometreError, parse_km
from network.models import Network
from network.text import TextError, tidy
from people.roles import AUDITING
from records.chain import UnreadableError
from records.models import Inspection, Unsealed
from records.sealing import SealError, newest, seal

LATE = timedelta(minutes=2)
_TYPED = {
    "number": "Number",
    "person": "Person",
    "train": "Train",
    "text": "Words",
    "from_km": "From km",
    "to_km": "To km",
}


def frame(request: HttpRequest, *, needs_index: bool = True) -> dict[str, Any]:
    """The context common to the auditor's pages.

    With `needs_index`, it first seals and indexes the newest entries, so that the page does not
    wait for the worker.
    """
    user = person_of(request)
    networks = [one for one in networks_of(user) if user.roles[one.name] & AUDITING]
    context: dict[str, Any] = {"networks": networks, "network": chosen_network(request, networks)}
    if needs_index:
        with suppress(SealError):
            if Unsealed.objects.exists():
                seal(most_batches=1)
        catch_up(most_batches=1)
        context["unsearchable"] = not_yet_searchable()
    signed = None
    with suppress(UnreadableError, ValueError):
        signed = (last := newest()) and parse_datetime(last.body["at"])
    return context | {
        "now": timezone.now(),
        "signed": signed,
        "is_sealing_late": not signed or timezone.now() - signed > LATE,
        "inspection": Inspection.objects.order_by("at").last(),
        "witnesses": verification.witnesses(),
    }


@dataclass(frozen=True)
class Filters:
    """The filter form, and the search that it asks for.

    `search` is None if any filter is invalid: ignoring that filter would give misleading results.
    """

    questions: dict[str, Question]
    times: list[Question]
    search: Search | None


def read_filters(typed: dict[str, str], network: Network) -> Filters:
    errors: dict[str, str] = {}
    values: dict[str, Any] = {}
    for name in (*_TYPED, "track"):
        try:
            values[name] = tidy(typed.get(name, ""), 200)
            if name.endswith("_km") and values[name]:
                values[name] = parse_km(values[name])
        except (KilometreError, TextError) as error:
            errors[name], values[name] = str(error), ""
    metres = [m for m in (values.pop("from_km"), values.pop("to_km")) if m != ""]
    values |= {"from_m": min(metres, default=None), "to_m": max(metres, default=None)}
    values["number"] = _number(values["number"])
    choices = {
        "procedure": [
            (code, f"{p.rulebook} {p.title}") for code, p in Authority.PROCEDURES.items()
        ],
        "state": State.choices,
        "look": list(LOOKS.items()),
    }
    for name, allowed in choices.items():
        values[name] = typed.get(name, "")
        if values[name] not in ("", *dict(allowed)):
            errors[name] = "Choose one of these."
    times = _read_times(typed, network, values)
    sheet = FormData(typed, errors)
    questions = {
        name: sheet.ask(name, label) for name, label in {**_TYPED, "track": "Track"}.items()
    }
    labels = {"procedure": "Procedure", "state": "State now", "look": "Worth a look"}
    questions |= {n: sheet.ask(n, labels[n], choices=tuple(choices[n])) for n in choices}
    is_sound = not errors and not any(one.error for one in times)
    return Filters(questions, times, Search(network.name, **values) if is_sound else None)


def _number(typed: str) -> str:
    """TWA-12 and 12 both mean TWA-000012."""
    if found := re.fullmatch(r"(?:([A-Za-z]+)[- ]?)?([0-9]{1,15})", typed):
        known = Authority.objects.filter(pk=found[2], number__istartswith=found[1] or "")
        return known.values_list("number", flat=True).first() or typed
    return typed


def _read_times(typed: dict[str, str], network: Network, values: dict[str, Any]) -> list[Question]:
    """Read From and To into `values`. A date alone means the whole day, and To is inclusive."""
    questions = []
    for name, label, usual in (("since", "From", "00:00"), ("until", "To", "23:59")):
        whole = {name: usual} if typed.get(f"{name}_date") and not typed.get(name) else {}
        sheet = FormData({**typed, **whole}, is_sent=True)
        asked = ask_time(sheet, DateTimeField(name, label, required=False), network.zone)
        questions += [replace(one, is_optional=False, hint="") for one in asked.questions]
        if asked.moment:
            moment = asked.moment + timedelta(minutes=1) if name == "until" else asked.moment
            values[name] = moment.isoformat()
    if "since" in values and values.get("until", "9") <= values["since"]:
        questions[-1] = replace(questions[-1], error="To: it is before the time from.")
    return questions
