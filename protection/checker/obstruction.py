"""NPR 720: groups of track signals before disabled traffic or an obstruction."""

from collections.abc import Iterator
from itertools import chain

from network.assets import Kind, Turn
from protection.checker import bands
from protection.checker.bands import BAND_M, NEAR_M, OVERRUN_M, WARNING_M
from protection.checker.breach import Breach
from protection.checker.plan import Item
from protection.checker.routes import Attempt, Met, Passed, Route, Rules
from protection.checker.ways import Piece


class Obstruction(Rules):
    items = frozenset((Item.TRACK_SIGNALS,))

    def reach(self, route: Route) -> int:
        return self._stop_m(route) + BAND_M + WARNING_M + OVERRUN_M

    def note(self, route: Route, turn: Turn | None) -> tuple[Passed, ...]:
        """Tunnels that open within 500 m. One that runs on over a join is still one tunnel."""
        passed = route.passed or self._tunnels(route.entry.start, ())
        return self._tunnels(route.piece, passed)

    def attempts(self, route: Route) -> Iterator[Attempt]:
        scene, near = self.scene, self._stop_m(route)
        rule = "NPR720.P2" if route.passed else "NPR720.P1"
        groups = route.each(Item.TRACK_SIGNALS)
        first = self._before_tunnel(route, groups)
        stops = [met for met in groups if met.placement.track_signals != 2]
        beyond = [met for met in stops if not route.passed or met.d >= route.passed[0].near]
        for stop in beyond:
            faults = first + bands.in_band(scene, route, stop, rule, near, near + BAND_M, 3)
            outers = [met for met in groups if met.actual > stop.actual]
            what = "a group of 2 track signals"
            for attempt in chain(
                bands.past_the_map(scene, route, stop.actual + WARNING_M, what),
                bands.warning_groups(scene, route, stop, outers, rule, what),
            ):
                yield Attempt(faults + attempt.faults, attempt.reach)
        for attempt in bands.past_the_map(scene, route, near, "a group of 3 track signals"):
            yield Attempt(first + attempt.faults)
        if route.is_dead_end and route.length >= NEAR_M and route.length < near:
            yield from self._dead_end_in_tunnel(route, stops, first)
        elif not beyond or route.is_dead_end:
            attempt = bands.no_first_group(scene, route, rule, "a group of 3 track signals", near)
            yield attempt if route.is_dead_end else Attempt(first + attempt.faults)

    def _dead_end_in_tunnel(
        self, route: Route, stops: list[Met], first: list[Breach]
    ) -> Iterator[Attempt]:
        """GEN.P6: the far opening is never reached, so its group stands at the buffer stop."""
        for stop in stops:
            faults = bands.at_buffer_stop(self.scene, route, stop, "NPR720.P2", 3)
            yield Attempt(first + faults, stop.d)
        yield bands.no_first_group(self.scene, route, "NPR720.P2", "a group of 3 track signals")

    def _stop_m(self, route: Route) -> int:
        return max([NEAR_M, *(tunnel.far + 1 for tunnel in route.passed)])

    def _tunnels(self, piece: Piece, passed: tuple[Passed, ...]) -> tuple[Passed, ...]:
        if piece.near >= NEAR_M and not (passed and passed[-1].far + 1 >= piece.near):
            return passed
        here = []
        for asset in self.scene.railway.on(piece.span, Kind.TUNNEL):
            part = asset.span.within(piece.span)
            near, far = sorted((piece.distance(part.from_m), piece.distance(part.to_m)))
            here.append(Passed(asset, near, far))
        for tunnel in sorted(here, key=lambda tunnel: tunnel.near):
            if passed and tunnel.near <= passed[-1].far + 1:
                passed = (*passed[:-1], passed[-1]._replace(far=max(tunnel.far, passed[-1].far)))
            elif tunnel.near < NEAR_M:
                passed += (tunnel,)
        return passed

    def _before_tunnel(self, route: Route, groups: list[Met]) -> list[Breach]:
        """Checks for a group at the allowed metre, if any, nearest the tunnel's near opening."""
        if not route.passed:
            return []
        scene, far = self.scene, route.passed[0].near - 1
        tried = []
        for met in (met for met in groups if met.d <= far):
            group = met.placement
            faults = bands.counted(group, "NPR720.P2", 3) + bands.confined(
                scene, route, met, 0, far
            )
            if not bands.is_full(scene, route, met, met.d + 1, far, open_air=True):
                complaint = f"is not as near as it can be to the tunnel, {far + 1} m out."
                faults.append(group.breach("NPR720.P2", f"{complaint} Move it to the opening."))
            tried.append(faults)
        if tried or not (room := bands.room_on(scene, route, 0, far)):
            return min(tried, key=len, default=[])
        what = "a group of 3 track signals at the tunnel's near opening"
        return [route.lacks("NPR720.P2", what, max(room), max(room))]
