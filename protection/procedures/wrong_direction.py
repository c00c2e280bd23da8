"""A TWA shares its track with a track vehicle that runs the wrong way (NPR702.W14, ANPR702.W8)."""

from math import inf

from protection.job import Job
from protection.plan import Item, Layout, Plan
from protection.route import Route, Watch
from protection.siting import Siting

NEAR_M = 500
FAR_M = 1000


def protect_wrong_direction(job: Job, plan: Plan, rule: str) -> None:
    """Track signals on every way in that no inner Handsignaller covers."""
    inners = [p for p in plan.placements if p.item is Item.INNER]

    def protect(route: Route) -> Layout:
        siting = Siting(route, "", rule)
        if not route.is_usable:
            why = f"a track vehicle may come the wrong way, so they lie {NEAR_M} to {FAR_M} m out"
            if not siting.group(Item.TRACK_SIGNALS, 3, NEAR_M, FAR_M, why):
                return siting.dead_end()
        elif route.end is None:
            leg = route.pieces[-1].leg
            if not any(leg.span.overlaps(p.spot) and p.facing is not leg.way for p in inners):
                route.look_past(inf)
        return siting.layout

    if job.any_direction:
        return
    for stretch in job.stretches:
        found = job.either_way.ask_approaches(stretch, Watch(), protect)
        plan.held += found.track_within(lambda route, layout: layout.held_m(route.length_m))
        for layout in found.answers.values():
            plan.other_placements += layout.placements
            plan.warnings += layout.warnings
