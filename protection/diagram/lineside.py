"""The marks for everything along one track, apart from its junctions."""

import re

from network.assets import Asset, Direction, Kind, SignalType, Span
from network.kilometres import format_km
from network.railway import Railway
from protection.diagram.symbols import BESIDE_THE_RAIL, HERE, ON_THE_RAIL, PANEL_BOUNDARY, STRETCHES
from protection.schematic.frames import Frame
from protection.schematic.lettering import LABEL_WIDTH, Line, lines, width_of
from protection.schematic.marks import Content, Figure, Mark, Rank, Stretch, left_and_right
from protection.schematic.symbols import BUFFER_STOP, GREY, RED, SIGNALS
from protection.schematic.trackwork import end_mark

_WIDEST_NAME = 140


def lineside_marks(railway: Railway, shown: Span, frame: Frame) -> Content:
    content, ends_drawn = Content(), []
    for side in (-1, 1):
        if end := end_mark(railway, shown, frame, side):
            end.foot = [_km_line(end.m)]
            content.marks.append(end)
            if (BUFFER_STOP, side) in end.on_rail:
                ends_drawn += railway.on(Span(shown.track, end.m, end.m), Kind.BUFFER_STOP)[:1]
                end.above = [*_name_lines(ends_drawn[-1])]
    for asset in railway.on(shown, Kind.SIGNAL, *ON_THE_RAIL, *BESIDE_THE_RAIL):
        if not any(asset is end for end in ends_drawn):
            content.marks.append(_spot(railway, asset, frame))
    for asset in railway.on(shown, *STRETCHES):
        content.add(_stretch(asset, shown, frame))
    for m, lower, higher in panel_boundaries(railway, shown):
        left, right = (lower, higher)[:: frame.sign]
        mark = Mark(shown.track, m, on_rail=[(PANEL_BOUNDARY, 1)], foot=[_km_line(m)])
        for text in (f"Left: {left}", f"Right: {right}"):
            mark.above += lines(text, colour=GREY, room=130)
        content.marks.append(mark)
    return content


def here_mark(spot: Span) -> Mark:
    mark = Mark(spot.track, spot.from_m, foot=[_km_line(spot.from_m)])
    mark.below += [Figure((HERE,)), Line("HERE", bold=True, colour=RED)]
    return mark


def panel_beyond(railway: Railway, track: str, m: int, way: Direction) -> str:
    """The panel that controls the next metre this way."""
    panels = railway.panels_over(Span.between(track, m, m + way.sign))
    return " and ".join(sorted(panels)) or "no panel"


def panel_boundaries(railway: Railway, shown: Span) -> list[tuple[int, str, str]]:
    """Each boundary's metre, the panel at lower kilometres, and the panel at higher."""
    track = railway.tracks[shown.track]
    ends = {m for panel in railway.on(shown, Kind.PANEL) for m in (panel.m, panel.to_m)}
    found = []
    for m in sorted(ends - {track.m, track.to_m}):
        lower = panel_beyond(railway, track.name, m, Direction.DECREASING)
        higher = panel_beyond(railway, track.name, m, Direction.INCREASING)
        if shown.contains(track.name, m) and lower != higher:
            found.append((m, lower, higher))
    return found


def _km_line(m: int) -> Line:
    return Line(format_km(m), colour=GREY)


def _name_lines(asset: Asset) -> list[Line]:
    """Imported names are often one long word, which reads better unbroken."""
    bold = asset.kind is Kind.STATION
    words = re.split("(?<=[-/ ])", asset.name)
    room = max(LABEL_WIDTH, *(width_of(word, bold) for word in words))
    return lines(asset.name, bold=bold, room=min(room, _WIDEST_NAME))


def _spot(railway: Railway, asset: Asset, frame: Frame) -> Mark:
    mark = Mark(asset.track, asset.m, foot=[_km_line(asset.m)], least_width=24)
    mark.above += _name_lines(asset)
    if asset.kind is Kind.SIGNAL:
        if asset.full_name in railway.tonnage:
            mark.above.append(Line("tonnage", colour=GREY))
        symbol = SIGNALS[asset.type or SignalType.OTHER]
        mark.above.append(Figure((symbol,), asset.direction.sign * frame.sign))
    elif asset.kind in BESIDE_THE_RAIL:
        mark.above.append(Figure((BESIDE_THE_RAIL[asset.kind],)))
    else:
        mark.on_rail.append((ON_THE_RAIL[asset.kind], 1))
    return mark


def _stretch(asset: Asset, shown: Span, frame: Frame) -> Content:
    left_m, right_m = left_and_right(asset.span.within(shown), frame)
    left, right = Mark(asset.track, left_m, Rank.OPENS), Mark(asset.track, right_m, Rank.CLOSES)
    caption = Mark(asset.track, (left_m + right_m) // 2, Rank.CAPTION)
    caption.below += _name_lines(asset)
    if asset.kind is Kind.LONG_WARNING and asset.direction is not Direction.BOTH:
        caption.below += lines(f"{asset.direction} km", colour=GREY)
    one_m, other_m = left_and_right(asset.span, frame)
    caption.below += lines(f"{format_km(one_m)} to {format_km(other_m)}", colour=GREY, room=104)
    return Content([left, caption, right], [], [Stretch(STRETCHES[asset.kind], left, right)])
