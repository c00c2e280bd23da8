"""The plan's own marks: worksites and placements."""

from collections.abc import Collection

from network.assets import Direction, SignalType, Span
from network.kilometres import format_km
from protection.document import PlacementDoc
from protection.plan import Item
from protection.schematic.frames import Frame
from protection.schematic.lettering import Line, lines
from protection.schematic.marks import Content, Figure, Mark, Rank, Stretch, km, left_and_right
from protection.schematic.scope import spot_of
from protection.schematic.stretches import LIMITS, STABLED, WORK
from protection.schematic.symbols import ARROW, ITEMS, LIMIT, RED, SIGNALS, Symbol, track_signals
from protection.schematic.words import count_of_track_signals


def worksite_marks(span: Span, frame: Frame, name: str) -> Content:
    left, right = (
        Mark(span.track, m, rank, foot=[Line(format_km(m), bold=True)], is_measured=True)
        for m, rank in zip(
            left_and_right(span, frame), (Rank.WORK_OPENS, Rank.WORK_CLOSES), strict=True
        )
    )
    middle_m = (span.from_m + span.to_m) // 2
    caption = Mark(span.track, middle_m, Rank.CAPTION, above=[Line(name.upper(), bold=True)])
    return Content([left, caption, right], stretches=[Stretch(WORK[name], left, right)])


def limit_marks(span: Span, frame: Frame, others: list[Mark]) -> Content:
    """A limit at a signal or at the end of a worksite shares its column, and its kilometre."""
    ends = []
    left_m, right_m = left_and_right(span, frame)
    for m, rank, inward in ((left_m, Rank.OPENS, 1), (right_m, Rank.CLOSES, -1)):
        there = [o.rank for o in others if (o.track, o.m) == (span.track, m) and o.is_measured]
        mark = Mark(span.track, m, (min if inward > 0 else max)(there, default=rank))
        mark.above.append(Line("LIMIT", bold=True))
        mark.on_rail.append((LIMIT, inward))
        mark.foot += [] if there else [Line(format_km(m))]
        ends.append(mark)
    return Content(ends, stretches=[Stretch(LIMITS, *ends)])


def stabled_marks(span: Span, frame: Frame) -> Content:
    left, right = (
        Mark(span.track, m, rank, foot=[Line(format_km(m))])
        for m, rank in zip(left_and_right(span, frame), (Rank.OPENS, Rank.CLOSES), strict=True)
    )
    middle_m = (span.from_m + span.to_m) // 2
    caption = Mark(span.track, middle_m, Rank.CAPTION, above=[Line("STABLED", bold=True)])
    return Content([left, caption, right], stretches=[Stretch(STABLED, left, right)])


def placement_mark(placement: PlacementDoc, frame: Frame, placed: Collection[str]) -> Mark:
    item, id_, spot = Item(placement["item"]), placement["id"], spot_of(placement)
    sign = -frame.sign if placement["facing"] == Direction.DECREASING else frame.sign
    is_measured, is_open = item is not Item.SHORTING_DEVICE, placement.get("is_open")
    mark = Mark(spot.track, spot.from_m, foot=_foot(placement), is_measured=is_measured)
    symbols: tuple[Symbol, ...] = (ITEMS[item],)
    if item is Item.SIGNAL_AT_STOP:
        symbols = (SIGNALS[SignalType(placement["signal_type"] or "controlled")], *symbols)
        mark.above += [
            Line(f"{id_} {'OPEN' if is_open else 'at STOP'}", bold=True, colour=RED),
            *lines(placement["signal"] or "", bold=True),
            Figure(symbols, sign, id_, id_ in placed),
        ]
    else:
        if item is Item.TRACK_SIGNALS:
            symbols = (track_signals(placement["track_signals"] or 3),)
        if placement["arrow"]:
            symbols = (*symbols, ARROW)
        mark.below += [
            Figure(symbols, sign, id_, id_ in placed),
            *lines(f"{id_} {item.label}", bold=True),
            *([Line("OPEN", bold=True, colour=RED)] if is_open else []),
            *lines("with arrow" if placement["arrow"] else "", bold=True),
            *lines(f"same person as {other}" if (other := placement["shared_with"]) else ""),
            *lines(f"points {placement['points']}" if placement["points"] else ""),
        ]
    if count := placement["track_signals"]:
        # A signal's track signals lie just past it (NPR702.P7).
        mark.on_rail.append(
            (track_signals(count, 16 if placement["signal"] or placement["hut"] else 0), sign)
        )
        mark.below.append(Line(count_of_track_signals(count)))
    return mark


def _foot(placement: PlacementDoc) -> list[Line]:
    foot = [Line(km(spot_of(placement).from_m))]
    if (distance_m := placement["distance_m"]) is not None:
        side = "past" if Item(placement["item"]).is_onward else "out"
        foot.append(Line(f"{distance_m} m {side}", bold=True))
    return foot
