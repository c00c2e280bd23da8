"""An authority's entries, played in order, must give the authority as it is stored."""

from collections.abc import Iterator
from typing import Any

from authorities.history import stamp
from authorities.models import Authority
from records.chain import Fault
from records.ledger import entries_of, heads


def replay(number: str) -> dict[str, Any]:
    snapshot: dict[str, Any] = {"spells": []}
    for entry in entries_of(number):
        changes = entry.detail.get("changes", {})
        snapshot |= changes
        if "state" in changes:
            snapshot["spells"].append([changes["state"], stamp(entry.at)])
    return snapshot


def replay_faults(skip: set[str]) -> Iterator[Fault]:
    """`skip` names chains that are already known to be broken."""
    ends = heads()
    for authority in Authority.objects.whole().exclude(number__in=skip).iterator():
        replayed, number = replay(authority.number), authority.number
        stored = {**authority.snapshot(), "spells": authority.spells}
        if number not in ends:
            yield Fault(number, 1, "it is missing, with the whole of its chain.")
        elif differing := [k for k, v in stored.items() if replayed.get(k) != v]:
            problem = f"the stored authority differs from its record in: {', '.join(differing)}."
            yield Fault(number, ends[number].length, problem)
