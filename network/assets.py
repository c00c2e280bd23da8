"""The things a railway is made of. A network sheet has one row for each."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from enum import StrEnum

from network.kilometres import format_km


class Kind(StrEnum):
    TRACK = "track"
    SIGNAL = "signal"
    POINTS = "points"
    JOIN = "join"
    CROSSING = "crossing"
    BUFFER_STOP = "buffer_stop"
    PLATFORM = "platform"
    TUNNEL = "tunnel"
    CUTTING = "cutting"
    YARD = "yard"
    LONG_WARNING = "long_warning"
    PANEL = "panel"
    STAFF_HUT = "staff_hut"
    HALF_STAFF = "half_staff"
    STATION = "station"
    LEVEL_CROSSING = "level_crossing"
    ACCESS_POINT = "access_point"
    TONNAGE = "tonnage"


LINKS = (Kind.POINTS, Kind.JOIN, Kind.CROSSING)
STRETCHES = (Kind.PLATFORM, Kind.TUNNEL, Kind.CUTTING, Kind.YARD, Kind.LONG_WARNING, Kind.PANEL)
SPOTS = (Kind.STAFF_HUT, Kind.HALF_STAFF, Kind.STATION, Kind.LEVEL_CROSSING, Kind.ACCESS_POINT)
LANDMARKS = (*SPOTS, Kind.SIGNAL, Kind.POINTS, Kind.PLATFORM, Kind.TUNNEL, Kind.BUFFER_STOP)


class Direction(StrEnum):
    """A direction by kilometres, because railways disagree on which way is Up."""

    INCREASING = "increasing"
    DECREASING = "decreasing"
    BOTH = "both"

    @property
    def sign(self) -> int:
        return _SIGNS[self]

    @property
    def opposite(self) -> "Direction":
        return Direction.DECREASING if self.sign > 0 else Direction.INCREASING

    def allows(self, way: "Direction") -> bool:
        return self in (way, Direction.BOTH)


WAYS = (Direction.INCREASING, Direction.DECREASING)
_SIGNS = {Direction.INCREASING: 1, Direction.DECREASING: -1}


class SignalType(StrEnum):
    CONTROLLED = "controlled"
    AUTOMATIC = "automatic"
    KEY_SWITCH = "key_switch"
    OTHER = "other"


@dataclass(frozen=True, slots=True)
class Asset:
    """One row of a network sheet. `m` and `to_m` are equal for a thing with no length."""

    kind: Kind
    name: str
    track: str = ""
    m: int = 0
    to_m: int = 0
    direction: Direction = Direction.BOTH
    type: SignalType | None = None
    to_track: str = ""
    to_direction: Direction = Direction.BOTH
    line: str = ""
    controlled_by: str = ""
    lat: float | None = None
    lon: float | None = None
    row: int = field(default=0, compare=False)

    @property
    def can_show_stop(self) -> bool:
        return self.kind is Kind.SIGNAL and self.type is not SignalType.OTHER

    @property
    def span(self) -> "Span":
        return Span(self.track, self.m, self.to_m)

    @property
    def full_name(self) -> str:
        return f"{self.track}/{self.name}"


@dataclass(frozen=True, slots=True, order=True)
class Span:
    """A length of one track, both ends included."""

    track: str
    from_m: int
    to_m: int

    @classmethod
    def between(cls, track: str, one_m: int, other_m: int) -> "Span":
        return cls(track, min(one_m, other_m), max(one_m, other_m))

    def overlaps(self, other: "Span") -> bool:
        return self.track == other.track and self.from_m <= other.to_m and other.from_m <= self.to_m

    def within(self, other: "Span") -> "Span":
        """The part that lies inside `other`, which it must overlap."""
        return Span(self.track, max(self.from_m, other.from_m), min(self.to_m, other.to_m))

    def contains(self, track: str, m: int) -> bool:
        return self.track == track and self.from_m <= m <= self.to_m

    def end_toward(self, way: Direction) -> int:
        return self.to_m if way is Direction.INCREASING else self.from_m

    def __str__(self) -> str:
        return f"{self.track} {format_km(self.from_m)} to {format_km(self.to_m)} km"


@dataclass(frozen=True, slots=True)
class Turn:
    """A move through points or a join. Each link has two: the one on its row, and the reverse."""

    link: Asset
    track: str
    m: int
    way: Direction
    to_track: str
    to_m: int
    to_way: Direction


def overlap(some: Iterable[Span], others: list[Span]) -> bool:
    return any(span.overlaps(other) for span in some for other in others)


def merge_spans(spans: Iterable[Span]) -> list[Span]:
    merged: list[Span] = []
    for span in sorted(spans):
        if merged and merged[-1].overlaps(span):
            last = merged.pop()
            merged.append(Span(span.track, last.from_m, max(last.to_m, span.to_m)))
        else:
            merged.append(span)
    return merged


def outside(spans: Iterable[Span], others: Iterable[Span]) -> list[Span]:
    """The parts of `spans` that `others` do not cover. A shared end counts as covered."""
    left = merge_spans(spans)
    for cover in merge_spans(others):
        cut = []
        for span in left:
            if not span.overlaps(cover):
                cut.append(span)
                continue
            ends = ((span.from_m, cover.from_m), (cover.to_m, span.to_m))
            cut += [Span(span.track, a, b) for a, b in ends if a < b]
        left = cut
    return left
