"""Which track a view shows: all of a small network, or what is nearest to a spot."""

from heapq import heappop, heappush, nsmallest
from typing import NamedTuple

from network.assets import LINKS, SPOTS, STRETCHES, WAYS, Direction, Kind, Span
from network.railway import Railway

DRAWN = (Kind.SIGNAL, *LINKS, Kind.BUFFER_STOP, *STRETCHES, *SPOTS)
# A station or a short line is shown whole.
WHOLE_TRACKS, WHOLE_THINGS = 40, 320
# Three or four strips of a double line.
NEAR_TRACKS, NEAR_THINGS = 12, 64
_FIRST_LOOK_M = 200


def is_small(railway: Railway) -> bool:
    if len(railway.tracks) > WHOLE_TRACKS:
        return False
    things = 0
    for track in railway.tracks.values():
        for kind in DRAWN:
            things += len(railway.on(track.span, kind))
            if things > WHOLE_THINGS:
                return False
    return True


def starting_spot(railway: Railway, track: str | None) -> Span:
    """The first station on the track, or on the longest, since people know where that is."""
    if track is None:
        track = max(railway.tracks.values(), key=lambda track: track.to_m - track.m).name
    extent = railway.track(track).span
    stations = railway.on(extent, Kind.STATION)
    m = stations[0].m if stations else extent.from_m
    return Span(track, m, m)


def near(railway: Railway, spot: Span) -> dict[str, Span]:
    """One unbroken length of each track, the spot's own first."""
    return _Spread(railway).from_(spot)


class _Step(NamedTuple):
    """A step to the next thing along a track. If `way` is BOTH, a step onto the track."""

    distance_m: int
    track: str
    m: int
    way: Direction = Direction.BOTH


class _Spread:
    """Widens the view along every route at once, nearest thing first, until it is full."""

    def __init__(self, railway: Railway) -> None:
        self.railway = railway
        self.shown: dict[str, Span] = {}
        self.steps: list[_Step] = []
        self.things = 0

    def from_(self, spot: Span) -> dict[str, Span]:
        self._enter(_Step(0, spot.track, spot.from_m))
        reach_m = 0
        while self.steps and (self.things < NEAR_THINGS or self._is_tied(reach_m)):
            step = heappop(self.steps)
            reach_m = step.distance_m
            if step.way is not Direction.BOTH:
                self._arrive(step)
                self._go_on(step, step.way)
            elif step.track not in self.shown and len(self.shown) < NEAR_TRACKS:
                self._enter(step)
        # Tracks that run side by side stop level with each other, just short of the next thing.
        reach_m = max(reach_m, self.steps[0].distance_m - 1) if self.steps else reach_m
        for step in self.steps:
            if step.way is not Direction.BOTH:
                self._show(step.track, step.m - step.way.sign * (step.distance_m - reach_m))
        return self.shown

    def _is_tied(self, reach_m: int) -> bool:
        return self.steps[0].distance_m == reach_m

    def _show(self, track: str, m: int) -> None:
        span = self.shown.get(track, Span(track, m, m))
        self.shown[track] = Span(track, min(span.from_m, m), max(span.to_m, m))

    def _enter(self, step: _Step) -> None:
        self._arrive(step)
        for way in WAYS:
            self._go_on(step, way)
        beside = []
        for other in self.railway.beside(self.railway.extent(step.track)):
            m = min(max(step.m, other.m), other.to_m)
            beside.append(_Step(step.distance_m + abs(m - step.m), other.name, m))
        for onto in nsmallest(NEAR_TRACKS, beside):
            heappush(self.steps, onto)

    def _arrive(self, step: _Step) -> None:
        self._show(step.track, step.m)
        for asset in self.railway.on(Span(step.track, step.m, step.m), *DRAWN):
            self.things += step.m in (asset.m, asset.to_m)
            for end in self.railway.ends(asset) if asset.kind in LINKS else ():
                heappush(self.steps, _Step(step.distance_m, end.track, end.from_m))

    def _go_on(self, step: _Step, way: Direction) -> None:
        if (m := self._next_m(step.track, step.m, way)) is not None:
            heappush(self.steps, _Step(step.distance_m + abs(m - step.m), step.track, m, way))

    def _next_m(self, track: str, m: int, way: Direction) -> int | None:
        """The next thing's metre.

        It doubles its reach each time, so a long track is never read whole.
        """
        end_m, look_m = self.railway.extent(track).end_toward(way), _FIRST_LOOK_M
        while m != end_m:
            ahead = Span.between(track, m + way.sign, m + way.sign * look_m)
            ms = [end for a in self.railway.on(ahead, *DRAWN) for end in (a.m, a.to_m)]
            if ms := [at for at in (*ms, end_m) if ahead.contains(track, at)]:
                return min(ms) if way is Direction.INCREASING else max(ms)
            look_m *= 2
        return None
