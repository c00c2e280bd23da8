"""GEN.33: where a clip sends traffic.

The walk out from the work finds every route that keeps to each track's direction, forced or not,
and protects it. It never looks at the others, so a clip that forces one of those is refused here.
"""

from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass

from network.assets import Asset, Span, overlap
from network.kilometres import format_km
from network.railway import Railway
from protection.plan import PlanRefusedError
from protection.traffic import has_traffic, is_held, some_route_ends
from protection.walk import Node, Setting, Walker


@dataclass(frozen=True)
class ForcedRoutes:
    railway: Railway
    clips: Mapping[Asset, Setting]
    # Signals that no traffic is ever let past.
    held: Collection[Asset] = ()

    def require_right_direction(self) -> None:
        for points, setting in self.clips.items():
            if against := self.wrong_way(points):
                raise PlanRefusedError(
                    "GEN.33",
                    f"Points {points.name}, clipped for {setting.value}, would send traffic the "
                    f"wrong way along {against.track} from {format_km(against.m)} km. Plan the "
                    "work without that clip, or take in the track before the points as a worksite.",
                    "clipped_points",
                )

    def wrong_way(self, points: Asset) -> Node | None:
        """Where traffic that this clip leaves with no other way meets a one-way track."""
        others = {other: setting for other, setting in self.clips.items() if other != points}
        for toe in self._toes(points):
            against = self._trapped_at(toe)
            # Traffic that stays on its own line is forced only if the link was a way out.
            if not against or (
                self.clips[points] is Setting.STRAIGHT
                and ForcedRoutes(self.railway, {})._trapped_at(toe)
            ):
                continue
            walker = Walker(self.railway, (), clips=others)
            if has_traffic(walker, walker.steps(toe.turned), self.held):
                return against
        return None

    def turns_into(self, points: Asset, work: list[Span]) -> bool:
        """Whether the clip takes traffic off its own line, and leaves it no way but to the work."""
        for node in self._toes(points) if self.clips[points] is Setting.LINK else ():
            seen = set()
            while node not in seen and len(ways := self._ways_on(node) or []) == 1:
                seen.add(node)
                if overlap([_track_between(node, ways[0])], work):
                    return True
                node = ways[0]
        return False

    def _toes(self, points: Asset) -> Iterator[Node]:
        """Each end of the link at which traffic would have a choice. A crossover has two."""
        for toe in (
            Node(points.track, points.m, points.direction),
            Node(points.to_track, points.to_m, points.to_direction.opposite),
        ):
            if self.railway.next_node(*toe) is not None or len(self.railway.turns(*toe)) > 1:
                yield toe

    def _trapped_at(self, toe: Node) -> Node | None:
        """Where traffic must run against a track, if it must by every route from here."""
        against = []

        def beyond(node: Node) -> list[Node] | None:
            if (ways := self._ways_on(node)) == []:
                against.append(node)
            return ways

        return None if some_route_ends([toe], beyond) else against[0]

    def _ways_on(self, node: Node) -> list[Node] | None:
        """Where traffic may go next in the right direction. None if its journey ends here."""
        railway, (track, _, way) = self.railway, node
        turns = railway.turns(*node)
        forced = [turn for turn in turns if self.clips.get(turn.link) is Setting.LINK]
        free = [turn for turn in turns if turn.link not in self.clips]
        ways = [Node(turn.to_track, turn.to_m, turn.to_way) for turn in forced or free]
        if (to_m := railway.next_node(*node)) is None:
            return ways or None
        if forced or not railway.tracks[track].direction.allows(way):
            return ways
        ahead = Node(track, to_m, way)
        return None if is_held(_track_between(node, ahead), way, self.held) else [ahead, *ways]


def _track_between(node: Node, ahead: Node) -> Span:
    """A link has no length, so a move through one covers only the metre that it arrives at."""
    is_along = (node.track, node.way) == (ahead.track, ahead.way)
    return Span.between(ahead.track, node.m if is_along else ahead.m, ahead.m)
