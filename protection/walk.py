"""One step along the track graph, away from a worksite (GEN.P1)."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from enum import Enum, auto
from typing import NamedTuple

from network.assets import WAYS, Asset, Direction, Kind, Span, Turn
from network.railway import Railway

# Keeps a step cheap on a long track with no points.
LONGEST_LEG_M = 6000


class Node(NamedTuple):
    """A position, and the way that the walk is going."""

    track: str
    m: int
    way: Direction

    @property
    def turned(self) -> "Node":
        return Node(self.track, self.m, self.way.opposite)


# Points that trains reverse over, and the roads that they come in by. None is the straight.
Reversals = Mapping[Node, Sequence[Turn | None]]


class Leg(NamedTuple):
    """Track with no choice of route in it."""

    track: str
    m: int
    way: Direction
    to_m: int

    @property
    def length_m(self) -> int:
        return abs(self.to_m - self.m)

    @property
    def span(self) -> Span:
        return Span.between(self.track, self.m, self.to_m)

    @property
    def far_end(self) -> Node:
        return Node(self.track, self.to_m, self.way)


class End(Enum):
    EDGE = auto()  # of the map
    DEAD = auto()  # a buffer stop, or nothing beyond it that traffic can come from
    CLIPPED = auto()
    WORKSITE = auto()


class Setting(Enum):
    STRAIGHT = "the straight"
    LINK = "the turnout"

    @property
    def lie(self) -> str:
        """The word for it in a plan's JSON."""
        return self.value.removeprefix("the ")


class Step(NamedTuple):
    """One step outward. `needs` is how each set of points must lie for traffic to come this way."""

    to: Leg | End
    at: Node
    needs: tuple[tuple[Asset, Setting], ...] = ()

    @property
    def turnout(self) -> Asset | None:
        """The nearest points whose link the step takes."""
        for points, way in self.needs:
            if way is Setting.LINK:
                return points
        return None


@dataclass
class Walker:
    """Walks against the traffic, or with it if `onward`."""

    railway: Railway
    stretches: Sequence[Span]
    any_direction: bool = False
    onward: bool = False
    clips: Mapping[Asset, Setting] = field(default_factory=dict)
    reversals: Reversals = field(default_factory=dict)
    _steps: dict[Node, list[Step]] = field(default_factory=dict, init=False)

    def traffic_way(self, way: Direction) -> Direction:
        return way if self.onward else way.opposite

    def is_usable(self, track: str, way: Direction) -> bool:
        """Whether traffic that keeps to the track's direction runs on a leg walked this way."""
        return self.railway.tracks[track].direction.allows(self.traffic_way(way))

    def in_stretch(self, track: str, m: int) -> bool:
        return any(span.contains(track, m) for span in self.stretches)

    def first_steps(self, span: Span, ways: Iterable[Direction] = WAYS) -> list[tuple[Node, Step]]:
        """The steps out of a span: through each end, and through all points inside it."""
        found = []
        for way in ways:
            end = Node(span.track, span.end_toward(way), way)
            found += [(end, step) for step in self._straight(end, ())]
            for turn in self.railway.turns_on(span, way):
                node = Node(span.track, turn.m, way)
                found += [(node, step) for step in self._through(turn, (), {node})]
        return found

    def steps(self, node: Node) -> list[Step]:
        if node not in self._steps:
            self._steps[node] = self._from(node, (), {node}) or [Step(End.DEAD, node)]
        return self._steps[node]

    def steps_by(self, node: Node, road: Turn | None) -> list[Step]:
        """The steps from a node through one link, or along the straight."""
        return self._through(road, (), {node}) if road else self._straight(node, ())

    def _from(
        self,
        node: Node,
        needs: tuple[tuple[Asset, Setting], ...],
        seen: set[Node],
        came_by: Asset | None = None,
    ) -> list[Step]:
        if not self.onward and self.in_stretch(node.track, node.m):
            return [Step(End.WORKSITE, node, needs)]
        steps = self._straight(node, needs)
        for turn in self.railway.turns(*node):
            steps += self._through(turn, needs, seen)
        for road in self._roads_to_reverse(node, came_by):
            if road:
                steps += self._through(road, needs, seen)
            else:
                steps += self._straight(node.turned, needs)
        return steps

    def _roads_to_reverse(self, node: Node, came_by: Asset | None) -> list[Turn | None]:
        """GEN.33: the other roads from which a train can reverse here, into the one just walked."""
        if self.onward or node not in self.reversals:
            return []
        links = (turn.link for turn in self.railway.turns(*node.turned))
        if not came_by and any(self.clips.get(link) is Setting.LINK for link in links):
            return []
        return [road for road in self.reversals[node] if (road.link if road else None) != came_by]

    def _through(
        self, turn: Turn, needs: tuple[tuple[Asset, Setting], ...], seen: set[Node]
    ) -> list[Step]:
        beyond = Node(turn.to_track, turn.to_m, turn.to_way)
        if beyond in seen:
            return []
        seen.add(beyond)
        if turn.link.kind is Kind.POINTS:
            if self.clips.get(turn.link) is Setting.STRAIGHT:
                return [Step(End.CLIPPED, Node(turn.track, turn.m, turn.way), needs)]
            needs = (*needs, (turn.link, Setting.LINK))
        return self._from(beyond, needs, seen, turn.link)

    def _straight(self, node: Node, needs: tuple[tuple[Asset, Setting], ...]) -> list[Step]:
        track, m, way = node
        if not self.any_direction and not self.is_usable(track, way):
            return []
        to_m = self.railway.next_node(track, m, way)
        if to_m is None:
            if self.railway.turns(*node):
                return []
            return [Step(End.DEAD if self.railway.is_buffered(*node) else End.EDGE, node, needs)]
        # Only points that face the traffic can send it elsewhere: trailing ones are run through.
        for turn in self.railway.turns(track, m, self.traffic_way(way)):
            came_through = (turn.link, Setting.LINK) in needs
            if turn.link.kind is Kind.POINTS and not came_through:
                if self.clips.get(turn.link) is Setting.LINK:
                    return [Step(End.CLIPPED, node, needs)]
                needs = (*needs, (turn.link, Setting.STRAIGHT))
        length_m = min(abs(to_m - m), LONGEST_LEG_M)
        for span in () if self.onward else self.stretches:
            gap_m = (span.end_toward(way.opposite) - m) * way.sign
            if span.track == track and 0 < gap_m < length_m:
                length_m = gap_m
        return [Step(Leg(track, m, way, m + way.sign * length_m), node, needs)]
