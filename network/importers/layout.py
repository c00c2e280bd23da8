"""A network as the formats see it: sections measured from their own start, and moves between.

A `way` is +1 toward a section's end and -1 toward its start. Kilometres come later.
"""

from dataclasses import dataclass, field
from typing import NamedTuple

from network.assets import Kind, SignalType
from network.importers.names import Label
from network.importers.report import ElementError, shown

# Files round their lengths and their positions separately.
SLACK_M = 1.0

LatLon = tuple[float, float]


class Jump(NamedTuple):
    """A mileage change, with the railway's own metres on each side where the file gives them."""

    label: Label
    pos: float
    before: float | None
    after: float | None


@dataclass(eq=False, slots=True)
class Section:
    """Sections with the same `track` become one sheet track where their kilometres run on."""

    label: Label
    length: float
    track: Label
    traffic: int = 0
    line: str = ""
    where: LatLon | None = None
    # Positions whose mileage the file gives, each with that mileage in metres.
    marks: list[tuple[float, float]] = field(default_factory=list)
    jumps: list[Jump] = field(default_factory=list)

    def end(self, way: int) -> "Port":
        return Port(self, self.length if way > 0 else 0.0, way)

    def holding(self, pos: float) -> float:
        if not -SLACK_M <= pos <= self.length + SLACK_M:
            raise ElementError(f"is at {pos:g} m, off {self.label}, {self.length:g} m long")
        return min(max(pos, 0.0), self.length)


class Port(NamedTuple):
    """A place where traffic that moves in `way` can leave a section."""

    section: Section
    pos: float
    way: int

    @property
    def is_end(self) -> bool:
        return self == self.section.end(self.way)


class Move(NamedTuple):
    """A connection between two ports, usable either way.

    Of the moves that share an end, the one with the least `bend` is the straight.
    """

    label: Label
    one: Port
    other: Port
    bend: float
    where: LatLon | None = None


class Diamond(NamedTuple):
    label: Label
    ports: list[Port]
    where: LatLon | None = None


class Thing(NamedTuple):
    """Anything that stands on one section. Only a signal has a `way` and a `type`."""

    kind: Kind
    label: Label
    section: Section
    pos: float
    to_pos: float | None = None
    way: int = 0
    type: SignalType | None = None
    where: LatLon | None = None


@dataclass
class Layout:
    sections: dict[str, Section] = field(default_factory=dict)
    moves: list[Move] = field(default_factory=list)
    diamonds: list[Diamond] = field(default_factory=list)
    things: list[Thing] = field(default_factory=list)
    _junctions: set[str] = field(default_factory=set)

    def add_junction(self, label: Label) -> None:
        """Refuses a repeated id: the two would be taken for one slip, and clipped as one."""
        if label.id in self._junctions:
            raise ElementError("has the same id as another")
        self._junctions.add(label.id)

    def add_section(self, label: Label, length: float) -> Section:
        if label.id in self.sections:
            raise ElementError("has the same id as another")
        if length <= 0:
            raise ElementError("has no length")
        section = self.sections[label.id] = Section(label, length, label)
        return section

    def section(self, id_: object) -> Section:
        if not isinstance(id_, str) or id_ not in self.sections:
            raise ElementError(f"refers to track {shown(id_)}, which is missing or unreadable")
        return self.sections[id_]


def lat_lon(lat: float, lon: float) -> LatLon | None:
    """Rounded to seven decimals, about a centimetre. None if they are out of range for degrees."""
    return (round(lat, 7), round(lon, 7)) if abs(lat) <= 90 and abs(lon) <= 180 else None
