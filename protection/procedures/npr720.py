"""NPR 720: track signals warn traffic of a disabled train or an obstruction."""

from network.assets import Kind, Span, merge_spans
from protection.ground import KEEP_CLEAR_M, Footing
from protection.job import Job
from protection.plan import Gap, Item, Layout, Placement
from protection.plan_request import PlanRequest
from protection.procedures.base import Rules
from protection.route import Route, Search, Surroundings, Watch
from protection.siting import CLEAR_OF_M, LEEWAY_M, Siting
from protection.survey import Survey, survey
from protection.walk import End

STOP_M = 500
WARNING_M = 2500
PILOT_M = 500


class Npr720(Rules):
    title = "NPR 720"
    methods = {"obstruction": "NPR720.P1", "obstruction_tunnel": "NPR720.P2"}
    options = ("assistance_direction",)
    work_name = "obstruction"
    watch = Watch((Kind.TUNNEL,))

    @staticmethod
    def work_spans(request: PlanRequest) -> list[Span]:
        """Obstructions far apart on one track each get their own protection."""
        return merge_spans(request.worksites)

    def wider_job(self) -> Job:
        return self.job.either_way if self.request.assistance_direction else self.job

    def survey_approaches(self) -> list[Survey[Layout]]:
        """NPR720.P4: help may come the wrong way, and that side is then an approach as well."""
        surveys, job = super().survey_approaches(), self.job.either_way
        if self.job.any_direction or not self.request.assistance_direction:
            return surveys
        for stretch, usual in zip(job.stretches, surveys.copy(), strict=True):
            with_pilot = {
                route.entry.track
                for route, layout in usual.answers.items()
                if any(p.item is Item.QUALIFIED_WORKER for p in layout.placements)
                and job.walker.is_usable(route.entry.track, route.entry.way)
            }
            wrong_way = [
                (entry, step)
                for entry, step in job.ways_in(stretch)
                if entry.way.opposite is self.request.assistance_direction
                and entry.track not in with_pilot
            ]
            around = Surroundings(job.walker, job.ground, list(stretch), self.watch)
            surveys.append(survey(around, wrong_way, self.protect))
        return surveys

    def protect(self, route: Route) -> Layout:
        tunnel = _tunnel_within_reach(route)
        method = "obstruction_tunnel" if tunnel else "obstruction"
        siting = Siting(route, method, self.methods[method])
        near_m, why = STOP_M, f"three stop traffic {STOP_M} m from the obstruction"
        if tunnel:
            name, opening_m, far_opening_m = tunnel
            self._near_opening(siting, name, opening_m)
            near_m = max(STOP_M, far_opening_m + 1)
            why = f"three lie beyond the far opening of {name}, and at least {STOP_M} m out"
        # NPR720.P3: siting keeps each group off platforms and out of tunnels and cuttings.
        if self._is_past_the_map(route, near_m):
            siting.warn_past_map_edge(
                f"Past it, 3 track signals belong at least {near_m} m from the obstruction, and 2 "
                f"a further {WARNING_M} m out."
            )
        elif stop := siting.group(Item.TRACK_SIGNALS, 3, near_m, near_m + LEEWAY_M, why):
            near_m = stop.distance_m + WARNING_M
            why = f"two give warning {WARNING_M} m before the group of three"
            if self._is_past_the_map(route, near_m):
                siting.warn_past_map_edge(
                    f"Past it, 2 track signals belong at least {near_m} m from the obstruction."
                )
            elif not siting.group(Item.TRACK_SIGNALS, 2, near_m, near_m + LEEWAY_M, why):
                siting.group_at_dead_end(Item.TRACK_SIGNALS, 2, stop.distance_m)
        elif tunnel and route.length_m >= STOP_M:
            siting.group_at_dead_end(Item.TRACK_SIGNALS, 3, STOP_M - CLEAR_OF_M)
        elif siting.placements:
            siting.warnings += siting.dead_end().warnings
        else:
            return siting.dead_end()
        if route.direction is self.request.assistance_direction:
            self._qualified_worker(siting)
        return siting.layout

    def _is_past_the_map(self, route: Route, near_m: int) -> bool:
        """Whether a group is left out, because the map has no spot for it from `near_m` outward."""
        if not self.request.stops_at_map_edge or route.end is not End.EDGE:
            return False
        rest = Search(near_m, route.length_m, Footing.ALLOWED, item=Item.TRACK_SIGNALS)
        return route.length_m < near_m or not route.find(rest)

    def gap(self, placements: list[Placement]) -> Gap | None:
        by_distance = sorted(placements, key=lambda p: p.distance_m or 0)
        furthest = {placement.track_signals: placement for placement in by_distance}
        return Gap(furthest[2], furthest[3], WARNING_M) if 2 in furthest else None

    @staticmethod
    def _near_opening(siting: Siting, name: str, opening_m: int) -> None:
        if opening_m > CLEAR_OF_M:
            spot, search = siting.best(Item.TRACK_SIGNALS, opening_m - 1, CLEAR_OF_M)
            if spot:
                why = f"three lie as near as is allowed to the opening of {name}, {opening_m} m out"
                siting.lay(Item.TRACK_SIGNALS, 3, spot, search.only(spot), why)

    def _qualified_worker(self, siting: Siting) -> None:
        groups = sorted(p.distance_m or 0 for p in siting.placements)
        others = [p.spot for p in self.job.posts if p.track_signals]
        crowded = [near for spot in others for near in self.job.railway.around(spot, KEEP_CLEAR_M)]
        distance_m = PILOT_M
        while spot := siting.at(distance_m):
            if blocking := [m for m in groups if abs(m - distance_m) <= KEEP_CLEAR_M]:
                distance_m = blocking[-1] + CLEAR_OF_M
            elif any(near.overlaps(spot.span) for near in crowded):
                distance_m += 1
            else:
                ahead = [m - CLEAR_OF_M for m in groups if m > distance_m]
                search = Search(distance_m, min([distance_m + LEEWAY_M, *ahead]), Footing.ANYWHERE)
                why = (
                    f"the pilot waits for the assisting traffic at the first spot from {PILOT_M} m "
                    "out that is clear of the track signals"
                )
                band = siting.route.band(spot, search)
                siting.put(Item.QUALIFIED_WORKER, spot, why, band=band, rule="NPR720.P4")
                return
        if self.request.stops_at_map_edge and siting.route.end is End.EDGE:
            siting.warn_past_map_edge(
                f"Past it, a Qualified Worker waits at least {distance_m} m from the obstruction."
            )
        else:
            siting.warn_cut_short(Item.QUALIFIED_WORKER, None, 0)


def _tunnel_within_reach(route: Route) -> tuple[str, int, int] | None:
    """A tunnel that opens within 500 m: its name, and the distances to both openings.

    Several that open within 500 m, or lie end to end, count as one.
    """
    tunnels = list(route.meets(Kind.TUNNEL, 0, STOP_M - 1))
    if not tunnels:
        return None
    far_m = max(met.until_m for met in tunnels)
    while (further_m := max(m.until_m for m in route.meets(Kind.TUNNEL, 0, far_m + 1))) > far_m:
        far_m = further_m
    return tunnels[0].asset.name, tunnels[0].distance_m, far_m
