"""NP04: a Stop Sign on every route, and a Stop Ahead Sign before it."""

from collections.abc import Iterator

from network.assets import Asset, Direction, Kind, Span, Turn
from protection.checker import bands
from protection.checker.breach import Breach, breach_at, place
from protection.checker.ground import KEEP_OFF_M
from protection.checker.plan import Item
from protection.checker.routes import Attempt, Met, Passed, Route, Rules
from protection.checker.scene import Scene
from protection.checker.ways import Piece

SIGNAL_NEAR_M, SIGN_M, YARD_M = 101, 500, 50
AHEAD_M, LONG_AHEAD_M = 3000, 4000
# NP04.P4: by line, for decreasing kilometres.
BUILT_IN = {"MAC": ((317_000, 321_000), (281_000, 297_000)), "Newman": ((204_000, 215_000),)}
# A line's name may end as the procedure's do, "MAC mainline". Case and spacing are ignored.
_BY_LETTERS = {
    f"{line}{ending}".casefold(): stretches
    for line, stretches in BUILT_IN.items()
    for ending in ("", "main", "line", "mainline")
}


class StopSigns(Rules):
    items = frozenset((Item.STOP_SIGN, Item.STOP_AHEAD_SIGN))
    milestones = (SIGN_M,)

    def reach(self, route: Route) -> int:
        sign_m = min((sign.d for sign in route.each(Item.STOP_SIGN)), default=SIGN_M)
        return sign_m + LONG_AHEAD_M + (bands.OVERRUN_M if self.scene.request.has_reason else 0)

    def note(self, route: Route, turn: Turn | None) -> tuple[Passed, ...]:
        """Notes the first points inside the Stop Sign, its signal, and the first long warning."""
        piece, passed = route.piece, route.passed
        kinds = {p.asset.kind for p in passed}
        if turn and turn.link.kind is Kind.POINTS and Kind.POINTS not in kinds:
            has_straight = self.scene.railway.next_node(turn.track, turn.m, turn.way) is not None
            if has_straight and not any(m.piece is not piece for m in route.each(Item.STOP_SIGN)):
                at = Asset(Kind.POINTS, turn.link.name, turn.track, turn.m, turn.m)
                passed += (Passed(at, piece.near, piece.near),)
        for signal in self.scene.signals(piece) if piece.near <= SIGN_M else ():
            if SIGNAL_NEAR_M <= (d := piece.distance(signal.m)) <= SIGN_M:
                passed = (
                    *(p for p in passed if p.asset.kind is not Kind.SIGNAL),
                    Passed(signal, d, d),
                )
        if Kind.LONG_WARNING not in kinds and (long := self._long_warning(piece)):
            passed += (long,)
        return passed

    def attempts(self, route: Route) -> Iterator[Attempt]:
        if link := _passed(route, Kind.POINTS):
            points = link.asset
            message = (
                f"Points {points.name} at {place(points.track, points.m)} let traffic in "
                f"{link.near} m from the work, past the Stop Sign. Clamp them with a points_clip."
            )
            yield Attempt([breach_at("NP04.P5", points.track, points.m, message)])
            return
        signs = route.each(Item.STOP_SIGN)
        for sign in signs:
            faults = self._stop_sign(route, sign)
            for ahead in self._stop_ahead(route, sign):
                yield Attempt(faults + ahead.faults, ahead.reach)
        if not signs:
            signal, stated = _passed(route, Kind.SIGNAL), self._stated(route)
            if signal:
                what = f"a Stop Sign at signal {signal.asset.name}"
                yield Attempt([route.lacks("NP04.P1", what, signal.near, signal.near)])
            elif route.is_dead_end and route.length < stated:
                yield bands.dead_end(self.scene, route)
            else:
                yield Attempt([route.lacks("NP04.P2", "a Stop Sign", stated, stated)])

    def may_be_closed(self, route: Route) -> bool:
        """NP04.P5 has no exceptions: traffic may already stand between two sets of points."""
        link = _passed(route, Kind.POINTS)
        return link is None or link.near > SIGN_M

    def _stop_sign(self, route: Route, sign: Met) -> list[Breach]:
        scene, placement = self.scene, sign.placement
        first = _passed(route, Kind.SIGNAL)
        if route.length < SIGN_M and route.piece.end is None:
            return [placement.breach("NP04.P1", "may have a signal beyond it.")]
        if first and placement.is_at(first.asset):
            if first.asset in scene.plan.at_stop:
                return []
            complaint = f"is at signal {first.asset.name}, which is not held. Hold it at STOP."
            return [placement.breach("NP04.P1", complaint)]
        if first and not scene.request.has_reason:
            complaint = f"belongs at signal {first.asset.name}, {first.near} m out. Move it there."
            return [placement.breach("NP04.P1", complaint)]
        stated = self._stated(route)
        if stated == YARD_M and not self._in_yard(placement.spot):
            stated = SIGN_M
        return self._at(route, sign, "NP04.P2", stated)

    def _stop_ahead(self, route: Route, sign: Met) -> Iterator[Attempt]:
        if self._in_yard(sign.placement.spot) and self._in_yard(route.entry.start.span):
            yield Attempt([], sign.d)
            return
        long = self._long_warning(route.entry.start) or _passed(route, Kind.LONG_WARNING)
        is_long = long is not None and long.near <= sign.d + AHEAD_M
        rule, gap = ("NP04.P4", LONG_AHEAD_M) if is_long else ("NP04.P3", AHEAD_M)
        stated = sign.actual + gap
        aheads = route.each(Item.STOP_AHEAD_SIGN, sign.actual - 1)
        is_cut_short = route.is_dead_end and route.length < stated
        for ahead in aheads:
            if is_cut_short and route.length - ahead.d <= self._end_margin(route):
                why = "is cut short by a dead end."
                faults = self.scene.warned("reduced_distance", "GEN.P6", ahead.placement, why)
                yield Attempt(faults, ahead.d)
            else:
                faults = self._at(route, ahead, rule, stated)
                yield Attempt(faults or _arrow(self.scene, ahead), ahead.d)
        if route.piece.work_m == stated and self._has_sign_at_work(route):
            yield Attempt([], route.length)
        is_at_end = route.length - sign.d <= self._end_margin(route)
        if is_cut_short and (is_at_end or self._has_sign_at_work(route)):
            why = "has too little room for its Stop Ahead Sign."
            yield Attempt(
                self.scene.warned("reduced_distance", "GEN.P6", sign.placement, why), sign.d
            )
        elif not aheads:
            stated = route.length if is_cut_short else stated
            yield Attempt([route.lacks(rule, "a Stop Ahead Sign", stated, stated)])

    def _end_margin(self, route: Route) -> int:
        """How far short of the route's end a sign may be.

        A loop into the work has no buffer stop.
        """
        return KEEP_OFF_M if route.piece.work_met else 0

    def _has_sign_at_work(self, route: Route) -> bool:
        piece, work = route.piece, route.piece.work_met
        return work is not None and any(
            p.item is Item.STOP_AHEAD_SIGN and work.contains(p.track, p.m)
            for span in self.scene.railway.around(Span(piece.track, piece.last_m, piece.last_m), 1)
            for p in self.scene.plan.on(span)
        )

    def _at(self, route: Route, sign: Met, rule: str, stated: int) -> list[Breach]:
        where = f"is {sign.actual} m from the work for {route.entry}."
        if sign.actual < stated:
            return [sign.placement.breach(rule, f"{where} Move it out to {stated} m.")]
        if sign.d > stated and not self.scene.request.has_reason:
            advice = f"Move it in to {stated} m, or give a reason."
            return [sign.placement.breach("GEN.P5", f"{where} {advice}")]
        return []

    def _stated(self, route: Route) -> int:
        spots = [span for piece in route.pieces() if (span := piece.between(YARD_M, YARD_M))]
        is_yard = self._in_yard(route.entry.start.span) and any(map(self._in_yard, spots))
        return YARD_M if is_yard else SIGN_M

    def _in_yard(self, spot: Span) -> bool:
        return bool(self.scene.railway.on(spot, Kind.YARD))

    def _long_warning(self, piece: Piece) -> Passed | None:
        railway, way = self.scene.railway, piece.out.opposite
        found = [a for a in railway.on(piece.span, Kind.LONG_WARNING) if a.direction.allows(way)]
        if way is Direction.DECREASING:
            line = railway.tracks[piece.track].line
            stretches = _BY_LETTERS.get("".join(filter(str.isalnum, line.casefold())), ())
            built_in = (Asset(Kind.LONG_WARNING, line, piece.track, *ms) for ms in stretches)
            found += [asset for asset in built_in if asset.span.overlaps(piece.span)]
        ends = [(piece.distance(a.span.within(piece.span).end_toward(way)), a) for a in found]
        return min((Passed(a, d, d) for d, a in ends), key=lambda p: p.near, default=None)


def _passed(route: Route, kind: Kind) -> Passed | None:
    return next((passed for passed in route.passed if passed.asset.kind is kind), None)


def _arrow(scene: Scene, ahead: Met) -> list[Breach]:
    """NP04.P6: a sign needs an arrow unless the work is straight on from it, through any joins."""
    sign, railway = ahead.placement, scene.railway
    track, m, way = sign.track, sign.m, ahead.piece.out.opposite
    for _ in range(len(railway.tracks) if sign.has_no_arrow else 0):
        end_m = railway.extent(track).end_toward(way)
        if scene.work.on(Span.between(track, m, end_m)):
            return []
        joins = [turn for turn in railway.turns(track, end_m, way) if turn.link.kind is Kind.JOIN]
        if not joins:
            return [sign.breach("NP04.P6", "warns of work on another track. Give it an arrow.")]
        track, m, way = joins[0].to_track, joins[0].to_m, joins[0].to_way
    return []


def shorting_devices(scene: Scene) -> Iterator[Breach]:
    """NP04.P7: every worksite has a shorting device."""
    for worksite in scene.request.worksites:
        if not any(p.item is Item.SHORTING_DEVICE for p in scene.plan.on(worksite)):
            message = f"The worksite {worksite} has no shorting device. Place one within it."
            yield breach_at("NP04.P7", worksite.track, worksite.from_m, message)
