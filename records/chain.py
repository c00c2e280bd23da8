"""How entries are hashed and linked, and how a chain is checked. Needs no database."""

import hashlib
import math
import re
from collections.abc import Mapping
from contextlib import suppress
from typing import Any, NamedTuple

import orjson
import rfc8785

FORMAT = 1
GENESIS = "0" * 64
DEEPEST = 12
_LARGEST_EXACT = 2**53 - 1
_UNSTORABLE = re.compile("[\x00\ud800-\udfff]")


class Head(NamedTuple):
    """A chain's length and last hash. It is stored apart from the entries, to expose truncation."""

    length: int = 0
    hash: str = GENESIS


class FaultError(Exception):
    """The record does not verify. It names the first bad entry, where one can be named."""

    def __init__(self, chain: str, sequence: int, problem: str) -> None:
        super().__init__(f"{chain} entry {sequence}: {problem}" if chain else problem)
        self.chain, self.sequence = chain, sequence


class UnreadableError(ValueError):
    pass


def digest(entry: Mapping[str, Any]) -> str:
    """SHA-256 over the canonical JSON (RFC 8785) of every member but `hash`."""
    body = {name: value for name, value in entry.items() if name != "hash"}
    return hashlib.sha256(rfc8785.dumps(body)).hexdigest()


def compact(value: Any) -> bytes:
    """Fast JSON with sorted keys.

    It equals canonical JSON, except in how it writes some fractions and sorts keys with rare
    characters.
    """
    return orjson.dumps(value, option=orjson.OPT_SORT_KEYS)


def is_intact(entry: Mapping[str, Any]) -> bool:
    """Whether an entry's content matches its own hash."""
    body = dict(entry)
    stated = body.pop("hash", None)
    # Try the fast encoding first. On a mismatch, the exact canonical form decides.
    with suppress(orjson.JSONEncodeError):
        if hashlib.sha256(compact(body)).hexdigest() == stated:
            return True
    try:
        return bool(digest(body) == stated)
    except (rfc8785.CanonicalizationError, RecursionError):
        return False


def recordable(value: Any, depth: int = 0) -> Any:
    """Convert a value to JSON that survives storage in PostgreSQL with its hash unchanged."""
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
    """An `object_pairs_hook` that refuses duplicate keys, which parsers read differently."""
    members = dict(pairs)
    if len(members) < len(pairs):
        raise ValueError("an object repeats a member")
    return members


def follow(entry: Mapping[str, Any], reached: Head) -> Head:
    """Check that `entry` comes next after `reached`, and return the new head. Raises FaultError."""
    due = reached.length + 1
    if entry["sequence"] != due:
        problem = f"it is missing or out of place. Entry {entry['sequence']} stands there."
    elif entry.get("format") != FORMAT:
        problem = f"its format is {entry.get('format')}, and this release reads format {FORMAT}."
    elif not is_intact(entry):
        problem = "it was changed after it was written."
    elif entry.get("previous") != reached.hash:
        problem = "it does not follow the entry before it: one of the two was rewritten."
    else:
        return Head(due, entry["hash"])
    raise FaultError(entry["chain"], due, problem)


def require_end(chain: str, reached: Head, head: Head) -> None:
    if reached.length < head.length:
        raise FaultError(chain, reached.length + 1, f"it is missing. The chain had {head.length}.")
    if reached.length > head.length:
        raise FaultError(chain, head.length + 1, "it lies past the recorded end of the chain.")
    if reached.hash != head.hash:
        raise FaultError(chain, head.length, "it is not the entry that ended the chain.")
