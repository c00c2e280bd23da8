"""The marks that say what each track is: its name, its ends, and where it meets others."""

from network.assets import WAYS, Asset, Direction, Kind, Span, Turn
from network.kilometres import format_km
from network.railway import Railway
from protection.schematic import symbols
from protection.schematic.frames import Frame, Scene
from protection.schematic.lettering import Line, lines
from protection.schematic.marks import Content, Link, Mark, Rank, km, left_and_right, name_of
from protection.schematic.scope import Scope
from protection.schematic.symbols import GREY


def name_mark(track: Asset, scope: Scope, frame: Frame) -> Mark:
    left_m, _ = left_and_right(scope.shown[track.name], frame)
    mark = Mark(track.name, left_m, Rank.NAME, [*lines(track.name, bold=True)], least_width=44)
    if track.direction is Direction.BOTH:
        mark.on_rail.append((symbols.TWO_WAY, 1))
    else:
        mark.on_rail.append((symbols.ONE_WAY, track.direction.sign * frame.sign))
    if track.name in scope.open_tracks:
        said = "OPEN TO TRAFFIC" + (" where not held" if scope.holds(track.span) else "")
        mark.below += lines(said, bold=True, colour=symbols.RED, room=74)
    return mark


def end_mark(railway: Railway, span: Span, frame: Frame, side: int) -> Mark | None:
    """The left (-1) or right (1) end of what is shown. None where points or a join end it."""
    way = Direction.INCREASING if side * frame.sign > 0 else Direction.DECREASING
    m = span.end_toward(way)
    mark = Mark(span.track, m, Rank.END if side > 0 else Rank.START, least_width=30)
    if m != railway.extent(span.track).end_toward(way):
        mark.on_rail.append((symbols.RUNS_ON, side))
    elif stops := railway.on(Span(span.track, m, m), Kind.BUFFER_STOP):
        mark.on_rail.append((symbols.BUFFER_STOP, side))
        mark.above += lines(stops[0].name, colour=GREY, room=70)
        mark.foot.append(Line(format_km(m), colour=GREY))
    elif railway.turns(span.track, m, way):
        return None
    else:
        mark.on_rail.append((symbols.MAP_EDGE, side))
    return mark


def link_marks(railway: Railway, scope: Scope, scene: Scene) -> Content:
    content = Content()
    clipped = {placement["points"] for placement in scope.placements}
    ends: dict[Asset, list[Mark]] = {}
    for track, frame in scene.items():
        for way in WAYS:
            for turn in railway.turns_on(scope.shown[track], way):
                ends.setdefault(turn.link, []).append(_stub(turn, frame))
    for asset, marks in ends.items():
        content.marks += marks
        ranked = {mark.rank: mark for mark in marks}
        # A triangle or a balloon turns traffic round, which no line from left to right can show.
        if len(ranked) == 2 and asset.track != asset.to_track:
            left, right = ranked[Rank.LINK_OUT], ranked[Rank.LINK_IN]
            is_held = asset.name not in clipped and all(
                scope.holds(Span(end.track, end.m, end.m)) for end in marks
            )
            content.links.append(Link(asset, left, right, is_held))
        elif asset.name in clipped:
            # In the same column as its clip.
            for mark in marks:
                mark.rank = Rank.SPOT
    return content


def _stub(turn: Turn, frame: Frame) -> Mark:
    sign = turn.way.sign * frame.sign
    symbol = symbols.JOIN if turn.link.kind is Kind.JOIN else symbols.TURNOUT
    return Mark(
        turn.track,
        turn.m,
        Rank.LINK_OUT if sign > 0 else Rank.LINK_IN,
        above=[*name_of(turn.link), Line(format_km(turn.m), colour=GREY)],
        on_rail=[(symbol, sign)],
        below=[*lines(f"to {turn.to_track}", colour=GREY), Line(km(turn.to_m), colour=GREY)],
    )
