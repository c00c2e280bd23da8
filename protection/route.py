"""One route, measured outward from the worksite, and the searches that a method makes along it."""

from collections.abc import Callable, Hashable, Iterable, Iterator
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

from network.assets import Asset, Direction, Kind, Span
from network.kilometres import format_km
from protection.ground import Footing, Ground
from protection.plan import Item, PlanRefusedError
from protection.walk import End, Leg, Node, Step, Walker


class LookFurtherError(Exception):
    """More of the route must be walked to answer. The survey then asks each branch ahead."""


class RouteClosedError(Exception):
    """Clipped points close the route before its protection is complete."""


class WorksitesMeetError(Exception):
    """Another worksite lies inside this one's protection."""

    def __init__(self, route: "Route") -> None:
        self.route = route


class Search(NamedTuple):
    """A search for a spot from `first_m` to `last_m` out. It runs inward if `last_m` is less."""

    first_m: int
    last_m: int
    footing: Footing
    own_post: bool = False
    item: Item | None = None

    def only(self, spot: "Spot") -> "Search":
        """The search narrowed to one spot, for a group that has no band to move in."""
        return self._replace(first_m=spot.distance_m, last_m=spot.distance_m)


class Spot(NamedTuple):
    distance_m: int
    track: str
    m: int
    facing: Direction

    @property
    def span(self) -> Span:
        return Span(self.track, self.m, self.m)


class Met(NamedTuple):
    """An asset on the route. A stretch runs from `distance_m` to `until_m`."""

    distance_m: int
    until_m: int
    asset: Asset
    facing: Direction

    @property
    def spot(self) -> Spot:
        return Spot(self.distance_m, self.asset.track, self.asset.m, self.facing)


class Piece(NamedTuple):
    leg: Leg
    start_m: int
    end_m: int

    def at(self, distance_m: int) -> int:
        return self.leg.m + self.leg.way.sign * (distance_m - self.start_m)

    def distance_to(self, m: int) -> int:
        return self.start_m + (m - self.leg.m) * self.leg.way.sign

    def between(self, near_m: int, far_m: int) -> Span | None:
        near_m, far_m = max(near_m, self.start_m), min(far_m, self.end_m)
        if near_m > far_m:
            return None
        return Span.between(self.leg.track, self.at(near_m), self.at(far_m))


def each_asset(met: Iterable[Met]) -> Hashable:
    return frozenset((id(one.asset), one.distance_m) for one in met)


class Watch(NamedTuple):
    """The assets that a survey notes on each route. Routes that agree on them are twins."""

    kinds: tuple[Kind, ...] = ()
    # Reduces what a route has met to the part that decides its protection.
    gist: Callable[[tuple[Met, ...]], Hashable] = each_asset
    # Stretches that a procedure lists itself, and that need no row in the network.
    built_in: tuple[Asset, ...] = ()


@dataclass
class Surroundings:
    """What all the routes from one stretch have in common."""

    walker: Walker
    ground: Ground
    own: list[Span]
    watch: Watch
    asked: set[Search] = field(default_factory=set)


@dataclass(eq=False)
class Route:
    around: Surroundings
    entry: Node
    step: Step
    start_m: int
    parent: "Route | None" = None
    # Routes that reach this leg another way, and are not followed further.
    twins: list["Route"] = field(default_factory=list)

    @property
    def end(self) -> End | None:
        return None if isinstance(self.step.to, Leg) else self.step.to

    @property
    def length_m(self) -> int:
        return self.start_m + (self.step.to.length_m if isinstance(self.step.to, Leg) else 0)

    @property
    def direction(self) -> Direction:
        """The way that traffic moves at the worksite."""
        return self.around.walker.traffic_way(self.entry.way)

    @cached_property
    def is_straight(self) -> bool:
        return not self.step.turnout and (self.parent is None or self.parent.is_straight)

    @property
    def fork(self) -> Node:
        """Where this step leaves the leg before it."""
        return self.parent.pieces[-1].leg.far_end if self.parent else self.entry

    @property
    def ends_at_other_work(self) -> bool:
        track, m, _ = self.step.at
        return self.end is End.WORKSITE and not any(o.contains(track, m) for o in self.around.own)

    @cached_property
    def is_usable(self) -> bool:
        """Whether traffic that keeps to each track's direction can come this way."""
        track, _, way = self.step.at
        here = self.end not in (None, End.EDGE) or self.around.walker.is_usable(track, way)
        return here and (self.parent is None or self.parent.is_usable)

    @cached_property
    def pieces(self) -> list[Piece]:
        """The route's legs, with their distances from the work.

        Where it rejoins a shorter route some distances occur twice, and the outer leg keeps them.
        """
        pieces = self.parent.pieces if self.parent else []
        if not isinstance(self.step.to, Leg):
            return pieces
        if pieces and pieces[-1].end_m > self.start_m:
            last_m = self.start_m - 1
            pieces = [p._replace(end_m=min(p.end_m, last_m)) for p in pieces if p.start_m <= last_m]
        return [*pieces, Piece(self.step.to, self.start_m, self.length_m)]

    @cached_property
    def met(self) -> tuple[Met, ...]:
        """Watched assets so far. A signal or hut counts only outside every worksite."""
        earlier = self.parent.met if self.parent else ()
        watch = self.around.watch
        if not isinstance(leg := self.step.to, Leg) or not (watch.kinds or watch.built_in):
            return earlier
        walker, piece, found = self.around.walker, self.pieces[-1], []
        facing = walker.traffic_way(leg.way)
        built_in = [asset for asset in watch.built_in if asset.span.overlaps(leg.span)]
        for asset in walker.railway.on(leg.span, *watch.kinds) + built_in:
            part = asset.span.within(leg.span)
            near_m, far_m = sorted(map(piece.distance_to, (part.from_m, part.to_m)))
            is_void = (asset.kind is Kind.SIGNAL and not asset.can_show_stop) or (
                asset.kind in (Kind.SIGNAL, Kind.STAFF_HUT)
                and (near_m == 0 or walker.in_stretch(asset.track, asset.m))
            )
            is_repeat = asset.m == asset.to_m and any(met.asset is asset for met in earlier)
            if asset.direction.allows(facing) and not is_void and not is_repeat:
                found.append(Met(near_m, far_m, asset, facing))
        return (*earlier, *sorted(found, key=lambda met: (met.distance_m, met.asset.name)))

    def met_with_twins(self) -> list[Met]:
        """What any of the routes that this one stands for has met, nearest first."""
        found: dict[Asset, Met] = {}
        waiting, seen = [self], {self}
        while waiting:
            route = waiting.pop()
            found = {met.asset: met for met in route.met} | found
            others = [r for r in (route.parent, *route.twins) if r and r not in seen]
            waiting += others
            seen.update(others)
        return sorted(found.values(), key=lambda met: met.distance_m)

    def meets(self, kind: Kind, near_m: int, far_m: float) -> Iterator[Met]:
        """The assets of one kind in this range, nearest first.

        It raises LookFurtherError only if the caller reads past those on the part walked so far.
        """
        for met in self.met:
            if met.asset.kind is kind and met.until_m >= near_m and met.distance_m <= far_m:
                yield met
        self.look_past(far_m)

    def look_past(self, distance_m: float) -> None:
        if self.end is None and self.length_m <= distance_m:
            raise LookFurtherError

    def answer(self, search: Search) -> Spot | None:
        """The first spot that suits the search, on the part of the route walked so far."""
        near_m, far_m = sorted((search.first_m, search.last_m))
        inward = search.last_m < search.first_m
        for piece in reversed(self.pieces) if inward else self.pieces:
            if piece.end_m < near_m or far_m < piece.start_m:
                continue
            parts = self._good(piece, near_m, far_m, search)
            if ends := [piece.distance_to(m) for part in parts for m in (part.from_m, part.to_m)]:
                distance_m = max(ends) if inward else min(ends)
                facing = self.around.walker.traffic_way(piece.leg.way)
                return Spot(distance_m, piece.leg.track, piece.at(distance_m), facing)
        return None

    def _good(self, piece: Piece, near_m: int, far_m: int, search: Search) -> list[Span]:
        if not (wanted := piece.between(near_m, far_m)):
            return []
        if search.footing is Footing.ANYWHERE:
            return [wanted]
        claimant = (search.item, self.around.walker.traffic_way(piece.leg.way))
        good = self.around.ground.good(
            piece.leg.span, search.footing, own_post=search.own_post, claimant=claimant
        )
        return [part.within(wanted) for part in good if part.overlaps(wanted)]

    def find(self, search: Search) -> Spot | None:
        self.around.asked.add(search)
        spot = self.answer(search)
        is_open = self.end is None and self.length_m < max(search.first_m, search.last_m)
        if is_open and (spot is None or search.last_m < search.first_m):
            raise LookFurtherError
        return spot

    def at(self, distance_m: int) -> Spot | None:
        """The spot at this distance, if the route has been walked that far."""
        search = Search(distance_m, distance_m, Footing.ANYWHERE)
        self.around.asked.add(search)
        return self.answer(search)

    def band(self, spot: Spot, search: Search) -> tuple[Span, ...]:
        """The other spots that suit the search, up to any points: beyond them is another route."""
        near_m, far_m = sorted((search.first_m, search.last_m))
        return tuple(
            part
            for piece in self.pieces
            if piece.leg.span.contains(spot.track, spot.m)
            for part in self._good(piece, near_m, far_m, search)
        )

    @property
    def legs(self) -> list[Leg]:
        """The track that it really runs over, from the worksite outward."""
        own = [self.step.to] if isinstance(self.step.to, Leg) else []
        return [*(self.parent.legs if self.parent else []), *own]

    def require_dead_end(self, what: str) -> None:
        """Called when the route ends before `what` has a place. Raises, unless GEN.P6 applies."""
        track, m, _ = self.step.at
        if self.end is End.EDGE:
            raise PlanRefusedError(
                "GEN.P7",
                f"The {what} would stand past the edge of the mapped network, at {track} "
                f"{format_km(m)} km. Map the track beyond it, or its buffer stop.",
                "worksites",
            )
        if self.end is End.CLIPPED:
            raise RouteClosedError
        if self.ends_at_other_work:
            raise WorksitesMeetError(self)
