"""What is drawn at one spot on a track, with its labels."""

from dataclasses import dataclass, field
from enum import IntEnum, auto
from functools import cached_property
from typing import NamedTuple

from network.assets import Asset, Kind, Span
from network.kilometres import format_km
from protection.schematic.frames import Frame
from protection.schematic.lettering import Line, lines, xml
from protection.schematic.stretches import Style
from protection.schematic.symbols import GREY, PLACED, Symbol

GAP = 10


class Rank(IntEnum):
    """The order, from the left, of things at the same metre."""

    START = auto()
    LINK_IN = auto()
    NAME = auto()
    OPENS = auto()
    WORK_OPENS = auto()
    SPOT = auto()
    CAPTION = auto()
    WORK_CLOSES = auto()
    CLOSES = auto()
    LINK_OUT = auto()
    END = auto()


class Figure(NamedTuple):
    """Symbols drawn one over another, in a stack of labels."""

    symbols: tuple[Symbol, ...]
    sign: int = 1
    placement: str = ""
    is_placed: bool = False

    @property
    def width(self) -> float:
        return 64 if self.placement else 44

    @property
    def height(self) -> float:
        return 30

    def svg(self, centre: float, top: float) -> str:
        y = top + self.height / 2
        drawn = "".join(symbol.svg(centre, y, self.sign) for symbol in self.symbols)
        if self.is_placed:
            drawn += PLACED.svg(centre - self.sign * 24, y - 3)
        if not self.placement:
            return drawn
        placed = ' data-placed=""' if self.is_placed else ""
        return f'<g data-placement="{xml(self.placement)}"{placed}>{drawn}</g>'


Label = Line | Figure


@dataclass(eq=False)
class Mark:
    """What is drawn at one spot. Labels run top down, and marks at one spot share their `foot`."""

    track: str
    m: int
    rank: Rank = Rank.SPOT
    above: list[Label] = field(default_factory=list)
    on_rail: list[tuple[Symbol, int]] = field(default_factory=list)
    below: list[Label] = field(default_factory=list)
    foot: list[Line] = field(default_factory=list)
    least_width: float = GAP
    is_measured: bool = False  # dimension lines end here

    @cached_property
    def width(self) -> float:
        labels = [*self.above, *self.below, *self.foot]
        return max([self.least_width, *(label.width + GAP for label in labels)])


@dataclass(eq=False)
class Link:
    """Points or a join with both ends in the scene. If they cannot be lined up, each is a stub."""

    asset: Asset
    left: Mark
    right: Mark
    is_held: bool

    def labels(self, *ends: Mark) -> list[Label]:
        """Its name, and the kilometre of each end that is on the row where the name goes."""
        first, *others = dict.fromkeys(format_km(end.m) for end in ends)
        kms = [first, *(f"= {other}" for other in others)]
        return [*name_of(self.asset), *(Line(text, colour=GREY) for text in kms)]


@dataclass
class Stretch:
    style: Style
    left: Mark
    right: Mark


@dataclass
class Content:
    marks: list[Mark] = field(default_factory=list)
    links: list[Link] = field(default_factory=list)
    stretches: list[Stretch] = field(default_factory=list)

    def add(self, other: "Content") -> None:
        self.marks += other.marks
        self.links += other.links
        self.stretches += other.stretches


def left_and_right(span: Span, frame: Frame) -> tuple[int, int]:
    return (span.from_m, span.to_m) if frame.sign > 0 else (span.to_m, span.from_m)


def name_of(link: Asset) -> list[Line]:
    """The link's label. A bare number would be taken for a kilometre, so it gains a word."""
    is_number = link.kind is Kind.POINTS and link.name[:1].isdigit()
    return lines(f"Points {link.name}" if is_number else link.name, bold=True)


def km(m: int) -> str:
    return f"{format_km(m)} km"
