"""A record entry as a plain sentence. A refused step's data may have any content and shape."""

from contextlib import suppress
from typing import Any
from zoneinfo import ZoneInfo

from authorities.states import State
from authorities.times import on_the_clock
from authorities.workflow.fields import DateTimeField, as_said
from records.models import Entry, Outcome

_TIMES = ("starts", "ends", "happened", "since", "until")
_UNSAID = ("checks", "network", "procedure", "relayed_for")
# JSONB keeps no key order, so these fields, which a reader looks for first, are put first.
_FIRST = "paper work worksites limits starts ends placement seen traffic person worker".split()  # noqa: SIM905
_ORDER = {name: place for place, name in enumerate(_FIRST)}
_PAST = {"admit": "admitted", "apply": "applied", "bring": "brought", "cancel": "cancelled"}
_PAST |= {"fulfil": "fulfilled", "give": "gave", "have": "had", "keep": "kept", "leave": "left"}
_PAST |= {"make": "made", "put": "put", "read": "read", "refer": "referred", "refit": "refitted"}
_PAST |= {"say": "said", "take": "took", "tell": "told", "withdraw": "withdrew", "write": "wrote"}
# Wording for the steps whose titles have no object, and so would not make a sentence.
_OF_IT = {"Hand back": "hand it back", "Cancel, and give the track back": "give it back, cancelled"}
_OF_IT |= {"Report": "make a report", "Request": "request track", "Draft": "draft a notice"}
# Entries that Fourfoot wrote because of a step elsewhere. Their titles are already statements.
_TOLD = (
    "alert",
    "change_desks",
    "end_clearance",
    "lapse_assurance",
    "lose_barrier",
    "open_movement",
    "receive_half_staff",
    "warn_of_clash",
)


def what_was_said(detail: dict[str, Any], zone: ZoneInfo) -> dict[str, Any]:
    said = detail.get("said") or {}
    said = dict(said) if isinstance(said, dict) else {"unreadable": said}
    for name in said.keys() & _TIMES:
        with suppress(ValueError):
            said[name] = on_the_clock(DateTimeField(name, name).read(said[name]), zone)
    return said


def said_in_words(detail: dict[str, Any], zone: ZoneInfo) -> str:
    said = sorted(what_was_said(detail, zone).items(), key=lambda one: _ORDER.get(one[0], 99))
    given = ((name, one) for name, one in said if name not in _UNSAID and one not in (None, "", []))
    return "; ".join(f"{name.replace('_', ' ')} \u201c{as_said(one)}\u201d" for name, one in given)


def who_took(entry: Entry) -> str:
    detail = entry.detail
    who = str(detail.get("name") or entry.actor or "Fourfoot")
    if desk := detail.get("desk"):
        who += f" at {desk}"
    if speaker := detail.get("relayed_for"):
        who += f", by voice for {speaker['name']}"
    return who


def _to_do(entry: Entry) -> str:
    title = str(entry.detail.get("title") or entry.command.replace("_", " "))
    words = _OF_IT.get(title) or title[0].lower() + title[1:]
    return (words if " " in words or not entry.actor else f"{words} it").replace(
        " your ", " their "
    )


def _in_the_past(words: str) -> str:
    verb, space, rest = words.partition(" ")
    return _PAST.get(verb, verb + ("d" if verb.endswith("e") else "ed")) + space + rest


def sentence_of(entry: Entry, zone: ZoneInfo, *, is_brief: bool = False) -> str:
    """The entry as a sentence. `is_brief` omits a refused step's data, and cuts a long reason."""
    detail, who = entry.detail, who_took(entry)
    if "," in who:
        who += ","
    title, said = str(detail.get("title", "")), said_in_words(detail, zone)
    given = f" Given: {said}." if said else ""
    if entry.outcome == Outcome.REFUSED:
        why, rule = str(detail.get("why", "")), detail.get("rule")
        why = f"{why[:300]}... (the record has the rest)" if is_brief and why[300:] else why
        refused = f"{who} tried to {_to_do(entry)}, and was refused{f' ({rule})' if rule else ''}."
        return f"{refused} {why}{'' if is_brief else given}"
    if entry.command.startswith("alarm_"):
        return f"{title}."
    if entry.command in _TOLD or title.startswith("Replaced by"):
        words = f"{title}, after a step by {who.rstrip(',')}"
    else:
        words = f"{who} {_in_the_past(_to_do(entry))}"
    changed = detail.get("changes", {}).get("state")
    state = State(changed).label.lower() if changed in State.values else ""
    is_news = state and entry.sequence > 1 and state not in words
    return f"{words}.{given}" + (f" New state: {state}." if is_news else "")
