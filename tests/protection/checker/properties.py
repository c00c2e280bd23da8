"""What must be true of every plan. Each returns its complaints about one case."""

import random
from dataclasses import dataclass
from functools import cache

from network.assets import Kind, Span, merge_spans
from network.kilometres import format_km, parse_km
from network.railway import Railway
from protection.checker import check_plan
from protection.document import draft_document, placements_of, spans_of
from protection.plan import PlanRefusedError
from tests.protection.builder import site
from tests.protection.checker.naive import meets_protection, routes_into
from tests.protection.checker.railways import MIRROR_M, PROCEDURES, Layout, mirrored, split
from tests.protection.checker.running import trains_into_the_work


@dataclass
class Case:
    seed: int
    assets: list
    railway: Railway
    asked: dict
    plan: dict | None

    def rejects(self, placements):
        plan = {**self.plan, "approaches": [], "other_placements": placements}
        return bool(check_plan(self.railway, self.asked, plan))


def drafted(railway, asked):
    try:
        return draft_document(railway, asked)
    except PlanRefusedError:
        return None


@cache
def _generated(seed):
    layout = Layout(seed)
    requests = {one: layout.request(one) for one in PROCEDURES}
    return layout.assets, Railway("Testland", layout.assets), requests


def case_of(seed, procedure):
    assets, railway, requests = _generated(seed)
    asked = requests[procedure]
    return Case(seed, assets, railway, asked, drafted(railway, asked))


def is_accepted(case):
    return check_plan(case.railway, case.asked, case.plan)


def every_route_is_protected(case):
    routes = routes_into(case.railway, case.asked, case.plan)
    return [route for route in routes if not meets_protection(route, case.plan)]


def no_train_runs_into_the_work(case):
    return trains_into_the_work(case.railway, case.asked, case.plan)


def required(case):
    """A few placements, drawn from those that nothing else in the plan may lawfully replace."""
    placements = placements_of(case.plan)
    drawn = random.Random(case.seed).sample(placements, min(len(placements), 4))
    return [p for p in drawn if not _has_stand_in(case, p, placements)]


def _has_stand_in(case, placement, placements):
    item, others = placement["item"], [p for p in placements if p is not placement]
    stretches = spans_of(case.plan["stretches"])
    if item == "clearance_sign":
        return any(other["item"].startswith("clearance") for other in others)
    if item == "shorting_device":
        worksites = spans_of(case.asked["worksites"])
        return len(merge_spans(worksites)) < len(worksites)
    if item == "points_clip":
        # Without it two stretches may be protected as one, or the link's other clip may do.
        return len(stretches) > 1 or any(p["points"] == placement["points"] for p in others)
    # Points set away further out close the route, whatever stands between them and the work.
    if case.asked.get("clipped_points"):
        return True
    if item == "qualified_worker" and any(other["item"] == item for other in others):
        return True
    if placement["signal"] and case.railway.on(_spot(placement), Kind.STAFF_HUT):
        return True
    # The planner posts these for points amid the work too, which is more than the rules ask.
    if item in ("clearance_handsignaller", "qualified_worker"):
        return any(case.railway.on(stretch, Kind.POINTS) for stretch in stretches)
    return _meets_another_approach(case, placement, others)


def _spot(placement):
    m = parse_km(placement["km"])
    return Span(placement["track"], m, m)


def _meets_another_approach(case, placement, others):
    """What one approach needs may serve another that passes it, if by another method."""
    approaches = case.plan["approaches"]
    own = [way for way in approaches if placement in way["placements"]]
    mixed = {
        (way["track"], way["direction"])
        for way in own
        for other in approaches
        if (way["track"], way["direction"]) == (other["track"], other["direction"])
        and way["method"] != other["method"]
    }
    foreign = [
        (p["track"], parse_km(p["km"]))
        for p in others
        if p["track_signals"] and not (own and all(p in way["placements"] for way in own))
    ]
    spot = _spot(placement)
    routes = routes_into(case.railway, case.asked, case.plan)
    nearby = [span for route in routes if any(map(spot.overlaps, route)) for span in route]
    nearby += case.railway.around(spot, 500)
    return bool(mixed) or any(span.contains(*there) for span in nearby for there in foreign)


def nothing_can_be_removed(case):
    placements = placements_of(case.plan)
    return [p for p in required(case) if not case.rejects([o for o in placements if o is not p])]


def nothing_can_leave_its_band(case):
    """Each goes a metre nearer than its band allows, and then further out than any band runs."""
    placements, accepted = placements_of(case.plan), []
    for placement in required(case):
        for m in _outside_band(case, placement):
            moved = {**placement, "km": format_km(m)}
            if not case.rejects([moved if other is placement else other for other in placements]):
                accepted.append((placement, m))
    return accepted


def _outside_band(case, placement):
    m, item = parse_km(placement["km"]), placement["item"]
    if placement["signal"] or placement["points"] or placement["hut"]:
        return [m - 1, m + 1]
    if item == "shorting_device":
        worksites = [s for s in spans_of(case.asked["worksites"]) if s.track == placement["track"]]
        return [min(s.from_m for s in worksites) - 1, max(s.to_m for s in worksites) + 1]
    if placement["distance_m"] is None or placement["facing"] == "both":
        return []
    inward = 1 if placement["facing"] == "increasing" else -1
    if item == "clearance_sign":
        return [m - inward, m + 501 * inward]
    if item == "qualified_worker":
        return [m + (placement["distance_m"] - 499) * inward]
    if item.startswith("stop_"):
        return [m - 1, m + 1]
    if item == "additional_handsignaller":
        return [m - inward, m + 501 * inward]
    return [m + inward, m - 501 * inward]


def _outline(plan, place=lambda track, m: (track, m)):
    """Less what a rule places by kilometre: the lower end, and midway rounded down."""
    return plan and (
        sorted(
            (p["item"], *place(p["track"], parse_km(p["km"])), p["track_signals"])
            for p in placements_of(plan)
            if p["rule"] not in ("NP04.P7", "NPR701.P4")
        ),
        sorted({warning["code"] for warning in plan["warnings"]}),
    )


def _moved(asked, move):
    fields = [field for field in ("worksites", "limits", "stabled") if field in asked]
    return asked | {field: [move(span) for span in spans_of(asked[field])] for field in fields}


def _differences(case, railway, asked, place):
    plan = drafted(railway, asked)
    if (outline := _outline(plan, place)) != _outline(case.plan):
        return [outline, _outline(case.plan)]
    return check_plan(railway, asked, plan)


def mirroring_mirrors_the_plan(case):
    asked = _moved(case.asked, lambda s: site(MIRROR_M - s.from_m, MIRROR_M - s.to_m, s.track))
    if way := asked.get("assistance_direction"):
        asked["assistance_direction"] = "increasing" if way == "decreasing" else "decreasing"
    railway = Railway("Testland", map(mirrored, case.assets))
    return _differences(case, railway, asked, lambda track, m: (track, MIRROR_M - m))


def a_join_changes_nothing(case):
    """The join is near the work but not amid it, since a request names worksites by track."""
    spans = [s for f in ("worksites", "limits", "stabled") for s in spans_of(case.asked.get(f, []))]
    name, dice = spans[0].track, random.Random(case.seed)
    ends = [m for span in spans if span.track == name for m in (span.from_m, span.to_m)]
    step_m = dice.randint(1, dice.choice((600, 3500)))
    at_m = dice.choice((min(ends) - step_m, max(ends) + step_m))
    spot, extent = Span(name, at_m, at_m), case.railway.extent(name)
    if not extent.from_m < at_m < extent.to_m or case.railway.on(spot, Kind.POINTS, Kind.CROSSING):
        return []

    def renamed(span):
        is_east = span.track == name and span.from_m > at_m
        return site(span.from_m, span.to_m, f"{name} East" if is_east else span.track)

    railway, asked = (
        Railway("Testland", split(case.assets, name, at_m)),
        _moved(case.asked, renamed),
    )
    return _differences(case, railway, asked, lambda track, m: (track.removesuffix(" East"), m))


PROPERTIES = (
    is_accepted,
    every_route_is_protected,
    no_train_runs_into_the_work,
    nothing_can_be_removed,
    nothing_can_leave_its_band,
    mirroring_mirrors_the_plan,
    a_join_changes_nothing,
)
