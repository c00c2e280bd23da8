"""An authority's entries as a story, with each old value beside the one that took its place."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import NamedTuple
from zoneinfo import ZoneInfo

from authorities.presenters.entries import sentence_of, what_was_said
from authorities.times import on_the_clock
from authorities.workflow.fields import as_said
from authorities.workflow.replay import Snapshot, play
from protection.document import describe, placements_of
from records.models import Entry, Outcome

_NOT_ITS_WORDS = ("checks", "relayed_for", "release_code")


class Correction(NamedTuple):
    what: str
    old: str
    new: str


@dataclass(frozen=True)
class Told:
    """One entry of a story: its sentence, and any values that it changed or corrected."""

    entry: Entry
    sentence: str
    corrections: list[Correction]


def story_of(entries: Sequence[Entry], zone: ZoneInfo) -> Iterator[Told]:
    snapshot: Snapshot = {}
    refused: dict[tuple[str, str], Entry] = {}
    for entry in entries:
        before, attempt = _particulars(snapshot, zone), (_speaker(entry), entry.command)
        play(snapshot, entry.document)
        corrections = _differences(before, _particulars(snapshot, zone))
        if entry.outcome == Outcome.REFUSED:
            refused[attempt] = entry
        else:
            if first := refused.get(attempt):
                corrections += _differences(_said(first, zone), _said(entry, zone))
            refused.clear()
        yield Told(entry, sentence_of(entry, zone), corrections)


def _speaker(entry: Entry) -> str:
    return str(entry.detail.get("relayed_for", {}).get("user", entry.actor))


def _said(entry: Entry, zone: ZoneInfo) -> dict[str, str]:
    said = what_was_said(entry.detail, zone)
    return {name: as_said(value) for name, value in said.items() if name not in _NOT_ITS_WORDS}


def _particulars(snapshot: Snapshot, zone: ZoneInfo) -> dict[str, str]:
    if "plan" not in snapshot:
        return {}
    plan = snapshot["plan"]
    return {
        **{name: as_said(value or "") for name, value in snapshot["details"].items()},
        **{n: on_the_clock(datetime.fromisoformat(snapshot[n]), zone) for n in ("starts", "ends")},
        "holder": snapshot["holder"],
        "issuing desk": snapshot["panel"],
        "held track": as_said(plan["held"]),
        "protection": "; ".join(map(describe, placements_of(plan))) if plan["ok"] else "",
    }


def _differences(old: dict[str, str], new: dict[str, str]) -> list[Correction]:
    return [
        Correction(name.replace("_", " "), old.get(name, ""), value)
        for name, value in new.items()
        if old and old.get(name, "") != value
    ]
