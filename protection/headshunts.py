"""GEN.33: a train can run into a short dead end, reverse, and take another road toward the work.

It need only clear the points, so its route is measured as if it turned on them.
"""

import heapq
from collections.abc import Iterator

from network.assets import WAYS, Direction, Kind, Span, Turn
from protection.traffic import has_traffic
from protection.walk import Node, Reversals, Setting, Walker

# The most from the work to the points, from those to a dead end's own, and on to its buffer stop.
HEADSHUNT_M = 1000


def find_reversals(walker: Walker, *, both_directions: bool) -> Reversals:
    """The points near the work that trains can reverse over, and the roads that they come by."""
    railway = walker.railway
    waiting = []
    for span in walker.stretches:
        for way in WAYS:
            waiting.append((0, Node(span.track, span.end_toward(way), way)))
            waiting += [(0, _across(turn)) for turn in railway.turns_on(span, way)]
    heapq.heapify(waiting)
    found, seen = {}, set()
    while waiting:
        distance_m, node = heapq.heappop(waiting)
        if node in seen or distance_m > HEADSHUNT_M:
            continue
        seen.add(node)
        for length_m, beyond in _beyond(walker, node):
            heapq.heappush(waiting, (distance_m + length_m, beyond))
        if roads := _roads_in(walker, node, both_directions):
            found[node] = roads
            heapq.heappush(waiting, (distance_m, node.turned))
    return found


def _roads_in(walker: Walker, toe: Node, both_directions: bool) -> list[Turn | None]:
    """The roads that meet here and bring trains. One from the work itself has met protection."""
    railway, back = walker.railway, toe.turned
    roads: list[Turn | None] = [*railway.turns(*back)]
    if roads and railway.next_node(*back) is not None:
        roads.append(None)
    if len(roads) < 2 or walker.in_stretch(toe.track, toe.m):
        return []
    if not _leads_to_headshunt(walker, toe, both_directions):
        return []
    return [road for road in roads if has_traffic(walker, walker.steps_by(back, road))]


def _leads_to_headshunt(walker: Walker, toe: Node, both_directions: bool) -> bool:
    railway, waiting, seen = walker.railway, [(0, 0, toe)], set()
    while waiting:
        distance_m, plain_m, node = heapq.heappop(waiting)
        if node in seen or plain_m > HEADSHUNT_M:
            continue
        if distance_m and railway.is_buffered(*node):
            return True
        seen.add(node)
        # A dead end is measured from its own points, which may be further on than the toe.
        if railway.on(Span(node.track, node.m, node.m), Kind.POINTS):
            if distance_m > HEADSHUNT_M:
                continue
            plain_m = 0
        is_two_way = both_directions or railway.tracks[node.track].direction is Direction.BOTH
        for length_m, beyond in _beyond(walker, node):
            if is_two_way or not length_m:
                heapq.heappush(waiting, (distance_m + length_m, plain_m + length_m, beyond))
    return False


def _beyond(walker: Walker, node: Node) -> Iterator[tuple[int, Node]]:
    """The next nodes, each with the distance to it, whichever way the track's traffic runs."""
    if (to_m := walker.railway.next_node(*node)) is not None:
        yield abs(to_m - node.m), Node(node.track, to_m, node.way)
    for turn in walker.railway.turns(*node):
        if walker.clips.get(turn.link) is not Setting.STRAIGHT:
            yield 0, _across(turn)


def _across(turn: Turn) -> Node:
    return Node(turn.to_track, turn.to_m, turn.to_way)
