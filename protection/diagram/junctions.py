"""Points, joins, diamonds and slips, as links between the tracks of one scene."""

from dataclasses import dataclass, field

from network.assets import Asset, Kind, Span
from network.kilometres import format_km
from network.railway import Railway
from protection.schematic import symbols
from protection.schematic.frames import Scene
from protection.schematic.lettering import Line, lines
from protection.schematic.marks import Content, Label, Link, Mark, left_and_right
from protection.schematic.scope import Scope
from protection.schematic.symbols import GREY
from protection.schematic.trackwork import link_marks


@dataclass(eq=False)
class Diamond(Link):
    """The track of `left` keeps its row. That of `right` crosses it, and goes on from `beyond`."""

    slips: list[Link] = field(default_factory=list)
    # For each slip, whether traffic from the left leaves the straight track by it.
    leaving: set[bool] = field(default_factory=set)
    beyond: Mark | None = None

    def labels(self, *ends: Mark) -> list[Label]:
        *name, km = super().labels(ends[0])
        return [*name, *self.slip_names(), km]

    def slip_names(self) -> list[Line]:
        names = dict.fromkeys(slip.asset.name for slip in self.slips)
        return [line for name in names for line in lines(f"slip {name}")]


def junction_marks(railway: Railway, scope: Scope, scene: Scene) -> tuple[Content, list[Link]]:
    """Also the links by which one track runs straight on into another, on the same row."""
    content = link_marks(railway, scope, scene)
    straight = _straight_on(railway, scene, content.links)
    lengths = _road_lengths(scope, scene, straight)
    ends: dict[tuple[object, ...], list[Mark]] = {}
    assets = {}
    for track in scene:
        for asset in railway.on(scope.shown[track], Kind.CROSSING):
            same = (asset.name, *railway.ends(asset))
            ends.setdefault(same, []).append(_diamond_stub(asset))
            assets[same] = asset
    for same, marks in ends.items():
        content.marks += marks
        if len(marks) == 2 and marks[0].track != marks[1].track:
            longer, shorter = sorted(marks, key=lambda mark: -lengths[mark.track])
            diamond = Diamond(assets[same], longer, shorter, is_held=False)
            _take_slips(diamond, content, straight)
            content.links.append(diamond)
    # At one metre, a track's other links come before it runs on, and after it has begun.
    order = {link.left: 1 for link in straight} | {link.right: -1 for link in straight}
    content.marks.sort(key=lambda mark: order.get(mark, 0))
    return content, straight


def _diamond_stub(asset: Asset) -> Mark:
    """Seen only where the other track cannot be drawn across this one."""
    mark = Mark(asset.track, asset.m, on_rail=[(symbols.DIAMOND, 1)])
    mark.above += lines(asset.name, bold=True)
    mark.below += lines(f"crosses {asset.to_track}", colour=GREY)
    mark.foot.append(Line(format_km(asset.m), colour=GREY))
    return mark


def _straight_on(railway: Railway, scene: Scene, links: list[Link]) -> list[Link]:
    """End to end, and at most one at each end: a join, else the same line, else the longest."""

    def ends_of(mark: Mark) -> tuple[int, int]:
        return left_and_right(railway.extent(mark.track), scene[mark.track])

    def preference(link: Link) -> tuple[bool, bool, int]:
        one, other = railway.tracks[link.left.track], railway.tracks[link.right.track]
        length_m = one.to_m - one.m + other.to_m - other.m
        return link.asset.kind is not Kind.JOIN, one.line != other.line, -length_m

    found: list[Link] = []
    for link in sorted(links, key=preference):
        left, right = link.left, link.right
        is_free = all(left.track != o.left.track and right.track != o.right.track for o in found)
        if is_free and left.m == ends_of(left)[1] and right.m == ends_of(right)[0]:
            found.append(link)
    return found


def _road_lengths(scope: Scope, scene: Scene, straight: list[Link]) -> dict[str, int]:
    """For each track, the length of all that it runs straight on into."""
    roads = {track: {track} for track in scene}
    for link in straight:
        road = roads[link.left.track] | roads[link.right.track]
        roads |= dict.fromkeys(road, road)
    lengths = {track: span.to_m - span.from_m for track, span in scope.shown.items()}
    return {track: sum(lengths[part] for part in road) for track, road in roads.items()}


def _take_slips(diamond: Diamond, content: Content, straight: list[Link]) -> None:
    """Points at the diamond itself, from one of its roads to the other, are drawn as part of it."""

    def spot(mark: Mark) -> Span:
        return Span(mark.track, mark.m, mark.m)

    def with_joined(end: Mark) -> set[Span]:
        pairs = [{spot(link.left), spot(link.right)} for link in straight]
        return {spot(end)}.union(*(pair for pair in pairs if spot(end) in pair))

    through, across = with_joined(diamond.left), with_joined(diamond.right)
    for link in [link for link in content.links if link.asset.kind is Kind.POINTS]:
        left, right = spot(link.left), spot(link.right)
        is_slip = (left in through and right in across) or (left in across and right in through)
        if is_slip and link not in straight:
            diamond.slips.append(link)
            diamond.leaving.add(left in through)
            content.links.remove(link)
            content.marks.remove(link.left)
            content.marks.remove(link.right)
    for end in (diamond.left, diamond.right):
        end.above += diamond.slip_names()
