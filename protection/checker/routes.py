"""Follows each route outward from the work, until the placements on it are enough to protect it."""

import heapq
from abc import ABC, abstractmethod
from collections.abc import Hashable, Iterator
from dataclasses import dataclass, field
from itertools import count
from typing import NamedTuple

from network.assets import Asset, Span, Turn
from protection.checker.breach import Breach, breach_at, place
from protection.checker.plan import Item, Placement
from protection.checker.scene import Scene
from protection.checker.ways import MAX_PIECES, End, Entry, Piece, Ways, too_many_routes


class Met(NamedTuple):
    """A placement on a route. `d` is by the shorter of routes that rejoin, `actual` by this one.

    A minimum distance is held against `actual`, and a maximum against `d`.
    """

    placement: Placement
    piece: Piece
    d: int
    actual: int


class Passed(NamedTuple):
    """A signal, tunnel or the like on a route, from `near` to `far` metres out."""

    asset: Asset
    near: int
    far: int


@dataclass(slots=True, eq=False)
class Route:
    """All the routes from one entry to one piece that meet the same things on the way."""

    ways: Ways
    entry: Entry
    piece: Piece
    longer_m: int = 0
    met: tuple[Met, ...] = ()
    passed: tuple[Passed, ...] = ()
    parents: list["Route"] = field(default_factory=list)

    @property
    def length(self) -> int:
        return self.piece.far

    @property
    def is_dead_end(self) -> bool:
        return self.piece.end in (End.DEAD, End.WORK)

    def each(self, item: Item, beyond: int = -1) -> list[Met]:
        return [met for met in self.met if met.placement.item is item and met.actual > beyond]

    def pieces(self) -> Iterator[Piece]:
        """Back to the work, along the first of the routes that this one stands for."""
        route = self
        yield route.piece
        while route.parents:
            route = route.parents[0]
            yield route.piece

    def lacks(self, rule: str, what: str, near: int, far: int) -> Breach:
        """The breach for a missing placement. It names the spot where the placement belongs."""
        wanted = f"{near} m" if near == far else f"{near} to {far} m"
        spots = (span for piece in self.pieces() if (span := piece.between(near, near)))
        spot = next(spots, Span(self.piece.track, self.piece.last_m, self.piece.last_m))
        there = place(spot.track, spot.from_m)
        if self.piece.end is End.EDGE and self.length < near:
            message = (
                f"For {self.entry}, {what} belongs {wanted} out, past the edge of the mapped "
                f"network at {there}. Extend the map, or protect the work another way."
            )
            return breach_at("GEN.P7", spot.track, spot.from_m, message)
        message = f"For {self.entry} by way of {there}, the plan lacks {what}, {wanted} out."
        return breach_at(rule, spot.track, spot.from_m, f"{message} Place it on that route.")


@dataclass(frozen=True, slots=True)
class Attempt:
    """The faults found when a route's placements are judged as one method.

    `reach` is the distance to the furthest of them.
    """

    faults: list[Breach]
    reach: int = 0


class Rules(ABC):
    """What one procedure asks of every route."""

    items: frozenset[Item]
    # A route is judged whenever it meets something, ends, or passes one of these distances.
    milestones: tuple[int, ...] = ()

    def __init__(self, scene: Scene) -> None:
        self.scene = scene

    @abstractmethod
    def reach(self, route: Route) -> int:
        """How far out protection could still lie."""

    @abstractmethod
    def attempts(self, route: Route) -> Iterator[Attempt]:
        """Judges the route by each method that may apply: at least one, and the likeliest first."""

    def milestones_on(self, route: Route) -> tuple[int, ...]:
        return self.milestones

    def counts(self, placement: Placement) -> bool:
        return placement.item in self.items

    def note(self, route: Route, turn: Turn | None) -> tuple[Passed, ...]:
        """What the route has passed that matters, its last piece included."""
        return route.passed

    def gist(self, route: Route) -> Hashable:
        """What decides a route's verdict.

        Routes that reach a piece with equal gists are judged once.
        """
        return route.met, route.passed

    def may_be_closed(self, route: Route) -> bool:
        """Whether clipped points at the route's far end are all that it needs."""
        return True

    def joins(self, route: Route) -> bool:
        """Whether a route that ends at other work makes one stretch of the two."""
        return not any(
            met.placement.track_signals or met.placement.item is Item.STOP_SIGN for met in route.met
        )


@dataclass
class Findings:
    breaches: list[Breach] = field(default_factory=list)
    # Routes between two stretches, where one lies inside the other's protection.
    gaps: list[Route] = field(default_factory=list)
    protected: list[tuple[Route, int]] = field(default_factory=list)


def follow(rules: Rules, ways: Ways, entries: list[Entry], findings: Findings) -> None:
    order = count()
    waiting = [(0, 0, next(order), Route(ways, entry, entry.start)) for entry in entries]
    known: dict[tuple[object, ...], Route] = {}
    while waiting:
        route = heapq.heappop(waiting)[-1]
        if _is_settled(rules, route, findings):
            continue
        for step in route.piece.steps:
            longer_m = route.longer_m + step.longer_m
            on = Route(ways, route.entry, step.piece, longer_m, route.met, route.passed, [route])
            on.met += _meets(rules, on)
            on.passed = rules.note(on, step.turn)
            key = (on.entry, on.piece, rules.gist(on))
            if (same := known.get(key)) and same.longer_m <= longer_m:
                same.parents.append(route)
                continue
            known[key] = on
            if (number := next(order)) > MAX_PIECES:
                raise too_many_routes(on.piece)
            heapq.heappush(waiting, (on.piece.near, longer_m, number, on))


def _meets(rules: Rules, route: Route) -> tuple[Met, ...]:
    piece = route.piece
    here = [
        Met(p, piece, piece.distance(p.m), piece.distance(p.m) + route.longer_m)
        for p in rules.scene.plan.on(piece.span)[:: piece.out.sign]
        if rules.counts(p)
    ]
    return tuple(
        new
        for new in here
        if not any(met.placement is new.placement and met.d == new.d for met in route.met)
    )


def _is_settled(rules: Rules, route: Route, findings: Findings) -> bool:
    piece, reach = route.piece, rules.reach(route)
    if piece.far <= reach:
        route.ways.beyond(piece)
    end = piece.end if piece.far <= reach else None
    if end and piece.work_met and _leads_to_other_work(rules.scene, route) and rules.joins(route):
        findings.gaps.append(route)
        return True
    if end is End.BESIDE_WORK:
        return True
    is_last = piece.far > reach or end is not None
    is_news = (route.met and route.met[-1].piece is piece) or any(
        piece.near <= milestone <= piece.far for milestone in rules.milestones_on(route)
    )
    if not is_last and not is_news:
        return False
    tried = []
    attempts = rules.attempts(route)
    for attempt in attempts:
        if not attempt.faults:
            # With others' placements on it too, a route may be complete sooner by another reading.
            sooner = [a.reach for a in attempts if not a.faults] if len(route.met) > 2 else []
            findings.protected.append((route, min([attempt.reach, *sooner])))
            return True
        tried.append(attempt)
    if is_last and not (end is End.CLIP and rules.may_be_closed(route)):
        findings.breaches += min(tried, key=lambda attempt: len(attempt.faults)).faults
    return is_last


def _leads_to_other_work(scene: Scene, route: Route) -> bool:
    own, other = scene.work.at(route.entry.track, route.entry.m), route.piece.work_met
    return other is not None and own not in scene.work.stretch_of(other)
