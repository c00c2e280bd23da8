"""A plan as the checker sees it: what stands where. Its grouping into approaches is ignored."""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from dataclasses import dataclass
from enum import StrEnum
from typing import Any

from network.assets import Asset, Kind, Span
from network.kilometres import format_km
from network.railway import Railway
from protection.checker.breach import Breach, UncheckableError, UnreadablePlanError, place
from protection.checker.fields import Fields, require_mapped

MAX_LISTED = 30_000
MAX_TRACK_SIGNALS = 9
STRAIGHT, TURNOUT = "straight", "turnout"


class Item(StrEnum):
    SIGNAL_AT_STOP = "signal_at_stop"
    INNER = "inner_handsignaller"
    OUTER = "outer_handsignaller"
    AFFECTED = "affected_signal_handsignaller"
    ADDITIONAL = "additional_handsignaller"
    CLEARANCE = "clearance_handsignaller"
    CLEARANCE_SIGN = "clearance_sign"
    MARKER = "worksite_marker"
    TRACK_SIGNALS = "track_signals"
    STOP_SIGN = "stop_sign"
    STOP_AHEAD_SIGN = "stop_ahead_sign"
    CLIP = "points_clip"
    SHORTING_DEVICE = "shorting_device"
    QUALIFIED_WORKER = "qualified_worker"


PEOPLE = frozenset(
    (Item.INNER, Item.OUTER, Item.AFFECTED, Item.ADDITIONAL, Item.CLEARANCE, Item.QUALIFIED_WORKER)
)
_ITEMS = tuple(Item)


@dataclass(frozen=True, slots=True, eq=False)
class Placement:
    id: str | None
    item: Item
    track: str
    m: int
    signal: Asset | None
    track_signals: int
    points: str
    # A plan need not mention arrows, so this is true only for `"arrow": false`.
    has_no_arrow: bool
    # How a clip says that its points lie. A plan need not say.
    lie: str = ""

    @property
    def spot(self) -> Span:
        return Span(self.track, self.m, self.m)

    def is_at(self, asset: Asset) -> bool:
        """Whether it stands at the asset. Of two signals back to back, only at the one it names."""
        if asset.kind is Kind.SIGNAL and self.signal not in (None, asset):
            return False
        return (self.track, self.m) == (asset.track, asset.m)

    def breach(self, rule: str, complaint: str) -> Breach:
        return Breach(rule, f"The {self} {complaint}", self.id, self.track, format_km(self.m))

    def __str__(self) -> str:
        name = "group of track signals" if self.item is Item.TRACK_SIGNALS else self.item.value
        words = name.replace("_", " ").replace("handsignaller", "Handsignaller")
        return f"{words} at {place(self.track, self.m)}"


class Plan:
    def __init__(self, railway: Railway, data: Any) -> None:
        fields = Fields(data, "plan")
        if not fields.has("approaches") and not fields.has("other_placements"):
            raise fields.wrong("approaches", "a list")
        self.placements = _each_once(railway, fields)
        self.warnings = {
            warning.text("code", required=True)
            for warning in fields.objects("warnings", MAX_LISTED)
        }
        self.held = fields.spans("held", MAX_LISTED, railway) if fields.has("held") else None
        self.stretches = fields.spans("stretches", MAX_LISTED, railway)
        self.at_stop = {p.signal for p in self.of(Item.SIGNAL_AT_STOP) if p.signal}
        self._on: dict[str, list[Placement]] = defaultdict(list)
        for placement in sorted(self.placements, key=_metre):
            self._on[placement.track].append(placement)

    def of(self, item: Item) -> list[Placement]:
        return [placement for placement in self.placements if placement.item is item]

    def on(self, span: Span) -> list[Placement]:
        if not (along := self._on.get(span.track)):
            return []
        first = bisect_left(along, span.from_m, key=_metre)
        return along[first : bisect_right(along, span.to_m, key=_metre)]

    def has_at(self, asset: Asset, *items: Item) -> bool:
        return any(p.item in items and p.is_at(asset) for p in self.on(asset.span))


def _metre(placement: Placement) -> int:
    return placement.m


def _each_once(railway: Railway, plan: Fields) -> list[Placement]:
    listed = [
        placement
        for approach in plan.objects("approaches", MAX_LISTED)
        for placement in approach.objects("placements", MAX_LISTED)
    ]
    found: dict[object, Placement] = {}
    for fields in listed + plan.objects("other_placements", MAX_LISTED):
        placement = _read(railway, fields)
        first = found.setdefault(placement.id or _facts(placement), placement)
        # One id in two places would be placed once, and leave the other place bare.
        if _facts(first) != _facts(placement):
            raise UnreadablePlanError(f"Two different placements have the id {placement.id!r}.")
    return list(found.values())


def _facts(p: Placement) -> tuple[object, ...]:
    return (p.item, p.track, p.m, p.signal, p.track_signals, p.points, p.lie)


def _read(railway: Railway, fields: Fields) -> Placement:
    id_, item = fields.text("id") or None, Item(fields.one_of("item", _ITEMS))
    track, m = fields.text("track", required=True), fields.metres("km")
    count = fields.count("track_signals", MAX_TRACK_SIGNALS)
    require_mapped(railway, track, m, id_)
    name, signal = fields.text("signal"), None
    if name or item is Item.SIGNAL_AT_STOP:
        signal = _signal_at(railway, Span(track, m, m), name, id_)
    has_no_arrow = fields.has("arrow") and not fields.flag("arrow")
    lie = fields.one_of("lie", (STRAIGHT, TURNOUT)) if fields.has("lie") else ""
    return Placement(id_, item, track, m, signal, count, fields.text("points"), has_no_arrow, lie)


def _signal_at(railway: Railway, spot: Span, name: str, id_: str | None) -> Asset:
    there = [
        signal
        for signal in railway.on(spot, Kind.SIGNAL)
        if (name in (signal.name, signal.full_name) if name else signal.can_show_stop)
    ]
    if len(there) == 1:
        return there[0]
    which = f"no signal named {name!r}" if name else "no single signal that can show STOP"
    message = (
        f"There is {which} at {place(spot.track, spot.from_m)}. "
        "Name the signal, and give its own track and kilometre."
    )
    raise UncheckableError(Breach("GEN.P7", message, id_, spot.track, format_km(spot.from_m)))
