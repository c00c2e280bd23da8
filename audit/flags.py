"""What "Worth a look" counts: kinds of suspect entry, and the bars of its two charts.

Each is stored as a term in the search index.
"""

from collections.abc import Iterator
from datetime import datetime
from typing import Any, NamedTuple

from records.verifier import Document

CONCERNS = {
    "overrun": "Overruns",
    "refused": "Refused steps",
    "read_back": "Wrong read-backs",
    "relayed": "Steps relayed by voice",
    "takeover": "Takeovers",
    "short_notice": "Short notices",
    "warning": "Accepted warnings",
    "fast": "Checks answered implausibly fast",
    "late": "Late entries",
    "flagged": "Everything flagged for audit",
}
# A step is "implausibly fast" if it has this many checks, answered in less than this time each.
LEAST_MS_A_CHECK, FEWEST_CHECKS = 600, 3


class Band(NamedTuple):
    """One bar of a chart: values under `below` that no earlier bar takes."""

    term: str
    label: str
    below: float


def _bands(name: str, *ends: tuple[str, float]) -> list[Band]:
    return [Band(f"{name}_{n}", label, below) for n, (label, below) in enumerate(ends)]


MINUTES_TO_ISSUE = _bands(
    "issue",
    ("Under 2 min", 2),
    ("2 to 5 min", 5),
    ("5 to 10 min", 10),
    ("10 to 20 min", 20),
    ("20 to 60 min", 60),
    ("Over an hour", float("inf")),
)
SHARE_USED = _bands(
    "used",
    ("Under 25%", 0.25),
    ("25 to 50%", 0.5),
    ("50 to 75%", 0.75),
    ("75 to 100%", 1.000001),
    ("100 to 125%", 1.25),
    ("Over 125%", float("inf")),
)
LOOKS = {
    **CONCERNS,
    **{band.term: f"Time to issue: {band.label.lower()}" for band in MINUTES_TO_ISSUE},
    "used": "Track handed back",
    **{band.term: f"Track time used: {band.label.lower()}" for band in SHARE_USED},
}


def band_of(bands: list[Band], value: float) -> str:
    return next(band.term for band in bands if value < band.below)


def has_many_checks(entry: Document) -> bool:
    return (
        entry["outcome"] == "accepted" and len(entry["detail"].get("checks", ())) >= FEWEST_CHECKS
    )


def concerns_of(entry: Document, changed_at: datetime | None) -> Iterator[str]:
    """The keys of CONCERNS that apply to an entry.

    `changed_at` is the time of the previous entry, if that one changed the authority.
    """
    detail, command = entry["detail"], entry["command"]
    is_taken, changes = entry["outcome"] == "accepted", detail.get("changes", {})
    found = {
        "overrun": command == "alarm_overdue",
        "refused": not is_taken,
        "read_back": not is_taken and detail.get("rule") == "GEN.4",
        "relayed": "relayed_for" in detail,
        "takeover": is_taken and command in ("take_over", "desk_take_over", "remove_lock"),
        "short_notice": command == "approve" and "flagged" in detail,
        "warning": command == "request" and changes.get("plan", {}).get("warnings"),
        "fast": has_many_checks(entry) and _is_fast(entry, changed_at),
        "late": command in ("late_entry", "late_ending"),
        "flagged": "flagged" in detail,
    }
    return (name for name, is_so in found.items() if is_so)


def _is_fast(entry: Document, changed_at: datetime | None) -> bool:
    """Whether the checks were answered too fast to have been read.

    It uses the browser's timing if there is one, or else the time since the authority last changed.
    """
    detail: dict[str, Any] = entry["detail"]
    least_ms = LEAST_MS_A_CHECK * (len(detail["checks"]) - 1)
    if "answering_ms" in detail:
        return bool(detail["answering_ms"] < least_ms)
    at = datetime.fromisoformat(entry["at"])
    return changed_at is not None and (at - changed_at).total_seconds() * 1000 < least_ms
