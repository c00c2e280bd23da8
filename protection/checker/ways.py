"""The ways into a stretch of work, walked outward from it, against the traffic.

Routes share their pieces, so a throat with a million routes has a few hundred pieces.
"""

import heapq
from collections.abc import Callable, Collection, Iterator, Mapping
from dataclasses import dataclass, field
from enum import Enum
from itertools import count

from network.assets import WAYS, Asset, Direction, Kind, Span, Turn
from network.railway import Railway
from protection.checker.breach import UncheckableError, breach_at, place
from protection.checker.plan import Placement
from protection.checker.work import Work

# Ruling: routes that rejoin within this of each other are both measured by the shorter.
SAME_LENGTH_M = 200
MAX_PIECES = 100_000
# Toes of points that trains reverse beyond, and the links that bring them. None is the straight.
Reversals = Mapping[tuple[str, int, Direction], Collection[Asset | None]]


class End(Enum):
    EDGE = "the edge of the map"
    DEAD = "a dead end"
    WORK = "a worksite"
    BESIDE_WORK = "a worksite from which no traffic may come"
    CLIP = "clipped points"


@dataclass(frozen=True, slots=True)
class Locks:
    """GEN.P2: how clipped points lie."""

    straight: Collection[Asset] = ()
    # Traffic at each of these, moving that way, is sent along a link.
    diverting: Collection[tuple[str, int, Direction]] = ()
    linked: Collection[Asset] = ()
    # The first clip on each link, whether or not it closes a way in.
    clips: Mapping[Asset, Placement] = field(default_factory=dict)


@dataclass(slots=True, eq=False)
class Piece:
    """A part of a route: the one metre at points or a track's end, or the plain track between."""

    track: str
    out: Direction
    first_m: int
    last_m: int
    near: int
    end: End | None = None
    # The work that the route runs into here, and how far that is from the work that it left.
    work_met: Span | None = None
    work_m: int = 0
    steps: list["Step"] = field(default_factory=list)
    parents: list["Piece"] = field(default_factory=list)
    is_first: bool = False
    is_explored: bool = False
    # GEN.33: a train reverses here. It came by one of these roads, which lead off `back`.
    roads: tuple[Asset | None, ...] = ()
    back: Direction | None = None

    @property
    def far(self) -> int:
        return self.near + abs(self.last_m - self.first_m)

    @property
    def span(self) -> Span:
        return Span.between(self.track, self.first_m, self.last_m)

    def distance(self, m: int) -> int:
        return self.near + abs(m - self.first_m)

    def between(self, near: int, far: int) -> Span | None:
        """The part of the piece that is this far from the work."""
        near, far = max(near, self.near) - self.near, min(far, self.far) - self.near
        if near > far:
            return None
        sign = self.out.sign
        return Span.between(self.track, self.first_m + sign * near, self.first_m + sign * far)


@dataclass(frozen=True, slots=True)
class Step:
    piece: Piece
    turn: Turn | None
    # How much longer this route is than the one by which the piece is measured.
    longer_m: int


@dataclass(frozen=True, slots=True, eq=False)
class Entry:
    """Where traffic moving `way` first touches the work. `start` is that metre itself."""

    track: str
    m: int
    way: Direction
    start: Piece

    def __str__(self) -> str:
        return f"{self.way} traffic reaching {place(self.track, self.m)}"


class Ways:
    def __init__(
        self,
        railway: Railway,
        work: Work,
        locks: Locks,
        *,
        any_way: bool,
        measured_to: int | None = None,
        reversals: Reversals | None = None,
    ) -> None:
        """Past `measured_to` a piece's distance is only known to be more than that."""
        self.railway, self._work, self._locks = railway, work, locks
        self.any_way, self._measured_to = any_way, measured_to
        self._reversals = reversals or {}
        self._latest: dict[tuple[object, ...], Piece] = {}
        self._waiting: list[tuple[int, int, Piece]] = []
        self._order = count()

    def entries(self, stretch: list[Span]) -> list[Entry]:
        """GEN.P1: both ends of the work, and all points within it."""
        found = []
        for span in stretch:
            for out in WAYS:
                end_m = span.end_toward(out)
                for m in sorted({end_m, *(turn.m for turn in self.railway.turns_on(span, out))}):
                    start = Piece(span.track, out, m, m, 0, is_first=True, is_explored=True)
                    self._explore(start, straight_on=m == end_m)
                    if start.steps or (start.end is End.EDGE and self._may_run(span.track, out)):
                        found.append(Entry(span.track, m, out.opposite, start))
        return found

    def beyond(self, piece: Piece) -> list[Step]:
        """The steps outward from a piece.

        Nearer ones are explored first, to get shortest distances.
        """
        if self._measured_to is not None and piece.near > self._measured_to:
            self._explore_once(piece)
        while not piece.is_explored:
            self._explore_once(heapq.heappop(self._waiting)[2])
        return piece.steps

    def some_route(self, piece: Piece, out_to: int, passes: Callable[[Piece], bool]) -> bool:
        """Whether any route through the piece, as far as `out_to`, has only pieces that pass."""

        def outward(at: Piece) -> list[Piece]:
            return [step.piece for step in self.beyond(at)] if at.far < out_to else []

        return any(at.is_first for at in _spread(piece, lambda at: at.parents, passes)) and any(
            not outward(at) for at in _spread(piece, outward, passes)
        )

    def _explore_once(self, piece: Piece) -> None:
        if not piece.is_explored:
            piece.is_explored = True
            self._explore(piece, straight_on=True)

    def _explore(self, piece: Piece, *, straight_on: bool) -> None:
        track, m, out = piece.track, piece.last_m, piece.back or piece.out
        if (track, m, out.opposite) in self._locks.diverting:
            piece.end = End.CLIP
            return
        turns = self.railway.turns(track, m, out)
        if piece.roads:
            turns, straight_on = [t for t in turns if t.link in piece.roads], None in piece.roads
        runs_on = self.railway.next_node(track, m, out) is not None
        if not runs_on and not turns and not self.railway.is_buffered(track, m, out):
            piece.end = End.EDGE
            return
        if runs_on and straight_on and self._may_run(track, out):
            self._step(piece, track, m + out.sign, out, None)
        is_clipped = is_beside = False
        for turn in turns:
            if turn.link.kind is Kind.POINTS and turn.link in self._locks.straight:
                is_clipped = True
            elif self._may_come_by(turn):
                self._step(piece, turn.to_track, turn.to_m, turn.to_way, turn)
            elif not piece.work_met and (work := self._work.at(turn.to_track, turn.to_m)):
                piece.work_met, piece.work_m, is_beside = work, piece.far, True
        if not piece.steps:
            piece.end = End.WORK if piece.work_met else End.CLIP if is_clipped else End.DEAD
        elif piece.work_met and not piece.is_first:
            # Only one leg of these points ends at work, so it becomes a route of its own.
            end = End.BESIDE_WORK if is_beside else End.WORK
            leg = Piece(track, out, m, m, piece.far, end, piece.work_met, piece.work_m)
            leg.parents, leg.is_explored = [piece], True
            piece.steps.append(Step(leg, None, 0))

    def _may_run(self, track: str, out: Direction) -> bool:
        return self.any_way or self.railway.tracks[track].direction.allows(out.opposite)

    def _may_come_by(self, turn: Turn) -> bool:
        """Whether traffic can come by this turn.

        It can cross a one-way track without running along it, where two links meet at one metre.
        """
        turns = [turn]
        for last in turns:
            if self._may_run(last.to_track, last.to_way):
                return True
            onward = self.railway.turns(last.to_track, last.to_m, last.to_way)
            turns += [other for other in onward if other not in turns]
        return False

    def _step(self, parent: Piece, track: str, m: int, out: Direction, turn: Turn | None) -> None:
        near = parent.far + (turn is None)
        if work := self._work.at(track, m):
            parent.work_met, parent.work_m = work, near
            return
        last_m = m if turn else self._plain_to(track, m, out)
        self._add(parent, Piece(track, out, m, last_m, near), turn)
        came_by = turn.link if turn else None
        roads = tuple(road for road in self._reversals.get((track, m, out), ()) if road != came_by)
        if roads and (turn or (track, m, out.opposite) not in self._locks.diverting):
            # Its signals are those that face a train on the straight.
            way = out.opposite if turn else out
            self._add(parent, Piece(track, way, m, m, near, roads=roads, back=out.opposite), turn)

    def _add(self, parent: Piece, new: Piece, turn: Turn | None) -> None:
        """Steps to the new piece, or to one that is the same and already known."""
        key, near = (new.track, new.first_m, new.out, new.roads), new.near
        piece = self._latest.get(key)
        if piece is None or not self._is_same_measure(piece.near, near):
            piece = self._latest[key] = new
            if (number := next(self._order)) > MAX_PIECES:
                raise too_many_routes(piece)
            heapq.heappush(self._waiting, (piece.far, number, piece))
        piece.parents.append(parent)
        parent.steps.append(Step(piece, turn, max(0, near - piece.near)))

    def _is_same_measure(self, known: int, near: int) -> bool:
        if self._measured_to is not None and min(known, near) > self._measured_to:
            return True
        return known <= near <= known + SAME_LENGTH_M

    def _plain_to(self, track: str, m: int, out: Direction) -> int:
        node = self.railway.next_node(track, m - out.sign, out)
        if node is None or node == m:
            return m
        stops = [
            own.end_toward(out.opposite) for own in self._work.on(Span.between(track, m, node))
        ]
        return min([node, *stops], key=lambda stop: abs(stop - m)) - out.sign


def too_many_routes(piece: Piece) -> UncheckableError:
    message = (
        f"There are too many routes near {place(piece.track, piece.first_m)} to check them all. "
        "Clip points to close some of them."
    )
    return UncheckableError(breach_at("GEN.P1", piece.track, piece.first_m, message))


def _spread(
    start: Piece, neighbours: Callable[[Piece], list[Piece]], passes: Callable[[Piece], bool]
) -> Iterator[Piece]:
    seen, heads = {start}, [start]
    while heads:
        if passes(piece := heads.pop()):
            yield piece
            fresh = [other for other in neighbours(piece) if other not in seen]
            seen.update(fresh)
            heads += fresh
