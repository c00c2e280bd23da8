"""How entries are hashed and linked, and how a chain is checked. Needs no database."""

import hashlib
import math
import re
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import rfc8785

FORMAT = 1
GENESIS = "0" * 64
DEEPEST = 12
_LARGEST_EXACT = 2**53 - 1
_UNSTORABLE = re.compile("[\x00\ud800-\udfff]")


@dataclass(frozen=True)
class Head:
    """Kept apart from the entries, so that a chain with its end cut off is noticed."""

    length: int = 0
    hash: str = GENESIS


@dataclass(frozen=True)
class Fault:
    chain: str
    sequence: int
    problem: str

    def __str__(self) -> str:
        return f"{self.chain} entry {self.sequence}: {self.problem}"


def digest(entry: Mapping[str, Any]) -> str:
    """SHA-256 over the canonical JSON (RFC 8785) of every member but `hash`."""
    body = {name: value for name, value in entry.items() if name != "hash"}
    return hashlib.sha256(rfc8785.dumps(body)).hexdigest()


def recordable(value: Any, depth: int = 0) -> Any:
    """Anything that was said, in a form that PostgreSQL gives back with the same hash."""
    if isinstance(value, str):
        return _UNSTORABLE.sub(lambda found: f"\\u{ord(found[0]):04x}", value)
    if isinstance(value, int | float):
        return value if abs(value) <= _LARGEST_EXACT and not math.isnan(value) else str(value)
    if value is None:
        return None
    if depth >= DEEPEST:
        return "(nested too deeply to keep)"
    if isinstance(value, Mapping):
        return {recordable(str(key)): recordable(item, depth + 1) for key, item in value.items()}
    return [recordable(item, depth + 1) for item in value]


def without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    """For `json.loads`. A member given twice could show one reader a no and another a yes."""
    members = dict(pairs)
    if len(members) < len(pairs):
        raise ValueError("an object repeats a member")
    return members


def first_fault(chain: str, entries: Iterable[Mapping[str, Any]], head: Head) -> Fault | None:
    reached = Head()
    for entry in entries:
        if problem := _problem(entry, reached):
            return Fault(chain, reached.length + 1, problem)
        reached = Head(reached.length + 1, entry["hash"])
    if reached.length < head.length:
        return Fault(chain, reached.length + 1, f"it is missing. The chain had {head.length}.")
    if reached.length > head.length:
        return Fault(chain, head.length + 1, "it lies past the recorded end of the chain.")
    if reached.hash != head.hash:
        return Fault(chain, head.length, "it is not the entry that ended the chain.")
    return None


def faults(
    chains: Iterable[tuple[str, Iterable[Mapping[str, Any]]]], heads: Mapping[str, Head]
) -> Iterator[Fault]:
    """The first fault of each chain. A head with no entries is a chain that was removed."""
    unseen = dict(heads)
    for chain, entries in chains:
        if fault := first_fault(chain, entries, unseen.pop(chain, Head())):
            yield fault
    for chain, head in unseen.items():
        if fault := first_fault(chain, (), head):
            yield fault


def _problem(entry: Mapping[str, Any], reached: Head) -> str | None:
    if entry.get("sequence") != reached.length + 1:
        return f"it is missing or out of place. Entry {entry.get('sequence')} stands there."
    if entry.get("format") != FORMAT:
        return f"its format is {entry.get('format')}, and this release reads format {FORMAT}."
    try:
        is_intact = digest(entry) == entry.get("hash")
    except (rfc8785.CanonicalizationError, RecursionError):
        is_intact = False
    if not is_intact:
        return "it was changed after it was written."
    if entry.get("previous") != reached.hash:
        return "it does not follow the entry before it: one of the two was rewritten."
    return None
