"""Tracks that are drawn together, each turned so that its junctions can be drawn joined."""

from collections.abc import Iterator
from heapq import heappop, heappush
from itertools import count

from network.assets import WAYS, Kind
from network.railway import Railway
from protection.schematic.frames import Frame, Scene
from protection.schematic.scope import Scope

# Only a link says which way round two tracks lie, so every link is followed before the rest.
_LINKED, _BESIDE, _CROSSED = range(3)
_LONGEST_CROSSOVER_M = 300


def scenes_of(railway: Railway, scope: Scope) -> list[Scene]:
    scenes: list[Scene] = []
    turn = count()
    for first in scope.shown:
        if any(first in scene for scene in scenes):
            continue
        scene: Scene = {}
        waiting = [(_LINKED, next(turn), first, Frame(1, 0))]
        while waiting:
            _, _, track, frame = heappop(waiting)
            if track not in scene:
                scene[track] = frame
                for how, other, its_frame in _neighbours(railway, scope, track, frame):
                    heappush(waiting, (how, next(turn), other, its_frame))
        scenes.append(scene)
    return scenes


def _neighbours(
    railway: Railway, scope: Scope, track: str, frame: Frame
) -> Iterator[tuple[int, str, Frame]]:
    span, line = scope.shown[track], railway.tracks[track].line
    beside = [
        other.track
        for other in scope.shown.values()
        if line and railway.tracks[other.track].line == line
        if other.from_m <= span.to_m and span.from_m <= other.to_m
    ]
    for way in WAYS:
        for turn in railway.turns_on(span, way):
            far = scope.shown.get(turn.to_track)
            if not far or not far.contains(turn.to_track, turn.to_m):
                continue
            sign = frame.sign * way.sign * turn.to_way.sign
            is_level = sign == frame.sign and abs(turn.m - turn.to_m) <= _LONGEST_CROSSOVER_M
            if is_level and turn.to_track in beside:
                yield _LINKED, turn.to_track, frame
            else:
                yield _LINKED, turn.to_track, Frame(sign, frame.across(turn.m) - sign * turn.to_m)
    yield from ((_BESIDE, other, frame) for other in beside)
    for diamond in railway.on(span, Kind.CROSSING):
        for end in filter(scope.shows, railway.ends(diamond)):
            offset_m = frame.across(diamond.m) - frame.sign * end.from_m
            yield _CROSSED, end.track, Frame(frame.sign, offset_m)
