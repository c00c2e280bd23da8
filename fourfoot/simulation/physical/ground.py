"""What is really there: track, points, barriers and trains. It knows nothing of authorities."""

from collections.abc import Collection, Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from random import Random
from typing import NamedTuple


class Spot(NamedTuple):
    """A metre of track, and a way along it: 1 for increasing kilometres, -1 for decreasing."""

    track: str
    m: int
    way: int


class Stretch(NamedTuple):
    track: str
    low: int
    high: int

    def meets(self, others: Iterable["Stretch"]) -> bool:
        return any(
            one.track == self.track and one.low <= self.high and self.low <= one.high
            for one in others
        )


class Track(NamedTuple):
    low: int
    high: int
    ways: tuple[int, ...]


class Points(NamedTuple):
    """Traffic at `here` may turn, and then goes on from `there`. So may the reverse."""

    name: str
    here: Spot
    there: Spot


class Barrier(NamedTuple):
    kind: str
    # It stops traffic that is running this way.
    spot: Spot


def between(start: Spot, m: int) -> Stretch:
    return Stretch(start.track, min(start.m, m), max(start.m, m))


@dataclass(eq=False)
class Train:
    number: str
    front: Spot
    length_m: int
    # The track that it has run over, latest last, back to its tail.
    body: list[Stretch] = field(default_factory=list)
    stopping_point: tuple[str, int] | None = None
    # Set for a vehicle that belongs to the work. It stands until it is given a stopping point, and
    # then runs straight there, past anything.
    owner: str = ""
    # By whoever gave it: the barriers that it is let past.
    leave: dict[str, set[Barrier]] = field(default_factory=dict)
    # Where the Signaller sets its route for, as far as the clips allow.
    bound_for: list[Stretch] = field(default_factory=list)

    @property
    def is_standing(self) -> bool:
        return self.stopping_point == self.front[:2] or bool(self.owner and not self.stopping_point)

    def stopped_by(self, barriers: Iterable[Barrier]) -> set[Spot]:
        return {one.spot for one in set(barriers).difference(*self.leave.values())}

    def send_to(self, m: int) -> None:
        way = 1 if m > self.front.m else -1
        if way != self.front.way:
            self.front, self.body = self.front._replace(way=way), []
        self.stopping_point = (self.front.track, m)


class Ground:
    def __init__(self, tracks: Mapping[str, Track], points: Iterable[Points]) -> None:
        self.tracks = tracks
        self.barriers: set[Barrier] = set()
        # By the name of the points: "straight" or "turnout".
        self.clips: dict[str, str] = {}
        self.trains: dict[str, Train] = {}
        self._turns: dict[tuple[str, int], tuple[str, Spot, Spot]] = {}
        for name, here, there in points:
            self._turns[here[:2]] = name, here, there
            self._turns[there[:2]] = (
                name,
                there._replace(way=-there.way),
                here._replace(way=-here.way),
            )

    def _ways_on(self, spot: Spot, clips: Mapping[str, str]) -> list[Spot]:
        """Points that are clipped against a train stop it. No Signaller sets a wrong-way route."""
        name, toe, there = self._turns.get(spot[:2], ("", None, spot))
        ways = [] if clips.get(name) == "turnout" else [spot]
        is_free = name not in clips and there.way in self.tracks[there.track].ways
        return [*ways, there] if toe == spot and (is_free or not ways) else ways

    def _legs(
        self, spot: Spot, stops: Collection[Spot], clips: Mapping[str, str]
    ) -> Iterator[tuple[Spot, int]]:
        """Each run that a train can make from here: its start, and the next metre that matters."""
        for start in [] if spot in stops else self._ways_on(spot, clips):
            marks: list[int] = [*self.tracks[start.track][:2]]
            marks += [m for track, m in self._turns if track == start.track]
            marks += [one.m for one in stops if one.track == start.track]
            ahead = [m for m in marks if (m - start.m) * start.way > 0]
            if ahead and start not in stops:
                yield start, min(ahead, key=lambda m: m * start.way)

    def _reaches(
        self, spot: Spot, places: list[Stretch], stops: Collection[Spot], clips: Mapping[str, str]
    ) -> bool:
        return any(
            between(start, m).meets(places)
            or self._reaches(start._replace(m=m), places, stops, clips)
            for start, m in self._legs(spot, stops, clips)
        )

    def may_reach(
        self,
        train: Train,
        places: list[Stretch],
        barriers: Iterable[Barrier] = (),
        clips: Mapping[str, str] | None = None,
    ) -> bool:
        """Whether it is passing these places, or could come to them with only this in its way."""
        if train.is_standing:
            return False
        if any(one.meets(places) for one in train.body):
            return True
        if train.owner and train.stopping_point:
            return between(train.front, train.stopping_point[1]).meets(places)
        return self._reaches(train.front, places, self._stops(train, barriers), clips or {})

    def _stops(self, train: Train, barriers: Iterable[Barrier]) -> set[Spot]:
        stops = train.stopped_by(barriers)
        return (
            stops | {Spot(*train.stopping_point, train.front.way)}
            if train.stopping_point
            else stops
        )

    def run(self, train: Train, metres: int, rng: Random) -> list[Stretch]:
        """Move a train on, and return all the track that any part of it has moved over."""
        swept: list[Stretch] = []
        while metres > 0 and (leg := self._next_leg(train, rng)):
            start, m = leg
            run_m = min(metres, abs(m - start.m))
            train.front, metres = start._replace(m=start.m + run_m * start.way), metres - run_m
            swept.append(between(start, train.front.m))
        if swept:
            swept = train.body + swept
            train.body = _last_metres(swept, train)
        track = self.tracks[train.front.track]
        is_at_the_edge = train.front.m == (track.high if train.front.way > 0 else track.low)
        if is_at_the_edge and train.front[:2] not in self._turns:
            del self.trains[train.number]
        return swept

    def _next_leg(self, train: Train, rng: Random) -> tuple[Spot, int] | None:
        if train.is_standing:
            return None
        if train.owner and train.stopping_point:
            return train.front, train.stopping_point[1]
        legs = list(self._legs(train.front, self._stops(train, self.barriers), self.clips))
        wanted = [
            (start, m)
            for start, m in (legs if legs[1:] else [])
            if between(start, m).meets(train.bound_for)
            or self._reaches(start._replace(m=m), train.bound_for, (), self.clips)
        ]
        return rng.choice(wanted or legs) if legs else None


def _last_metres(run: list[Stretch], train: Train) -> list[Stretch]:
    """Every link here keeps a train's way, so its tail is always toward the same end."""
    body, left_m = [], train.length_m
    for one in reversed(run):
        kept_m = min(left_m, one.high - one.low)
        low = one.high - kept_m if train.front.way > 0 else one.low
        body.append(Stretch(one.track, low, low + kept_m))
        if not (left_m := left_m - kept_m):
            break
    return body[::-1]
