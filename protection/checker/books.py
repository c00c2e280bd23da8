"""The rule ids and distances in which procedures that use Handsignallers differ."""

from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True, slots=True)
class Book:
    signal_inner: str
    two_signals: str
    signal_outer: str
    alone: str
    affected: str
    converging: str
    platform: str
    clearance: str
    wrong_direction: str
    # Both ends included. Nearer signals serve in pairs, and further ones for the outer.
    inner_signal_m: tuple[int, int]
    has_key_switches: bool
    hut_inner: str = ""
    hut_outer: str = ""
    # Whether two converging lines may share one group of track signals, past their points.
    shares_track_signals: bool = False


def __getattr__(name: str) -> Any:
    """`BOOKS`, for programs that import it from here."""
    if name != "BOOKS":
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    from protection.checker.procedures import CHECKS

    return {id_: checks.book for id_, checks in CHECKS.items() if checks.book}
