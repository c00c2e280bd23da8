"""What a plan is made of. `document.py` writes it as the JSON that is stored and published."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from enum import StrEnum
from typing import NamedTuple

from network.assets import Asset, Direction, Span
from network.kilometres import format_km
from protection.walk import Setting

# Warnings that only inform. A request goes in without accepting them.
ADVISORY_WARNINGS = frozenset({"distant_signal"})


class PlanRefusedError(Exception):
    """`rule` is None where the request itself cannot be read."""

    def __init__(self, rule: str | None, message: str, field: str | None = None) -> None:
        super().__init__(message)
        self.rule = rule
        self.message = message
        self.field = field


class Item(StrEnum):
    """The things that a plan places, in placing order: whatever warns traffic goes out first."""

    SIGNAL_AT_STOP = "signal_at_stop"
    POINTS_CLIP = "points_clip"
    OUTER = "outer_handsignaller"
    STOP_AHEAD_SIGN = "stop_ahead_sign"
    INNER = "inner_handsignaller"
    ADDITIONAL = "additional_handsignaller"
    AFFECTED = "affected_signal_handsignaller"
    STOP_SIGN = "stop_sign"
    WORKSITE_MARKER = "worksite_marker"
    TRACK_SIGNALS = "track_signals"
    QUALIFIED_WORKER = "qualified_worker"
    SHORTING_DEVICE = "shorting_device"
    CLEARANCE_HANDSIGNALLER = "clearance_handsignaller"
    CLEARANCE_SIGN = "clearance_sign"

    @property
    def label(self) -> str:
        return _LABELS.get(self) or self.capitalize().replace("_", " ").replace(" hand", " Hand")

    @property
    def is_person(self) -> bool:
        return self.endswith(("handsignaller", "worker"))

    @property
    def is_onward(self) -> bool:
        """It stands past the worksite, and stops nothing on the way in."""
        return self.startswith("clearance")


_LABELS = {
    Item.SIGNAL_AT_STOP: "Signal at STOP",
    Item.STOP_SIGN: "Stop Sign",
    Item.STOP_AHEAD_SIGN: "Stop Ahead Sign",
    Item.TRACK_SIGNALS: "Railway track signals",
    Item.QUALIFIED_WORKER: "Qualified Worker",
}


@dataclass(frozen=True)
class Placement:
    """One item at one spot. Routes that need the same item there share one placement."""

    item: Item
    track: str
    m: int
    facing: Direction
    signal: Asset | None = None
    track_signals: int = 0
    # Numbered once the plan is laid out, and kept when the placement is moved.
    id: str = field(default="", kw_only=True)
    rule: str = field(default="", compare=False)
    why: str = field(default="", compare=False)
    distance_m: int | None = field(default=None, compare=False)
    # Where else it may stand. Empty for a thing that is tied to its spot.
    band: tuple[Span, ...] = field(default=(), compare=False)
    points: str | None = None
    hut: str | None = field(default=None, compare=False)
    arrow: bool = field(default=False, compare=False)
    # The signal on a converging line that the same Handsignaller serves.
    shared_with: Asset | None = field(default=None, compare=False)
    # How a clip's points lie.
    setting: Setting | None = field(default=None, compare=False)

    @property
    def spot(self) -> Span:
        return Span(self.track, self.m, self.m)

    @property
    def explanation(self) -> str:
        """One sentence: the rule, the distance, and the clause in `why`."""
        side = "past" if self.item.is_onward else "from"
        where = f"at {self}" if self.distance_m is None else f"{self.distance_m} m {side} the work"
        return f"{self.rule} puts it {where}: {self.why}."

    def __str__(self) -> str:
        return f"{self.track} {format_km(self.m)} km"


@dataclass(frozen=True)
class PlanWarning:
    code: str
    rule: str
    message: str
    # The placement's spot, where moving it may change what is true.
    about: Span | None = field(default=None, compare=False)


class Gap(NamedTuple):
    """An outer Handsignaller or other warning, what it warns of, and the distance wanted."""

    outer: Placement
    inner: Placement
    wanted_m: int


@dataclass
class Layout:
    """The protection of one route."""

    method: str
    placements: list[Placement] = field(default_factory=list)
    warnings: list[PlanWarning] = field(default_factory=list)

    @property
    def reach_m(self) -> int:
        inward = (p.distance_m or 0 for p in self.placements if not p.item.is_onward)
        return max(inward, default=0)

    def held_m(self, length_m: int) -> int:
        """How far out the route is held.

        A dead end is held to its buffer stop, as nothing guards it.
        """
        return length_m if any(w.rule == "GEN.P6" for w in self.warnings) else self.reach_m


@dataclass(frozen=True)
class Approach:
    track: str
    direction: Direction
    method: str
    placements: tuple[Placement, ...]


@dataclass(frozen=True)
class ClipAdvice:
    points: Asset
    saves: int
    # How the points must lie to save them.
    setting: Setting | None = None


@dataclass(frozen=True)
class Entry:
    """A way into a TOA's limits, and the signal at STOP or the clip that closes it.

    With `at_marker`, it is a way to a marker that stands outside them (GEN.39).
    """

    track: str
    m: int
    direction: Direction
    through_points: str | None
    closed_by: Placement | None
    at_marker: bool = False

    @property
    def place(self) -> str:
        return f"{self.track} {format_km(self.m)} km"

    @property
    def unprotected(self) -> PlanWarning:
        message = f"{self.text} The Signaller must record how that entry is closed."
        rule = "GEN.39" if self.at_marker else "NPR701.P2"
        return PlanWarning("no_protecting_signal", rule, message)

    @property
    def text(self) -> str:
        does = "would reach the marker" if self.at_marker else "enters"
        where = f"{self.direction.capitalize()} traffic that {does} at {self.place}"
        if self.through_points:
            where += f", through points {self.through_points},"
        if self.closed_by and self.closed_by.signal:
            return f"{where} is kept out by signal {self.closed_by.signal.name} at STOP."
        if self.closed_by and self.closed_by.points:
            return f"{where} is kept out by the clip on points {self.closed_by.points}."
        return f"{where} can come by a route with no controlled signal that serves."


@dataclass
class Plan:
    stretches: list[Span]
    approaches: list[Approach] = field(default_factory=list)
    other_placements: list[Placement] = field(default_factory=list)
    warnings: list[PlanWarning] = field(default_factory=list)
    held: list[Span] = field(default_factory=list)
    worth_clipping: list[ClipAdvice] = field(default_factory=list)
    limits: list[Span] = field(default_factory=list)
    entries: list[Entry] = field(default_factory=list)
    points_inside: list[Asset] = field(default_factory=list)
    # Panels involved besides those over the held track and the signals at STOP.
    panels: set[str] = field(default_factory=set)

    @property
    def placements(self) -> list[Placement]:
        """Every placement once, in an order in which they may be placed."""
        listed = [p for approach in self.approaches for p in approach.placements]
        return in_placing_order(listed + self.other_placements)

    def exchange(self, new: Mapping[Placement, Placement]) -> None:
        """Replaces each old placement with its new one, wherever it is listed."""
        self.approaches = [
            replace(approach, placements=tuple(new.get(p, p) for p in approach.placements))
            for approach in self.approaches
        ]
        self.other_placements = [new.get(p, p) for p in self.other_placements]
        self.entries = [
            replace(entry, closed_by=entry.closed_by and new.get(entry.closed_by, entry.closed_by))
            for entry in self.entries
        ]


_RANK = {item: rank for rank, item in enumerate(Item)}


def in_placing_order(placements: list[Placement]) -> list[Placement]:
    return sorted(
        dict.fromkeys(placements), key=lambda p: (_RANK[p.item], -(p.distance_m or 0), p.track, p.m)
    )
