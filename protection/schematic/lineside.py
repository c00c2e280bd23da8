"""Signals, platforms and other landmarks, ranked by how much they matter to the plan."""

from enum import IntEnum, auto
from textwrap import shorten
from typing import NamedTuple

from network.assets import Asset, Kind, SignalType, Span
from network.kilometres import format_km
from network.railway import Railway
from protection.plan import Item
from protection.schematic import symbols
from protection.schematic.frames import Frame, Scene
from protection.schematic.lettering import Line, lines
from protection.schematic.marks import Content, Figure, Mark, Rank, Stretch, left_and_right
from protection.schematic.scope import MARGIN_M, Scope, spot_of
from protection.schematic.stretches import LINESIDE, RESTRICTED
from protection.schematic.symbols import GREY

_SPOTS = {
    Kind.STATION: symbols.STATION,
    Kind.LEVEL_CROSSING: symbols.LEVEL_CROSSING,
    Kind.CROSSING: symbols.DIAMOND,
    Kind.BUFFER_STOP: symbols.BUFFER_STOP,
}
_BESIDE_THE_RAIL = {Kind.STAFF_HUT: symbols.STAFF_HUT, Kind.HALF_STAFF: symbols.HALF_STAFF}
# Near enough to a post or a worksite to be the reason that it stands where it does.
_BESIDE_M = 50


class Need(IntEnum):
    ALWAYS = auto()
    LANDMARK = auto()
    SIGNAL = auto()
    IF_ROOM = auto()


class Detail(NamedTuple):
    need: Need
    distance_m: int
    content: Content


def details_of(railway: Railway, scope: Scope, scene: Scene) -> list[Detail]:
    """The lineside details, most needed first. One that lies on several tracks is labelled once."""
    posts = [*scope.worksites, *map(spot_of, scope.placements)]
    manned = {(p["track"], p["signal"] or p["hut"]) for p in scope.placements}
    at_stop = {
        (p["track"], p["signal"]) for p in scope.placements if p["item"] == Item.SIGNAL_AT_STOP
    }
    found: dict[object, Detail] = {}
    for track, frame in scene.items():
        shown = scope.shown[track]
        own_posts = [post for post in posts if post.track == track]
        for asset in railway.on(shown, Kind.SIGNAL, *_SPOTS, *_BESIDE_THE_RAIL, *LINESIDE):
            is_signal = asset.kind is Kind.SIGNAL
            if (is_signal and (track, asset.name) in at_stop) or _ends(railway, asset):
                continue
            distance_m = min((_gap_m(asset, post) for post in own_posts), default=10 * MARGIN_M)
            need = _need(railway, scope, asset, distance_m)
            if asset.kind in (Kind.SIGNAL, Kind.STAFF_HUT) and (track, asset.name) in manned:
                need = Need.ALWAYS
            is_shared = asset.kind in (Kind.STATION, Kind.LEVEL_CROSSING, *LINESIDE)
            same = (asset.kind, asset.name, asset.m, asset.to_m) if is_shared else id(asset)
            if first := found.get(same):
                first.content.add(_content(asset, shown, frame, is_labelled=False))
                found[same] = first._replace(need=min(need, first.need))
            else:
                found[same] = Detail(need, distance_m, _content(asset, shown, frame))
    return sorted(found.values(), key=lambda detail: (detail.need, detail.distance_m))


def restriction_marks(scope: Scope, scene: Scene) -> Content:
    content = Content()
    for span, text in scope.restrictions:
        if span.track in scene and scope.shows(span):
            ends = left_and_right(span.within(scope.shown[span.track]), scene[span.track])
            left, right = (
                Mark(span.track, ends[0], Rank.OPENS),
                Mark(span.track, ends[1], Rank.CLOSES),
            )
            caption = Mark(span.track, sum(ends) // 2, Rank.CAPTION)
            caption.below += lines(f"Restriction: {shorten(text, 60)}", bold=True, room=96)
            content.add(Content([left, caption, right], [], [Stretch(RESTRICTED, left, right)]))
    return content


def _ends(railway: Railway, asset: Asset) -> bool:
    """Whether it is a buffer stop at its track's end, which is drawn as that end."""
    track = railway.tracks[asset.track]
    return asset.kind is Kind.BUFFER_STOP and asset.m in (track.m, track.to_m)


def _gap_m(asset: Asset, post: Span) -> int:
    return max(asset.m - post.to_m, post.from_m - asset.to_m, 0)


def _need(railway: Railway, scope: Scope, asset: Asset, distance_m: int) -> Need:
    is_held = scope.holds(asset.span)
    if asset.kind is Kind.SIGNAL:
        is_met = asset.can_show_stop and railway.tracks[asset.track].direction.allows(
            asset.direction
        )
        if is_met and is_held:
            return Need.ALWAYS
        return Need.SIGNAL if is_met and distance_m <= MARGIN_M else Need.IF_ROOM
    if asset.kind in LINESIDE:
        return Need.ALWAYS if distance_m <= _BESIDE_M else Need.LANDMARK
    if asset.kind is Kind.BUFFER_STOP or (is_held and asset.kind is not Kind.STATION):
        return Need.ALWAYS
    return Need.LANDMARK


def _content(asset: Asset, shown: Span, frame: Frame, *, is_labelled: bool = True) -> Content:
    if asset.kind in LINESIDE:
        part = asset.span.within(shown)
        left_m, right_m = left_and_right(part, frame)
        left, right = Mark(asset.track, left_m, Rank.OPENS), Mark(asset.track, right_m, Rank.CLOSES)
        caption = Mark(asset.track, (left_m + right_m) // 2, Rank.CAPTION)
        if is_labelled:
            extent = f"{format_km(asset.m)} to {format_km(asset.to_m)}"
            caption.below += lines(asset.name, colour=GREY, room=76)
            caption.below += lines(extent, colour=GREY, room=64)
        return Content([left, caption, right], [], [Stretch(LINESIDE[asset.kind], left, right)])
    mark = Mark(asset.track, asset.m, least_width=24)
    if is_labelled:
        mark.above += lines(asset.name, colour=GREY, room=76)
        mark.foot.append(Line(format_km(asset.m), colour=GREY))
    if asset.kind is Kind.SIGNAL:
        symbol = symbols.SIGNALS[asset.type or SignalType.OTHER]
        mark.above.append(Figure((symbol,), asset.direction.sign * frame.sign))
    elif asset.kind in _BESIDE_THE_RAIL:
        mark.above.append(Figure((_BESIDE_THE_RAIL[asset.kind],)))
    else:
        mark.on_rail.append((_SPOTS[asset.kind], 1))
    if asset.kind is Kind.CROSSING:
        mark.below += lines(f"crosses {asset.to_track}", colour=GREY)
    return Content([mark])
