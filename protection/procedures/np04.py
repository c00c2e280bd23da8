"""NP04: locked Stop Signs close the track, and points inside them are clamped."""

import re
from collections.abc import Hashable, Iterable, Iterator
from dataclasses import replace
from functools import cached_property, lru_cache

from network.assets import Asset, Direction, Kind, Span, merge_spans
from protection.clips import clip, near_end
from protection.job import Job
from protection.moves import Moves
from protection.plan import Gap, Item, Layout, Placement, Plan
from protection.procedures.base import Rules
from protection.route import Met, Route, Spot, Surroundings, Watch, each_asset
from protection.siting import Siting
from protection.walk import End, Leg, Setting

SIGN_M = 500
SIGN_IN_YARD_M = 50
NEAREST_SIGNAL_M = 101
WARNING_M = 3000
LONG_WARNING_M = 4000
# NP04.P4: where the procedure itself gives loaded trains longer to stop.
LONG_WARNINGS = tuple(
    Asset(Kind.LONG_WARNING, line, "", from_m, to_m, Direction.DECREASING, line=line)
    for line, from_m, to_m in (
        ("MAC", 317_000, 321_000),
        ("MAC", 281_000, 297_000),
        ("Newman", 204_000, 215_000),
    )
)


class Np04(Rules):
    title = "NP04"
    methods = {"sign_at_signal": "NP04.P1", "sign": "NP04.P2"}

    def __init__(self, job: Job) -> None:
        super().__init__(job)
        built_in = tuple(
            laid
            for line in sorted({track.line for track in job.railway.tracks.values()})
            for row in _long_warnings_on(line)
            for laid in job.railway.lay(row)
        )
        self.watch = Watch((Kind.SIGNAL, Kind.LONG_WARNING), _gist, built_in)

    def protect(self, route: Route) -> Layout:
        route.look_past(SIGN_M)
        signal, distance_m = self._stop_sign_place(route)
        method = "sign_at_signal" if signal else "sign"
        siting = Siting(route, method, self.methods[method])
        sign = signal.spot if signal else siting.at(distance_m)
        if sign is None:
            route.require_dead_end("Stop Sign")
            return siting.dead_end()
        if signal:
            name = signal.asset.name
            why = f"{name} is the furthest signal that is {NEAREST_SIGNAL_M} to {SIGN_M} m out"
            siting.hold(
                signal, f"the Stop Sign stands at {name}, so it is held at STOP and blocked"
            )
        else:
            why = f"no signal is {NEAREST_SIGNAL_M} to {SIGN_M} m out"
            if distance_m == SIGN_IN_YARD_M:
                why += ", and the work and the sign are both in a yard"
        siting.put(Item.STOP_SIGN, sign, why, signal=signal.asset if signal else None)
        if not self._both_in_a_yard(route, sign):
            self._stop_ahead_sign(siting, sign)
        return siting.layout

    def _stop_sign_place(self, route: Route) -> tuple[Met | None, int]:
        """NP04.P1 and P2: the signal that the Stop Sign stands at, if any, and its distance."""
        signals = _signals_in_reach(route.met)
        if signals and signals[-1].distance_m >= NEAREST_SIGNAL_M:
            return signals[-1], signals[-1].distance_m
        close = route.at(SIGN_IN_YARD_M)
        return None, SIGN_IN_YARD_M if close and self._both_in_a_yard(route, close) else SIGN_M

    def _both_in_a_yard(self, route: Route, sign: Spot) -> bool:
        end = Span(route.entry.track, route.entry.m, route.entry.m)
        return all(self.job.railway.on(spot, Kind.YARD) for spot in (end, sign.span))

    def _stop_ahead_sign(self, siting: Siting, sign: Spot) -> None:
        route = siting.route
        is_long = any(route.meets(Kind.LONG_WARNING, 0, sign.distance_m + WARNING_M))
        gap_m, rule = (LONG_WARNING_M, "NP04.P4") if is_long else (WARNING_M, "NP04.P3")
        why = f"it gives {gap_m} m of warning before the Stop Sign"
        if is_long:
            why += f", since {WARNING_M} m is too little on a long-warning stretch"
        spot = siting.at(sign.distance_m + gap_m)
        if spot is None:
            route.require_dead_end("Stop Ahead Sign")
            spot = siting.at(route.length_m) if route.length_m > sign.distance_m else None
            siting.warn_cut_short(Item.STOP_AHEAD_SIGN, spot, sign.distance_m)
            why, rule = "the track ends here, so this is as far out as it can be", "GEN.P6"
        if spot:
            arrow = not route.is_straight and self.needs_arrow(spot, route.entry.track)
            if arrow:
                why += ", and its arrow shows that the work is beyond the points (NP04.P6)"
            siting.put(Item.STOP_AHEAD_SIGN, spot, why, rule=rule, arrow=arrow)

    def needs_arrow(self, spot: Spot, work_track: str) -> bool:
        """Whether a Stop Ahead Sign needs an arrow: it does unless the work is straight on from it.

        A join counts as straight on.
        """
        # The straight may be longer than the route that measured the sign.
        starts = (r for r in self._first_routes if r.is_straight and r.entry.track == work_track)
        ends = (_straight_on(route, 2 * spot.distance_m)[0] for route in starts)
        legs = (piece.leg for route in ends for piece in route.pieces)
        return not any(leg.span.overlaps(spot.span) and leg.way is not spot.facing for leg in legs)

    @cached_property
    def _first_routes(self) -> list[Route]:
        job = self.job
        return [
            Route(Surroundings(job.walker, job.ground, list(stretch), self.watch), entry, step, 0)
            for stretch in job.stretches
            for entry, step in job.ways_in(stretch)
        ]

    def clamp_points(self) -> dict[Asset, Placement]:
        """NP04.P5: clamps for the points that would let traffic in past a Stop Sign."""
        return self._clamps(self._links_inside_own_sign()) or self._clamps(
            self._links_inside_any_sign()
        )

    def _clamps(self, links: Iterable[Route]) -> dict[Asset, Placement]:
        return {
            points: clip(
                points,
                near_end(points, link.fork, link.step),
                link.start_m,
                Setting.STRAIGHT,
                "NP04.P5",
            )
            for link in sorted(links, key=lambda link: -link.start_m)
            if (points := link.step.turnout) and points not in self.job.clips
        }

    def _links_inside_own_sign(self) -> Iterator[Route]:
        """The turnouts inside each route's own Stop Sign.

        It works outward, so that points behind a clamp are not clamped as well.
        """
        waiting, seen = [(route, 0) for route in self._first_routes], set()
        while waiting:
            route, sign_m = waiting.pop()
            touches_work = route.end is End.WORKSITE and route.start_m == 0
            if route.step.turnout and route.start_m <= sign_m and not touches_work:
                yield route
            elif (key := (route.step.to, route.start_m, sign_m)) not in seen:
                seen.add(key)
                last, links = _straight_on(route, SIGN_M)
                _, sign_m = self._stop_sign_place(last)
                waiting += [(link, sign_m) for link in links]

    def _links_inside_any_sign(self) -> Iterator[Route]:
        """The turnouts inside any Stop Sign.

        A route that leaves a track and comes back to it can put a second sign further out.
        """
        for found in self.surveys:
            near = [r for r in found.routes if r.step.turnout and r.start_m <= SIGN_M]
            inside = found.track_within(_stop_sign_m) if near else []
            for link in near:
                track, m, way = link.fork
                if any(span.contains(track, m + way.sign) for span in inside):
                    yield link

    def finish(self, plan: Plan) -> None:
        why = "it shorts the track circuit at the worksite, by default at its lower kilometre"
        plan.other_placements += [
            Placement(
                *(Item.SHORTING_DEVICE, site.track, site.from_m, Direction.BOTH),
                rule="NP04.P7",
                why=why,
                band=(site,),
            )
            for site in self.request.worksites
        ]

    def gap(self, placements: list[Placement]) -> Gap | None:
        at = {placement.item: placement for placement in placements}
        if ahead := at.get(Item.STOP_AHEAD_SIGN):
            return Gap(
                ahead, at[Item.STOP_SIGN], LONG_WARNING_M if ahead.rule == "NP04.P4" else WARNING_M
            )
        return None

    def measure(self, plan: Plan, moves: Moves) -> None:
        for sign in (sign for _, sign in moves.made if sign.item is Item.STOP_AHEAD_SIGN):
            tracks = {a.track for a in plan.approaches if sign in a.placements}
            spot = Spot(sign.distance_m or 0, sign.track, sign.m, sign.facing)
            arrow = any(self.needs_arrow(spot, track) for track in tracks)
            plan.exchange({sign: replace(sign, arrow=arrow)})
        inside = moves.track_within(_stop_sign_m, Item.STOP_SIGN)
        points = {
            tuple(self.job.railway.ends(end)): end
            for span in reversed(merge_spans(inside + self.job.spans))
            for end in self.job.railway.on(span, Kind.POINTS)
        }
        plan.points_inside = sorted(points.values(), key=lambda end: (end.track, end.m, end.name))


@lru_cache(1024)
def _long_warnings_on(line: str) -> tuple[Asset, ...]:
    """The procedure writes "MAC mainline", and a sheet may have that or "MAC", in any case."""
    name = re.sub(r"(main)?(line)?$", "", re.sub(r"[\W_]", "", line.casefold()))
    return tuple(replace(row, line=line) for row in LONG_WARNINGS if row.line.casefold() == name)


def _stop_sign_m(route: Route, layout: Layout) -> int:
    signs = (p.distance_m or 0 for p in layout.placements if p.item is Item.STOP_SIGN)
    return next(signs, route.length_m)


def _signals_in_reach(met: tuple[Met, ...]) -> list[Met]:
    return [one for one in met if one.asset.kind is Kind.SIGNAL and one.distance_m <= SIGN_M]


def _gist(met: tuple[Met, ...]) -> Hashable:
    warnings = [one for one in met if one.asset.kind is Kind.LONG_WARNING]
    return each_asset(_signals_in_reach(met)[-1:] + warnings[:1])


def _straight_on(route: Route, limit_m: int) -> tuple[Route, list[Route]]:
    """The route followed through no further link, and the links that join it on the way."""
    links = []
    while isinstance(leg := route.step.to, Leg) and route.length_m <= limit_m:
        steps = route.around.walker.steps(leg.far_end)
        onward = [Route(route.around, route.entry, step, route.length_m, route) for step in steps]
        links += [branch for branch in onward if branch.step.turnout]
        straight = [branch for branch in onward if not branch.step.turnout]
        if not straight:
            break
        route = min(straight, key=lambda branch: branch.end is not None)
    return route, links
