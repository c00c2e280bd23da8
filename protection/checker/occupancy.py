"""NPR 701: markers on both sides of every worksite, and in front of stabled traffic."""

from collections.abc import Iterator

from network.assets import Turn, overlap
from protection.checker import bands
from protection.checker.bands import FAR_M, NEAR_M
from protection.checker.breach import Breach, breach_at, place
from protection.checker.plan import Item
from protection.checker.routes import Attempt, Findings, Met, Passed, Route, Rules, follow
from protection.checker.scene import Scene
from protection.checker.ways import End, Locks, Ways
from protection.checker.work import Work

IN_FRONT_M = 20


class Markers(Rules):
    """A route's `passed` is the worksites of other TOAs on it, nearest first (GEN.39)."""

    items = frozenset((Item.MARKER,))

    def __init__(self, scene: Scene) -> None:
        super().__init__(scene)
        request = scene.request
        under_toas = (span for span, under in request.neighbours if under == request.procedure)
        self._others = Work(scene.railway, under_toas, fill_gaps=False)

    def note(self, route: Route, turn: Turn | None) -> tuple[Passed, ...]:
        piece, passed = route.piece, route.passed
        for span in self._others.on(piece.span)[:: piece.out.sign]:
            part = span.within(piece.span)
            near, far = sorted((piece.distance(part.from_m), piece.distance(part.to_m)))
            if near <= (passed[-1].far if passed else 0) + FAR_M:
                passed += (Passed(self.scene.railway.tracks[span.track], near, far),)
        return passed

    def milestones_on(self, route: Route) -> tuple[int, ...]:
        return (self._gap(route)[0] + FAR_M + 1,)

    def reach(self, route: Route) -> int:
        return self._gap(route)[0] + FAR_M + bands.OVERRUN_M

    def joins(self, route: Route) -> bool:
        """NPR701.P5: worksites less than 500 m apart are one."""
        return route.piece.work_m < NEAR_M

    def _gap(self, route: Route) -> tuple[int, int | None]:
        """Where the work ends, with any that is one with it, and where another TOA's begins."""
        edge = 0
        for other in route.passed:
            if other.near - edge >= NEAR_M and bands.room_on(self.scene, route, edge, other.near):
                return edge, other.near
            edge = other.far
        return edge, None

    def attempts(self, route: Route) -> Iterator[Attempt]:
        edge, other_m = self._gap(route)
        faults = self._as_one(route) if edge else []
        for attempt in self._beyond(route, edge, other_m):
            yield Attempt(faults + attempt.faults)

    def _as_one(self, route: Route) -> list[Breach]:
        """NPR701.P5, with the first worksite of another TOA on the route."""
        why = "Another TOA's worksite is too close to separate, so the two are one worksite."
        at = (route.entry.track, route.entry.m)
        complaint = "stands between worksites that are protected as one. Move it beyond both."
        return self.scene.warned("worksites_merged", "NPR701.P5", at, why) + [
            met.placement.breach("NPR701.P5", complaint)
            for met in route.met
            if met.actual < route.passed[0].near and not self._guards_stabled(met)
        ]

    def _guards_stabled(self, met: Met) -> bool:
        near = self.scene.railway.around(met.placement.spot, IN_FRONT_M)
        return overlap(near, self.scene.request.stabled)

    def _beyond(self, route: Route, edge: int, other_m: int | None) -> Iterator[Attempt]:
        scene, piece, what = self.scene, route.piece, "a worksite marker with 3 track signals"
        is_own = other_m is None and piece.end is End.WORK
        other_m = piece.work_m if is_own else other_m
        is_loop = is_own and piece.work_met == scene.work.at(route.entry.track, route.entry.m)
        if other_m is not None and edge and other_m - edge < NEAR_M:
            yield Attempt([])
        elif other_m is not None and NEAR_M <= other_m - edge <= FAR_M:
            yield from (Attempt(self._midway(route, met, edge, other_m)) for met in route.met)
            if not bands.room_on(scene, route, edge, other_m):
                yield Attempt([])
            half = (edge + other_m) // 2
            yield Attempt([route.lacks("NPR701.P4", f"{what}, midway", half, half)])
            if not is_loop:
                return
        near, far = edge + NEAR_M, edge + FAR_M
        # Until the route has run through the band, another worksite may call for a shared marker.
        if route.length > far or piece.end:
            for met in route.met:
                yield Attempt(bands.in_band(scene, route, met, "NPR701.P1", near, far, 3))
            if route.met and not route.is_dead_end:
                return
        yield bands.no_first_group(scene, route, "NPR701.P1", what, near)

    def _midway(self, route: Route, met: Met, near: int, far: int) -> list[Breach]:
        """NPR701.P4. If the middle is ruled out, the marker takes the nearest allowed metre."""
        scene, marker, gap = self.scene, met.placement, far - near
        inner, outer = near + gap // 2, far - gap // 2
        middles = {inner, outer}
        if route.entry.track == marker.track == route.piece.track:
            middles = {inner if met.piece.out.sign > 0 else outer}
        faults = bands.counted(marker, "NPR701.P4", 3)
        off = min(max(0, met.d - middle, middle - met.actual) for middle in middles)
        nearer = (min(middles) - off + 1, max(middles) + off - 1)
        if off and bands.room_on(scene, route, *nearer, marker, open_air=True):
            complaint = f"is {met.actual - near} m into a gap of {gap} m between worksites."
            faults.append(marker.breach("NPR701.P4", f"{complaint} Move it midway."))
        elif not near < met.d < far:
            faults.append(
                marker.breach("NPR701.P4", "is not between the worksites. Move it midway.")
            )
        return faults + bands.confined(scene, route, met, near, far)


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
