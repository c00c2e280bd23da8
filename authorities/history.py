"""When an authority was in each state, and when each of its blocks went on and came off."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import UTC, datetime
from typing import TypedDict

from authorities.states import State


class Blocking(TypedDict):
    track: str
    signal: str
    panel: str
    is_lifted: bool
    on: str
    off: str | None


@dataclass(frozen=True)
class Spell:
    """A period that an authority spent in one state. `until` is None for the current state."""

    state: State
    since: datetime
    until: datetime | None


def block_in_words(track: str, signal: str, panel: str) -> str:
    return f"signal {signal} on {track}" if signal else f"the section of {track} at {panel}"


def stamp(at: datetime) -> str:
    return at.astimezone(UTC).isoformat(timespec="microseconds")


def spells_in(changes: list[list[str]]) -> Iterator[Spell]:
    times = [datetime.fromisoformat(at) for _, at in changes]
    for (state, _), since, until in zip(changes, times, [*times[1:], None], strict=False):
        yield Spell(State(state), since, until)


def blocking_after(
    earlier: list[Blocking], standing: list[tuple[str, str, str, bool]], at: datetime
) -> list[Blocking]:
    """Bring the history of blocks up to date.

    `standing` has the track, signal, panel and `is_lifted` of each block that is on now.
    """
    left = {(track, signal, panel): is_lifted for track, signal, panel, is_lifted in standing}
    after: list[Blocking] = []
    for one in earlier:
        key = (one["track"], one["signal"], one["panel"])
        is_lifted = None if one["off"] else left.pop(key, None)
        off = one["off"] or stamp(at) if is_lifted is None else None
        after.append({**one, "is_lifted": bool(is_lifted), "off": off})
    return after + [
        Blocking(track=track, signal=signal, panel=panel, is_lifted=lifted, on=stamp(at), off=None)
        for (track, signal, panel), lifted in left.items()
    ]
