"""Which way round each track is drawn, and how its kilometres line up with the others'."""

from collections.abc import Iterator
from typing import NamedTuple

from network.assets import WAYS, Kind
from network.railway import Railway
from protection.schematic.scope import Scope


class Frame(NamedTuple):
    sign: int  # 1 where kilometres increase to the right
    offset_m: int
    parent: str | None = None  # the track that it was lined up with

    def across(self, m: int) -> int:
        """Metres from left to right, on a measure that the whole scene shares."""
        return self.sign * m + self.offset_m


# Tracks that meet or run side by side, each after its parent.
Scene = dict[str, Frame]


def scenes_of(railway: Railway, scope: Scope) -> list[Scene]:
    scenes: list[Scene] = []
    for first in scope.shown:
        if any(first in scene for scene in scenes):
            continue
        scene, waiting = {first: Frame(1, 0)}, [first]
        for track in waiting:
            for other, frame in _neighbours(railway, scope, track, scene[track]):
                if other not in scene:
                    scene[other] = frame
                    waiting.append(other)
        scenes.append(scene)
    return scenes


def _neighbours(
    railway: Railway, scope: Scope, track: str, frame: Frame
) -> Iterator[tuple[str, Frame]]:
    span = scope.shown[track]
    for other in railway.beside(span):
        shown = scope.shown.get(other.name)
        if shown and shown.from_m < span.to_m and span.from_m < shown.to_m:
            yield other.name, frame._replace(parent=track)
    for way in WAYS:
        for turn in railway.turns_on(span, way):
            far = scope.shown.get(turn.to_track)
            if far and far.contains(turn.to_track, turn.to_m):
                sign = frame.sign * way.sign * turn.to_way.sign
                yield turn.to_track, Frame(sign, frame.across(turn.m) - sign * turn.to_m, track)
    for diamond in railway.on(span, Kind.CROSSING):
        for end in filter(scope.shows, railway.ends(diamond)):
            yield end.track, Frame(1, frame.across(diamond.m) - end.from_m, track)
