"""One neighbourhood of the railway as it stands now, as plain data."""

from collections.abc import Sequence
from dataclasses import dataclass
from enum import StrEnum, auto

from network.assets import Asset, Direction, Span
from network.railway import Railway
from protection.walk import Setting


class BarrierState(StrEnum):
    NOT_PLACED = auto()
    IN_PLACE = auto()
    OPEN = auto()


@dataclass(frozen=True, slots=True)
class Barrier:
    """Anything that stops traffic, or that turns it away from the work (GEN.30)."""

    # What it is, and where. Two plans that need the same thing give it the same key.
    key: tuple[object, ...]
    name: str
    track: str
    m: int
    # The way that the traffic which it stops is moving.
    facing: Direction
    # Its id in the plan of the authority that it is listed for, if it has one.
    placement: str = ""
    # For a clip: its points, and how it holds them.
    points: Asset | None = None
    lie: Setting | None = None
    state: BarrierState = BarrierState.IN_PLACE
    # What it is open for, such as "4M23".
    open_for: str = ""

    @property
    def spot(self) -> Span:
        return Span(self.track, self.m, self.m)


@dataclass(frozen=True, slots=True)
class Movement:
    """Traffic that has leave to move, and all the track that it may run over (GEN.32)."""

    # A sentence for those on its path.
    warning: str
    path: Sequence[Span]


@dataclass(frozen=True, slots=True)
class People:
    """Those who work under one authority."""

    authority: str
    places: Sequence[Span]
    # The barriers that they rely on.
    barriers: Sequence[Barrier]
    # A dead end counts as closed only on this track, where someone has had to see it empty.
    held: Sequence[Span]
    # Whether traffic may run against a one-way track here.
    any_direction: bool = False


@dataclass(frozen=True, slots=True)
class Picture:
    railway: Railway
    people: Sequence[People]
    movements: Sequence[Movement] = ()
    # Clips that others have put on. They stop nothing for these people, and may send traffic in.
    other_clips: Sequence[Barrier] = ()
