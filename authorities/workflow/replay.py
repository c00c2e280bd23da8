"""Replay: applying an authority's entries in order must rebuild it exactly as it is stored."""

from collections.abc import Iterable, Iterator
from typing import Any

from authorities.models import Authority
from records.chain import FaultError
from records.ledger import in_batches
from records.models import Chain, Entry
from records.verifier import Document

Snapshot = dict[str, Any]
_AT_ONCE = 200


def play(snapshot: Snapshot, entry: Document) -> None:
    changes = entry["detail"].get("changes", {})
    snapshot |= changes
    if "state" in changes:
        snapshot["spells"] = [*snapshot.get("spells", []), [changes["state"], entry["at"]]]


def replay(entries: Iterable[Entry]) -> Snapshot:
    snapshot: Snapshot = {}
    for entry in entries:
        play(snapshot, entry.document)
    return snapshot


def replaying(entries: Iterable[Document]) -> Iterator[Document]:
    """Yield each entry for the caller to verify, and only then replay it.

    Each authority is compared with its stored row soon after its last entry, so that few are ever
    held in memory. Raises FaultError.
    """
    lengths = dict(in_batches(Chain.objects.exclude(name__contains=":"), "name", "length"))
    playing: dict[str, Snapshot] = {}
    played: dict[str, Snapshot] = {}
    for entry in entries:
        yield entry
        if (number := entry["chain"]) in lengths:
            try:
                play(playing.setdefault(number, {}), entry)
            except (AttributeError, KeyError, TypeError, ValueError):
                raise FaultError(number, entry["sequence"], "it cannot be replayed.") from None
            if entry["sequence"] == lengths[number]:
                played[number] = playing.pop(number)
        if len(played) >= _AT_ONCE:
            _compare(played, lengths)
    _compare(played, lengths)
    for (stray,) in in_batches(Authority.objects.all(), "number"):
        if stray not in lengths:
            raise FaultError(stray, 1, "it is missing, with the whole of its chain.")


def _compare(played: dict[str, Snapshot], lengths: dict[str, int]) -> None:
    stored = {row["number"]: row for row in Authority.objects.filter(number__in=played).snapshots()}
    for number, replayed in played.items():
        if number not in stored:
            raise FaultError(number, 1, "the authority that it began is no longer stored.")
        if differing := [k for k, v in stored[number].items() if replayed.get(k) != v]:
            problem = f"the stored authority differs from its record in: {', '.join(differing)}."
            raise FaultError(number, lengths[number], problem)
    played.clear()
