"""NPR 701: signals at STOP shut traffic out of the limits, and markers guard each worksite."""

from dataclasses import replace
from functools import cached_property

from network.assets import Asset, Direction, Kind, Span, merge_spans, overlap
from protection.ground import Footing
from protection.job import Job
from protection.plan import Approach, Item, Layout, Placement, Plan, PlanRefusedError, PlanWarning
from protection.plan_request import PlanRequest
from protection.procedures.base import Rules
from protection.procedures.npr701_entries import Entries
from protection.procedures.npr701_marker_track import MarkerTrack
from protection.route import Route, Search, Spot, Surroundings, Watch, WorksitesMeetError
from protection.siting import CLEAR_OF_M, LEEWAY_M, Siting
from protection.stretches import as_stretches, over_diamonds
from protection.survey import survey
from protection.walk import End, Leg, Walker

MARKER_NEAR_M = 500
MARKER_FAR_M = 1000
IN_FRONT_M = 20
METHOD = "occupancy"


class Npr701(Rules):
    title = "NPR 701"
    methods = {METHOD: "NPR701.P1"}
    options = ("limits", "stabled")
    shuts_traffic_out = True

    def __init__(self, job: Job) -> None:
        super().__init__(job)
        self._midway: list[Placement] = []
        others = [n.span for n in self.request.neighbours if n.procedure == self.request.procedure]
        others = over_diamonds(job.railway, others)
        self.watch = Watch(
            built_in=tuple(Asset(Kind.TRACK, str(s), s.track, s.from_m, s.to_m) for s in others)
        )
        # Other TOAs' worksites that have no marker between them and this one's.
        self._one_with = dict.fromkeys(span for span in others if overlap([span], job.spans))
        self._signals: dict[Placement, list[Placement]] = {}

    @staticmethod
    def work_spans(request: PlanRequest) -> list[Span]:
        limits = merge_spans(request.limits or request.worksites)
        for site in request.worksites:
            if not any(span.overlaps(site) and site.within(span) == site for span in limits):
                message = f"The worksite at {site} is not inside the limits. Widen the limits."
                raise PlanRefusedError("NPR701.W1", message, "limits")
        return merge_spans(request.worksites)

    @staticmethod
    def any_direction(request: PlanRequest) -> bool:
        """Traffic inside a TOA may run either way."""
        return True

    @cached_property
    def limits(self) -> list[Span]:
        given = as_stretches(self.job.railway, self.request.limits)
        return merge_spans([*self.job.spans, *(span for stretch in given for span in stretch)])

    @cached_property
    def entries(self) -> Entries:
        return Entries(self.job, self.limits)

    def wider_job(self) -> Job:
        return replace(self.job, stretches=(tuple(self.limits),))

    def protect(self, route: Route) -> Layout:
        try:
            return self._marker(route)
        except WorksitesMeetError:
            between = (leg.span for leg in route.legs)
            if route.length_m < MARKER_NEAR_M or not overlap(
                between, self.job.ground.by_neighbours
            ):
                raise
            # Joining the two would take the other people's track into the limits.
            message = (
                "Another authority's worksite leaves no room for a marker between two of these "
                "worksites. Ask for them as one worksite."
            )
            raise PlanRefusedError("GEN.39", message, "worksites") from None

    def _marker(self, route: Route) -> Layout:
        """Measures from the end of the work, or of any other TOA's that is one with it (GEN.39)."""
        siting, edge_m = Siting(route, METHOD, "NPR701.P1"), 0
        while True:
            route.look_past(edge_m + MARKER_FAR_M)
            ahead = [met for met in route.met if met.until_m > edge_m]
            other = min(ahead, key=lambda met: met.distance_m, default=None)
            if other is None and not route.ends_at_other_work:
                break
            other_m = other.distance_m if other else route.length_m
            if other_m - edge_m > MARKER_FAR_M:
                break
            if other_m - edge_m >= MARKER_NEAR_M and _lay_midway(siting, edge_m, other_m):
                return siting.layout
            if other is None:
                if not edge_m or other_m < MARKER_NEAR_M:
                    raise WorksitesMeetError(route)
                return siting.layout
            self._one_with[other.asset.span] = None
            edge_m = other.until_m
        why = f"it guards the worksite from {MARKER_NEAR_M} to {MARKER_FAR_M} m out"
        if edge_m:
            why = (
                f"another TOA's worksite runs to {edge_m} m out, and it guards both from "
                f"{MARKER_NEAR_M} to {MARKER_FAR_M} m beyond that"
            )
        band_m = (edge_m + MARKER_NEAR_M, edge_m + MARKER_FAR_M)
        if not siting.group(Item.WORKSITE_MARKER, 3, *band_m, why):
            return siting.dead_end()
        return siting.layout

    def complete(self, route: Route, layout: Layout) -> None:
        for marker in layout.placements:
            if marker.facing is Direction.BOTH:
                self._midway.append(marker)
            else:
                self._signals.setdefault(marker, []).extend(self.entries.before(route, marker))
        layout.placements = [p for p in layout.placements if p.facing is not Direction.BOTH]

    def finish(self, plan: Plan) -> None:
        plan.limits = self.limits
        plan.approaches = [
            replace(approach, placements=(signal, marker) if signal else (marker,))
            for approach in plan.approaches
            for marker in approach.placements
            for signal in dict.fromkeys(self._signals[marker]) or (None,)
        ]
        self.entries.close(plan)
        if not self.request.worksites:
            plan.approaches = [
                Approach(entry.track, entry.direction, METHOD, (entry.closed_by,))
                for entry in {(e.direction, e.closed_by): e for e in plan.entries}.values()
                if entry.closed_by and entry.closed_by.signal
            ]
        plan.other_placements += self._midway
        for stabled in self.request.stabled:
            self._protect_stabled(plan, stabled)
        MarkerTrack(self.entries).close(plan)
        for stretch in self.job.stretches:
            sites = [
                str(site) for site in self.request.worksites if any(map(site.overlaps, stretch))
            ]
            if len(sites) > 1:
                message = f"{' and '.join(sites)} are too close to separate, and are one worksite."
                plan.warnings.append(PlanWarning("worksites_merged", "NPR701.P5", message))
        for span in sorted(self._one_with):
            message = (
                f"Another TOA's worksite, at {span}, is too close to separate from this one. No "
                "marker stands between them, so they are protected and managed as one worksite."
            )
            plan.warnings.append(PlanWarning("worksites_merged", "NPR701.P5", message))
        railway = self.job.railway
        for yard in (yard for span in self.limits for yard in railway.on(span, Kind.YARD)):
            plan.panels |= railway.panels_over(yard.span)

    def _protect_stabled(self, plan: Plan, stabled: Span) -> None:
        """NPR701.P6: a marker at each end of stabled traffic that does not face a buffer stop."""
        job = self.job
        walker = Walker(job.railway, [stabled, *job.spans], any_direction=True)
        no_room = PlanRefusedError(
            "NPR701.P6",
            f"There is no room for track signals between the stabled traffic at {stabled} and the "
            "worksite. Move one of them.",
            "stabled",
        )
        if any(map(stabled.overlaps, job.spans)):
            raise no_room

        def in_front(route: Route) -> Layout:
            siting = Siting(route, "", "NPR701.P6")
            if route.parent is None and _is_blind(walker, route.step.to):
                return siting.layout
            if route.find(Search(1, CLEAR_OF_M + 4 * LEEWAY_M, Footing.ALLOWED)):
                why = f"it stands directly in front of the stabled traffic at {stabled}"
                siting.group(Item.WORKSITE_MARKER, 3, 1, IN_FRONT_M, why)
            elif route.ends_at_other_work or route.end is None:
                raise no_room
            return siting.layout

        around = Surroundings(walker, job.ground, [stabled], Watch())
        for layout in survey(around, walker.first_steps(stabled), in_front).answers.values():
            plan.warnings += layout.warnings
            plan.other_placements += [
                replace(p, facing=p.facing.opposite, distance_m=None) for p in layout.placements
            ]


def _lay_midway(siting: Siting, near_m: int, far_m: int) -> bool:
    """Lays the marker between two worksites, if the gap has room.

    It must be the same spot when measured from either.
    """
    route, twice_m = siting.route, near_m + far_m
    for footing in (Footing.IN_THE_OPEN, Footing.ALLOWED):
        halves = (Search(twice_m // 2, near_m, footing), Search((twice_m + 1) // 2, far_m, footing))
        if spots := [spot for half in halves if (spot := route.find(half))]:
            spot = min(spots, key=lambda s: (abs(2 * s.distance_m - twice_m), s.m, s.track))
            why = f"two worksites are {far_m - near_m} m apart, so they share one marker midway"
            if abs(2 * spot.distance_m - twice_m) > 1:
                why += ", or as near to it as track signals may lie"
            spot = Spot(spot.distance_m, spot.track, spot.m, Direction.BOTH)
            here = Search(spot.distance_m, spot.distance_m, footing)
            siting.lay(Item.WORKSITE_MARKER, 3, spot, here, why, "NPR701.P4")
            return True
    return False


def _is_blind(walker: Walker, way_out: Leg | End) -> bool:
    """Whether nothing but a buffer stop lies this way."""
    while isinstance(way_out, Leg) and len(steps := walker.steps(way_out.far_end)) == 1:
        if steps[0].at != way_out.far_end:
            return False
        way_out = steps[0].to
    return way_out is End.DEAD
