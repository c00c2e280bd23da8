"""Placements that the officer has moved (GEN.P8). The checker judges the result."""

from collections.abc import Callable, Iterator
from dataclasses import replace

from network.assets import WAYS, Direction, Kind, Span
from network.kilometres import format_km
from protection.ground import confined_parts
from protection.job import Job
from protection.plan import Gap, Item, Layout, Placement, Plan, PlanRefusedError, PlanWarning
from protection.plan_request import Move
from protection.route import Route, Spot
from protection.survey import Survey
from protection.walk import Walker
from protection.ways import Ways

AT_A_SIGNAL = (
    *(Item.SIGNAL_AT_STOP, Item.INNER, Item.OUTER, Item.AFFECTED),
    *(Item.CLEARANCE_HANDSIGNALLER, Item.STOP_SIGN),
)


class Moves:
    """Numbers a plan's placements, then makes the request's moves in it."""

    def __init__(self, job: Job, surveys: list[Survey[Layout]], plan: Plan, *, huts: bool) -> None:
        self.job, self.surveys, self.plan, self.huts = job, surveys, plan, huts
        self._now = {p: replace(p, id=f"p{n}") for n, p in enumerate(plan.placements, start=1)}
        self._track_to: dict[Placement, list[Span]] = {}
        self._ways: dict[tuple[object, ...], Ways] = {}
        planned = {numbered.id: p for p, numbered in self._now.items()}
        # Each moved placement as it was planned, and as it stands now.
        self.made: list[tuple[Placement, Placement]] = []
        for move in job.request.moves:
            if move.id not in planned:
                message = f"The plan has no placement {move.id}. It has p1 to p{len(planned)}."
                raise PlanRefusedError("GEN.P8", message, "moves")
            old = planned[move.id]
            if old.spot != Span(move.track, move.m, move.m):
                self._now[old] = self._moved(old, move)
                self.made.append((old, self._now[old]))
        plan.exchange(self._now)

    def track_within(self, reach_m: Callable[[Route, Layout], int], *items: Item) -> list[Span]:
        """Each route's track out to `reach_m` after the moves, and out to any moved `items`."""

        def now(route: Route, layout: Layout) -> int:
            placements = [
                replace(p, distance_m=self._now[p].distance_m) if p in self._track_to else p
                for p in layout.placements
            ]
            return reach_m(route, replace(layout, placements=placements))

        spans = [span for found in self.surveys for span in found.track_within(now)]
        return spans + [s for p, track in self._track_to.items() if p.item in items for s in track]

    def _moved(self, old: Placement, move: Move) -> Placement:
        railway, here = self.job.railway, Span(move.track, move.m, move.m)
        spot = self._locate(old, here)
        facing = spot.facing if spot and old.facing is not Direction.BOTH else old.facing
        signals = [
            signal
            for signal in railway.on(here, Kind.SIGNAL)
            if old.item in AT_A_SIGNAL and signal.can_show_stop and signal.direction is facing
        ]
        is_post = self.huts and old.item in (Item.INNER, Item.OUTER) and not signals
        huts = railway.on(here, Kind.STAFF_HUT) if is_post else []
        points = railway.on(here, Kind.POINTS) if old.points else []
        in_band = any(span.overlaps(here) for span in old.band)
        return replace(
            self._now[old],
            track=move.track,
            m=move.m,
            facing=facing,
            signal=signals[0] if signals else None,
            hut=huts[0].name if huts else None,
            points=points[0].name if points else None,
            shared_with=None,
            distance_m=spot.distance_m if spot and old.distance_m is not None else None,
            band=old.band if in_band and not signals and not huts else (),
            why=f"the Protection Officer moved it from {old} (GEN.P8)",
        )

    def _locate(self, old: Placement, here: Span) -> Spot | None:
        """Where the new spot is on a route.

        None inside the work or the limits, which have no route.
        """
        if self.job.walker.in_stretch(here.track, here.from_m):
            return None
        for ways in self._ways_to_try(old):
            if spot := ways.find(here):
                if old.distance_m is not None and not old.item.is_onward:
                    self._track_to[old] = ways.track_to(here)
                return spot
        if any(span.overlaps(here) for span in self.plan.limits):
            return None
        raise PlanRefusedError(
            "GEN.P8",
            f"{self._now[old].id} cannot move to {here.track} {format_km(here.from_m)} km: that is "
            "on no route to or from the worksite.",
            "moves",
        )

    def _ways_to_try(self, old: Placement) -> Iterator[Ways]:
        """The routes to look along, its own first, since one spot can lie on several."""
        job = self.job
        # Only a marker in front of stabled traffic is not measured from the work (NPR701.P6).
        if old.item is Item.WORKSITE_MARKER and old.distance_m is None:
            walker = Walker(job.railway, job.request.stabled, any_direction=True, onward=True)
            yield self._from(walker, list(job.request.stabled), WAYS)
        walker = replace(job.walker, onward=True) if old.item.is_onward else job.walker
        served = {a.direction for a in self.plan.approaches if old in a.placements} or {old.facing}
        for any_direction in dict.fromkeys((job.any_direction, True)):
            either = replace(walker, any_direction=any_direction)
            own = tuple(way for way in WAYS if either.traffic_way(way) in served)
            yield self._from(either, job.spans, own)
        yield self._from(either, job.spans, WAYS)
        yield self._from(either, self.plan.limits, WAYS)

    def _from(self, walker: Walker, spans: list[Span], ways: tuple[Direction, ...]) -> Ways:
        key = (walker.any_direction, walker.onward, tuple(spans), ways)
        if key not in self._ways:
            first = [step for span in spans for _, step in walker.first_steps(span, ways)]
            self._ways[key] = Ways(walker, first)
        return self._ways[key]

    def warn_again(self, gaps: Callable[[list[Placement]], Gap | None]) -> None:
        """Replaces the warnings about a moved placement's old spot with those for its new one."""
        plan = self.plan
        for old, new in self.made:
            was = [w for w in plan.warnings if w.about == old.spot and w.code != "reduced_distance"]
            plan.warnings = [w for w in plan.warnings if w not in was]
            if new.track_signals and confined_parts(self.job.railway, new.spot):
                message = f"The track signals of {new.id}, at {new}, lie in a tunnel or cutting."
                plan.warnings.append(PlanWarning("confined_place", "GEN.P4", message))
            if any(w.code == "outside_band" for w in was):
                message = f"No spot in the band of {new.id} is allowed, so it is at {new}."
                plan.warnings.append(PlanWarning("outside_band", "GEN.P5", message))
        planned = {new: old for old, new in self._now.items()}
        moved = {new for _, new in self.made}
        found = [gap for a in plan.approaches if (gap := gaps(list(a.placements)))] if moved else []
        changed = {gap.outer for gap in found if moved & {gap.outer, gap.inner}}
        earlier = [w for w in plan.warnings if w.code == "reduced_distance"]
        for outer, inner, wanted_m in (gap for gap in found if gap.outer in changed):
            was = [w for w in earlier if w.about == planned[outer].spot]
            plan.warnings = [w for w in plan.warnings if w not in was]
            gap_m = (outer.distance_m or 0) - (inner.distance_m or 0)
            rule = was[0].rule if was else outer.rule
            if gap_m < wanted_m or rule == "GEN.P6":
                message = f"{outer.id}, at {outer}, is only {gap_m} m before {inner.id}."
                plan.warnings.append(PlanWarning("reduced_distance", rule, message))
