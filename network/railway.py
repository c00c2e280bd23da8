"""A network version in memory, sorted by position so that planning needs no queries."""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Iterable
from itertools import accumulate

from network.assets import LINKS, WAYS, Asset, Direction, Kind, Span, Turn, merge_spans


class UnknownNameError(LookupError):
    pass


class _Shelf:
    """The assets of one kind on one track, sorted for binary search."""

    __slots__ = ("assets", "reaches", "starts")

    def __init__(self, assets: list[Asset]) -> None:
        self.assets = sorted(assets, key=lambda asset: (asset.m, asset.name))
        self.starts = [asset.m for asset in self.assets]
        # A running maximum of the far ends, which stays sorted even where stretches overlap.
        self.reaches = list(accumulate((asset.to_m for asset in self.assets), max))

    def touching(self, from_m: int, to_m: int) -> list[Asset]:
        first, last = bisect_left(self.reaches, from_m), bisect_right(self.starts, to_m)
        return [asset for asset in self.assets[first:last] if asset.to_m >= from_m]


def _turns_through(link: Asset) -> tuple[Turn, Turn]:
    here, there = (link.track, link.m), (link.to_track, link.to_m)
    return (
        Turn(link, *here, link.direction, *there, link.to_direction),
        Turn(link, *there, link.to_direction.opposite, *here, link.direction.opposite),
    )


def _laid(a: Asset, track: str, m: int, to_m: int, to_track: str) -> Asset:
    """A copy of the asset at another position. `dataclasses.replace` is too slow at this scale."""
    return Asset(
        *(a.kind, a.name, track, m, to_m, a.direction, a.type, to_track, a.to_direction),
        *(a.line, a.controlled_by, a.lat, a.lon, a.row),
    )


class Railway:
    def __init__(self, name: str, assets: Iterable[Asset]) -> None:
        """`assets` come from a sheet that was read without errors."""
        self.name = name
        assets = list(assets)
        self.tracks = {asset.name: asset for asset in assets if asset.kind is Kind.TRACK}
        self._lines: dict[str, list[Asset]] = defaultdict(list)
        for track in sorted(self.tracks.values(), key=lambda track: track.name):
            self._lines[track.line].append(track)
        self.tonnage = {a.full_name: a.controlled_by for a in assets if a.kind is Kind.TONNAGE}
        panels = [asset for asset in assets if asset.kind is Kind.PANEL]
        if not panels:
            panels = [
                Asset(Kind.PANEL, name, track.name, track.m, track.to_m, controlled_by=name)
                for track in self.tracks.values()
            ]
            assets += panels
        self.area_of_panel = {panel.name: panel.controlled_by for panel in panels}
        self._ends: dict[int, list[Asset]] = {}
        self._named: dict[str, list[Asset]] = defaultdict(list)
        shelves: dict[tuple[str, Kind], list[Asset]] = defaultdict(list)
        for asset in assets:
            for laid in self.lay(asset):
                shelves[laid.track, laid.kind].append(laid)
                self._named[laid.name].append(laid)
        # Each is sorted when it is first asked for, since a plan looks at very few.
        self._unsorted = dict(shelves)
        self._shelves: dict[tuple[str, Kind], _Shelf] = {}
        self._turns: dict[tuple[str, int, Direction], list[Turn]] = defaultdict(list)
        nodes = {name: {track.m, track.to_m} for name, track in self.tracks.items()}
        for asset in assets:
            if asset.kind is Kind.BUFFER_STOP:
                nodes[asset.track].add(asset.m)
            elif asset.kind in (Kind.POINTS, Kind.JOIN):
                for turn in _turns_through(asset):
                    self._turns[turn.track, turn.m, turn.way].append(turn)
                    nodes[turn.track].add(turn.m)
        self._nodes = {name: sorted(ms) for name, ms in nodes.items()}

    def lay(self, asset: Asset) -> list[Asset]:
        """The asset as it lies on each track: a link has an end on both of its tracks."""
        if asset.kind in (Kind.TRACK, Kind.TONNAGE):
            return []
        if asset.kind in LINKS:
            both = [
                _laid(asset, asset.track, asset.m, asset.m, asset.to_track),
                _laid(asset, asset.to_track, asset.to_m, asset.to_m, asset.track),
            ]
            self._ends[id(both[0])] = self._ends[id(both[1])] = both
            return both
        if asset.track:
            return [asset]
        return [
            _laid(asset, t.name, max(asset.m, t.m), min(asset.to_m, t.to_m), asset.to_track)
            for t in self._lines[asset.line]
            if t.m <= asset.to_m and asset.m <= t.to_m
        ]

    def _shelf(self, track: str, kind: Kind) -> _Shelf | None:
        shelf = self._shelves.get((track, kind))
        if shelf is None and (assets := self._unsorted.get((track, kind))):
            shelf = self._shelves[track, kind] = _Shelf(assets)
        return shelf

    def track(self, name: str) -> Asset:
        """The track of this name. Case is ignored, unless two tracks differ by nothing else."""
        if name in self.tracks:
            return self.tracks[name]
        found = [track for own, track in self.tracks.items() if own.casefold() == name.casefold()]
        if len(found) != 1:
            raise UnknownNameError(f"There is no track named {name!r} on {self.name}.")
        return found[0]

    def extent(self, track: str) -> Span:
        return Span(track, self.tracks[track].m, self.tracks[track].to_m)

    def on(self, span: Span, *kinds: Kind) -> list[Asset]:
        """Assets of these kinds that touch the span, by increasing kilometre."""
        found: list[Asset] = []
        for kind in kinds:
            if shelf := self._shelf(span.track, kind):
                found += shelf.touching(span.from_m, span.to_m)
        return sorted(found, key=lambda asset: asset.m) if len(kinds) > 1 else found

    def ends(self, laid: Asset) -> list[Span]:
        """Both ends of a link that `on` or `named` returned."""
        return [end.span for end in self._ends[id(laid)]]

    def turns(self, track: str, m: int, way: Direction) -> list[Turn]:
        """Where traffic moving this way may leave the track at this very metre."""
        return self._turns.get((track, m, way), [])

    def turns_on(self, span: Span, way: Direction) -> list[Turn]:
        nodes = self._nodes[span.track]
        inside = nodes[bisect_left(nodes, span.from_m) : bisect_right(nodes, span.to_m)]
        return [turn for m in inside for turn in self.turns(span.track, m, way)]

    def next_node(self, track: str, m: int, way: Direction) -> int | None:
        """The next points, join, buffer stop or track end. None where the track goes no further."""
        nodes = self._nodes[track]
        at = bisect_right(nodes, m) if way is Direction.INCREASING else bisect_left(nodes, m) - 1
        if not 0 <= at < len(nodes) or self.is_buffered(track, m, way):
            return None
        return nodes[at]

    def is_buffered(self, track: str, m: int, way: Direction) -> bool:
        """Whether a buffer stop blocks traffic here.

        One at a track's end lets traffic move away.
        """
        stops = self._shelf(track, Kind.BUFFER_STOP)
        if not stops or not stops.touching(m, m):
            return False
        return m != self.extent(track).end_toward(way.opposite)

    def around(self, span: Span, reach_m: int) -> list[Span]:
        """The span, and all track within `reach_m` of it, through points and joins."""
        found = [span]
        left_at: dict[tuple[str, int, Direction], int] = {}
        heads = [(span.track, span.end_toward(way), way, reach_m) for way in WAYS]
        heads += [
            (turn.to_track, turn.to_m, turn.to_way, reach_m)
            for way in WAYS
            for turn in self.turns_on(span, way)
        ]
        while heads:
            track, m, way, left_m = heads.pop()
            if left_at.get((track, m, way), -1) >= left_m:
                continue
            left_at[track, m, way] = left_m
            near = Span.between(track, m, m + way.sign * left_m).within(self.extent(track))
            found.append(near)
            heads += [
                (turn.to_track, turn.to_m, turn.to_way, left_m - abs(turn.m - m))
                for turn in self.turns_on(near, way)
            ]
        return merge_spans(found)

    def named(self, name: str, *kinds: Kind) -> list[Asset]:
        """Every asset called `name` or `track/name`. Either part may hold a slash itself."""
        found = list(self._named.get(name, ()))
        for slash in (at for at, letter in enumerate(name) if letter == "/"):
            found += [a for a in self._named.get(name[slash + 1 :], ()) if a.track == name[:slash]]
        return [asset for asset in found if asset.kind in kinds]

    def as_spelt(self, name: str) -> str:
        """The railway's own spelling of a name that was typed in another case, if only one fits."""
        if self.named(name, *Kind):
            return name
        wanted = name.casefold()
        fits = {own for own in self._named if own.casefold() == wanted} or {
            asset.full_name
            for own, assets in self._named.items()
            if wanted.endswith(f"/{own.casefold()}")
            for asset in assets
            if asset.full_name.casefold() == wanted
        }
        return fits.pop() if len(fits) == 1 else name

    def signal(self, name: str) -> Asset:
        found = self.named(self.as_spelt(name), Kind.SIGNAL)
        if not found:
            raise UnknownNameError(f"There is no signal named {name!r} on {self.name}.")
        if len(found) > 1:
            choices = " or ".join(signal.full_name for signal in found[:5])
            raise UnknownNameError(f"More than one signal is named {name!r}. Write {choices}.")
        return found[0]

    def beside(self, span: Span) -> list[Asset]:
        """The other tracks of the same line that run alongside the span."""
        line = self.tracks[span.track].line
        return [
            track
            for track in (self._lines[line] if line else ())
            if track.name != span.track and track.m <= span.to_m and span.from_m <= track.to_m
        ]

    def panels_over(self, span: Span) -> set[str]:
        """The panels that control any of the span. One that only touches its end does not count."""
        return {
            panel.name
            for panel in self.on(span, Kind.PANEL)
            if span.from_m == span.to_m or (panel.m < span.to_m and span.from_m < panel.to_m)
        }

    def panels_of(self, signal: Asset, preferred: set[str]) -> set[str]:
        """The panels that control a signal. On a boundary, one in `preferred` is enough."""
        panels = {signal.controlled_by} if signal.controlled_by else self.panels_over(signal.span)
        return panels & preferred or panels

    def is_controlled(self, span: Span) -> bool:
        panels = merge_spans(panel.span for panel in self.on(span, Kind.PANEL))
        return any(panel.from_m <= span.from_m and span.to_m <= panel.to_m for panel in panels)
