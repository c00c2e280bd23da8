"""GEN.33: where a train can reverse on a short dead end, and come at the work by another road."""

from collections.abc import Iterator

from network.assets import WAYS, Asset, Direction, Kind, Span
from network.railway import Railway
from protection.checker.trains import Head, Trains
from protection.checker.ways import Locks, Reversals
from protection.checker.work import Work

# Ruling: this far from the work to the toe, on to the last points, and on to the buffer stop.
REVERSES_M = 1000


def reversals(
    railway: Railway, work: Work, locks: Locks, *, any_way: bool, all_two_way: bool
) -> Reversals:
    """For each toe of points near the work, the roads that bring trains to reverse beyond it."""
    trains = Trains(railway, locks.straight, locks.linked, any_way=any_way, work=work)
    heads = [
        ((span.track, m, way), 0)
        for span in work.spans
        for way in WAYS
        for m in {span.end_toward(way), *(turn.m for turn in railway.turns_on(span, way))}
    ]
    nearest: dict[Head, int] = {}
    found: dict[Head, list[Asset | None]] = {}
    while heads:
        head, d = heads.pop()
        if d >= nearest.get(head, REVERSES_M + 1):
            continue
        track, m, way = head
        if head not in nearest and not work.at(track, m):
            roads = _roads(railway, locks, head)
            if len(roads) > 1 and _has_buffer_stop(railway, locks, head, all_two_way):
                found[head] = [road for road, on_it in roads.items() if trains.can_reach(on_it)]
        nearest[head] = d
        heads += [(other, d + length) for other, length in _next(railway, locks, head)]
        if found.get(head):
            heads.append(((track, m, way.opposite), d))
    return found


def _roads(railway: Railway, locks: Locks, toe: Head) -> dict[Asset | None, Head]:
    """Each open link that leads to the toe, and None for the straight, with a train on it."""
    track, m, way = toe
    roads: dict[Asset | None, Head] = {
        turn.link: (turn.to_track, turn.to_m, turn.to_way.opposite)
        for turn in railway.turns(track, m, way.opposite)
        if turn.link not in locks.straight
    }
    if roads and railway.next_node(track, m, way.opposite) is not None:
        roads[None] = (track, m - way.sign, way)
    return roads


def _has_buffer_stop(railway: Railway, locks: Locks, toe: Head, all_two_way: bool) -> bool:
    """Whether one lies a short way on, over track that a train may run into and back out of."""
    heads, nearest = [(toe, 0, 0)], dict[Head, int]()
    while heads:
        head, d, points_d = heads.pop()
        if d - points_d > REVERSES_M or d >= nearest.get(head, d + 1):
            continue
        if d and railway.is_buffered(*head):
            return True
        nearest[head] = d
        track, m, _ = head
        if railway.on(Span(track, m, m), Kind.POINTS):
            points_d = d
        is_two_way = all_two_way or railway.tracks[track].direction is Direction.BOTH
        for other, length in _next(railway, locks, head) if points_d <= REVERSES_M else ():
            if is_two_way or not length:
                heads.append((other, d + length, points_d))
    return False


def _next(railway: Railway, locks: Locks, head: Head) -> Iterator[tuple[Head, int]]:
    track, m, way = head
    for turn in railway.turns(*head):
        if turn.link not in locks.straight:
            yield (turn.to_track, turn.to_m, turn.to_way), 0
    if (next_m := railway.next_node(*head)) is not None:
        yield (track, next_m, way), abs(next_m - m)
