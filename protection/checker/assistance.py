"""NPR720.P4: the side from which help comes, and the Qualified Worker who waits for it."""

from collections.abc import Iterator

from network.assets import Direction, Span
from protection.checker import bands
from protection.checker.bands import FAR_M, NEAR_M, OVERRUN_M, WARNING_M
from protection.checker.ground import KEEP_OFF_M
from protection.checker.obstruction import Obstruction
from protection.checker.plan import Item
from protection.checker.routes import Attempt, Findings, Route, Rules, follow
from protection.checker.scene import Scene
from protection.checker.ways import End, Entry, Ways


class Pilot(Rules):
    items = frozenset((Item.QUALIFIED_WORKER,))

    def reach(self, route: Route) -> int:
        return FAR_M + WARNING_M + OVERRUN_M

    def attempts(self, route: Route) -> Iterator[Attempt]:
        for met in route.met:
            held = [s for s in self.scene.signals(met.piece) if s in self.scene.plan.at_stop]
            if met.actual >= NEAR_M or any(map(met.placement.is_at, held)):
                yield Attempt([], met.d)
            else:
                complaint = f"waits only {met.actual} m out. Move them to at least {NEAR_M} m."
                yield Attempt([met.placement.breach("NPR720.P4", complaint)])
        # The track signals at 500 m leave nowhere to stand in a dead end that is barely longer.
        if route.is_dead_end and NEAR_M <= route.length <= NEAR_M + KEEP_OFF_M:
            yield Attempt([])
        at_edge = self.scene.request.stops_at_map_edge and route.piece.end is End.EDGE
        if at_edge and route.length <= NEAR_M + KEEP_OFF_M:
            end = (route.piece.track, route.piece.last_m)
            why = f"For {route.entry}, the Qualified Worker belongs past the edge of the map."
            yield Attempt(self.scene.warned("past_map_edge", "GEN.P7", end, why))
        yield bands.no_first_group(self.scene, route, "NPR720.P4", "a Qualified Worker")

    def joins(self, route: Route) -> bool:
        return False


def assistance(scene: Scene, stretch: list[Span], way: Direction, findings: Findings) -> None:
    for span in stretch:
        lawful, ways = Findings(), scene.ways()
        follow(Pilot(scene), ways, entries := _from_side(ways, span, way), lawful)
        findings.breaches += lawful.breaches
        is_met = any(reach for _, reach in lawful.protected)
        is_shut_out = any(route.piece.end is End.DEAD for route, _ in lawful.protected)
        # Where traffic may not run that way, help comes against it.
        if not entries or (is_shut_out and not is_met):
            ways = scene.ways(any_way=True)
            for rules in (Obstruction(scene), Pilot(scene)):
                follow(rules, ways, _from_side(ways, span, way), findings)


def _from_side(ways: Ways, span: Span, way: Direction) -> list[Entry]:
    end_m = span.end_toward(way.opposite)
    return [entry for entry in ways.entries([span]) if (entry.m, entry.way) == (end_m, way)]
