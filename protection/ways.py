"""The ways from the work to one chosen spot, for protection that the officer has sited."""

import heapq
from collections import defaultdict
from collections.abc import Iterable
from itertools import count

from network.assets import Span
from protection.route import Piece, Spot
from protection.survey import SAME_LENGTH_M
from protection.walk import Leg, Step, Walker

FURTHEST_M = 100_000


class Ways:
    """Shortest paths outward from the work, found only as far as they are needed."""

    def __init__(self, walker: Walker, first: Iterable[Step], shut: Leg | None = None) -> None:
        self.walker = walker
        self.shut = shut
        self._order = count()
        self._waiting: list[tuple[int, int, Leg]] = []
        self._pieces: dict[Leg, Piece] = {}
        self._after: dict[Leg, list[Leg]] = defaultdict(list)
        self._add(first, 0, None)

    def _add(self, steps: Iterable[Step], start_m: int, before: Leg | None) -> None:
        for step in steps:
            if isinstance(step.to, Leg) and step.to != self.shut:
                heapq.heappush(self._waiting, (start_m, next(self._order), step.to))
                self._after[step.to] += [before] if before else []

    def _walk_on(self, limit_m: int) -> Piece | None:
        while self._waiting and self._waiting[0][0] <= limit_m:
            start_m, _, leg = heapq.heappop(self._waiting)
            if leg not in self._pieces:
                piece = self._pieces[leg] = Piece(leg, start_m, start_m + leg.length_m)
                self._add(self.walker.steps(leg.far_end), piece.end_m, leg)
                return piece
        return None

    def _piece_over(self, spot: Span) -> Piece | None:
        piece = next((p for p in self._pieces.values() if p.leg.span.overlaps(spot)), None)
        while piece is None or not piece.leg.span.overlaps(spot):
            if (piece := self._walk_on(FURTHEST_M)) is None:
                return None
        return piece

    def find(self, spot: Span) -> Spot | None:
        if piece := self._piece_over(spot):
            facing = self.walker.traffic_way(piece.leg.way)
            return Spot(piece.distance_to(spot.from_m), spot.track, spot.from_m, facing)
        return None

    def pieces_to(self, spot: Span) -> list[Piece]:
        """Every leg that a route to the spot runs over, the last cut short at the spot."""
        if not (last := self._piece_over(spot)):
            return []
        distance_m = last.distance_to(spot.from_m)
        while self._walk_on(distance_m + SAME_LENGTH_M):
            pass
        found = {last.leg: last._replace(end_m=distance_m)}
        waiting = [last.leg]
        while waiting:
            for leg in self._after[waiting.pop()]:
                if leg not in found:
                    found[leg] = self._pieces[leg]
                    waiting.append(leg)
        return list(found.values())

    def track_to(self, spot: Span) -> list[Span]:
        return [span for p in self.pieces_to(spot) if (span := p.between(p.start_m, p.end_m))]
