"""The mimic diagram's input: the authorities, placements and blocks on the track at one moment."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from network.assets import Span


class Placement(NamedTuple):
    track: str
    m: int
    id: str
    text: str
    is_placed: bool


class Block(NamedTuple):
    track: str
    m: int
    signal: str
    is_lifted: bool


class Restriction(NamedTuple):
    span: Span
    text: str


@dataclass(frozen=True)
class Occupant:
    """An authority, a request for one, or a report."""

    number: str
    address: str
    state: str
    # asked, held, caution, go or stop. It only repeats what the words say.
    tone: str
    holder: str
    held: Sequence[Span]
    worksites: Sequence[Span]
    placements: Sequence[Placement] = ()
    blocks: Sequence[Block] = ()
    time_left: str = ""
    # ISO 8601, for the page to keep `time_left` counting.
    ends: str = ""
    # The traffic of an open movement, and 1 or -1 where its direction is known.
    moving: str = ""
    way: int = 0
    alarm: str = ""
    is_chosen: bool = False

    @cached_property
    def tracks(self) -> set[str]:
        things: list[Span | Block | Placement] = [*self.held, *self.blocks, *self.placements]
        return {thing.track for thing in things}
