"""Diamonds, each with its slips, as links that hold two tracks level where they cross."""

from dataclasses import dataclass, field

from network.assets import Asset, Kind, Span
from network.kilometres import format_km
from network.railway import Railway
from protection.schematic import symbols
from protection.schematic.frames import Scene
from protection.schematic.lettering import Line, lines
from protection.schematic.marks import Content, Label, Link, Mark
from protection.schematic.scope import Scope
from protection.schematic.symbols import GREY


@dataclass(eq=False)
class Diamond(Link):
    """The track of `left` keeps its row. That of `right` crosses it, and goes on from `beyond`."""

    slips: list[Link] = field(default_factory=list)
    # For each slip, whether traffic from the left leaves the straight track by it.
    leaving: set[bool] = field(default_factory=set)
    beyond: Mark | None = None

    def labels(self, *ends: Mark) -> list[Label]:
        return [*self.names(), *km_lines(list(ends))]

    def names(self) -> list[Line]:
        slips = dict.fromkeys(slip.asset.name for slip in self.slips)
        return _name_of(self.asset) + [line for name in slips for line in lines(f"slip {name}")]


def km_lines(ends: list[Mark]) -> list[Label]:
    first, *others = dict.fromkeys(format_km(end.m) for end in ends)
    return [Line(text, colour=GREY) for text in (first, *(f"= {other}" for other in others))]


def add_diamonds(
    railway: Railway, scope: Scope, scene: Scene, content: Content, straight: list[Link]
) -> None:
    """Adds each diamond once, though the sheet has a row for each pair of tracks that end at it."""
    before = {_spot(link.right): _spot(link.left) for link in straight}
    lengths = _road_lengths(scope, scene, straight)
    found: dict[tuple[str, frozenset[Span]], dict[Span, Asset]] = {}
    for track in scene:
        for asset in railway.on(scope.shown[track], Kind.CROSSING):
            ends = frozenset(before.get(end, end) for end in railway.ends(asset))
            spots = found.setdefault((asset.name, ends), {})
            spots.setdefault(before.get(asset.span, asset.span), asset)
    for spots in found.values():
        marks = [_stub(spot, asset) for spot, asset in spots.items()]
        content.marks += marks
        if len(marks) == 2 and marks[0].track != marks[1].track:
            longer, shorter = sorted(marks, key=lambda mark: -lengths[mark.track])
            diamond = Diamond(spots[_spot(longer)], longer, shorter, is_held=False)
            _take_slips(diamond, content, straight, before)
            longer.above, shorter.above = [*diamond.names()], [*diamond.names()]
            content.links.append(diamond)


def _spot(mark: Mark) -> Span:
    return Span(mark.track, mark.m, mark.m)


def _name_of(asset: Asset) -> list[Line]:
    """The diamond's label. A bare number would be taken for a kilometre, so it gains a word."""
    return lines(f"Diamond {asset.name}" if asset.name[:1].isdigit() else asset.name, bold=True)


def _stub(spot: Span, asset: Asset) -> Mark:
    """A diamond's mark on one track. It shows only if the other track cannot be drawn across."""
    mark = Mark(spot.track, spot.from_m, above=[*_name_of(asset)], on_rail=[(symbols.DIAMOND, 1)])
    mark.below += lines(f"crosses {asset.to_track}", colour=GREY)
    mark.foot.append(Line(format_km(spot.from_m), colour=GREY))
    return mark


def _road_lengths(scope: Scope, scene: Scene, straight: list[Link]) -> dict[str, int]:
    """For each track, the length of all that it runs straight on into."""
    roads = {track: {track} for track in scene}
    for link in straight:
        road = roads[link.left.track] | roads[link.right.track]
        roads |= dict.fromkeys(road, road)
    lengths = {track: span.to_m - span.from_m for track, span in scope.shown.items()}
    return {track: sum(lengths[part] for part in road) for track, road in roads.items()}


def _take_slips(
    diamond: Diamond, content: Content, straight: list[Link], before: dict[Span, Span]
) -> None:
    """Points at the diamond itself, from one of its roads to the other, are drawn as part of it."""
    through, across = _spot(diamond.left), _spot(diamond.right)
    for link in [link for link in content.links if link.asset.kind is Kind.POINTS]:
        left, right = (before.get(spot, spot) for spot in (_spot(link.left), _spot(link.right)))
        if {left, right} == {through, across} and link not in straight:
            diamond.slips.append(link)
            diamond.leaving.add(left == through)
            content.links.remove(link)
            content.marks.remove(link.left)
            content.marks.remove(link.right)
