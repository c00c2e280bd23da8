"""NPR 701: markers on both sides of every worksite, and in front of stabled traffic."""

from collections.abc import Iterator

from protection.checker import bands
from protection.checker.bands import FAR_M, NEAR_M
from protection.checker.breach import Breach, breach_at, place
from protection.checker.plan import Item
from protection.checker.routes import Attempt, Findings, Met, Route, Rules, follow
from protection.checker.scene import Scene
from protection.checker.ways import End, Locks, Ways
from protection.checker.work import Work

IN_FRONT_M = 20


class Markers(Rules):
    items = frozenset((Item.MARKER,))
    milestones = (FAR_M + 1,)

    def reach(self, route: Route) -> int:
        return FAR_M + bands.OVERRUN_M

    def joins(self, route: Route) -> bool:
        """NPR701.P5: worksites less than 500 m apart are one."""
        return route.piece.work_m < NEAR_M

    def attempts(self, route: Route) -> Iterator[Attempt]:
        scene, piece, what = self.scene, route.piece, "a worksite marker with 3 track signals"
        if piece.end is End.WORK and NEAR_M <= piece.work_m <= FAR_M:
            yield from (Attempt(self._midway(route, met)) for met in route.met)
            if not bands.room_on(scene, route, 0, route.length):
                yield Attempt([])
            half = piece.work_m // 2
            yield Attempt([route.lacks("NPR701.P4", f"{what}, midway", half, half)])
            if piece.work_met != scene.work.at(route.entry.track, route.entry.m):
                return
        # Until the route is 1000 m long, another worksite may yet call for a shared marker.
        if route.length > FAR_M or piece.end:
            for met in route.met:
                yield Attempt(bands.in_band(scene, route, met, "NPR701.P1", NEAR_M, FAR_M, 3))
            if route.met and not route.is_dead_end:
                return
        yield bands.no_first_group(scene, route, "NPR701.P1", what)

    def _midway(self, route: Route, met: Met) -> list[Breach]:
        """NPR701.P4. If the middle is ruled out, the marker takes the nearest allowed metre."""
        scene, marker, gap = self.scene, met.placement, route.piece.work_m
        middles = {gap // 2, gap - gap // 2}
        if route.entry.track == marker.track == route.piece.track:
            middles = {gap // 2 if met.piece.out.sign > 0 else gap - gap // 2}
        faults = bands.counted(marker, "NPR701.P4", 3)
        off = min(max(0, met.d - middle, middle - met.actual) for middle in middles)
        nearer = (max(middles) - off + 1, min(middles) + off - 1)
        if off and bands.room_on(scene, route, *nearer, marker, open_air=True):
            complaint = f"is {met.actual} m into a gap of {gap} m between worksites."
            faults.append(marker.breach("NPR701.P4", f"{complaint} Move it midway."))
        return faults + bands.confined(scene, route, met, 0, route.length)


class Stabled(Rules):
    """NPR701.P6: markers in front of stabled traffic. The routes lead outward from that traffic."""

    items = frozenset((Item.MARKER,))

    def reach(self, route: Route) -> int:
        return bands.OVERRUN_M

    def attempts(self, route: Route) -> Iterator[Attempt]:
        for met in route.met:
            yield Attempt(bands.in_band(self.scene, route, met, "NPR701.P6", 1, IN_FRONT_M, 3))
        spans = [piece.span for piece in route.pieces()]
        is_blind = route.piece.end is End.DEAD and len({span.track for span in spans}) == 1
        if is_blind and not any(map(self.scene.work.on, spans)):
            yield Attempt([])
        track, m = route.entry.track, route.entry.m
        message = (
            f"The stabled traffic is not protected at {place(track, m)}. Place a worksite marker "
            f"with 3 track signals within {IN_FRONT_M} m in front of it."
        )
        yield Attempt([breach_at("NPR701.P6", track, m, message)])

    def joins(self, route: Route) -> bool:
        return False


def stabled_traffic(scene: Scene) -> list[Breach]:
    findings = Findings()
    for span in scene.request.stabled:
        standing = Work(scene.railway, [span], fill_gaps=False)
        ways = Ways(scene.railway, standing, Locks(), any_way=True)
        ends = [e for e in ways.entries([span]) if e.m == span.end_toward(e.way.opposite)]
        follow(Stabled(scene), ways, ends, findings)
    return findings.breaches
