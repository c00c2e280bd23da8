"""Work out the protection for a request: every way in, by its procedure's rules."""

from dataclasses import replace

from network.assets import Direction, Kind, merge_spans
from network.railway import Railway
from protection.clips import safe_advice, secure_points, worth_clipping
from protection.crowding import crowded_posts, narrow_bands
from protection.forced_routes import ForcedRoutes
from protection.job import Job
from protection.moves import Moves
from protection.plan import Approach, Item, Placement, Plan, PlanRefusedError, in_placing_order
from protection.plan_request import PlanRequest
from protection.procedures import RULES
from protection.procedures.base import COMMON_OPTIONS, Rules
from protection.request import OPTIONS
from protection.route import WorksitesMeetError
from protection.stretches import as_stretches, join_along, join_through
from protection.walk import Setting


def make_plan(railway: Railway, request: PlanRequest) -> Plan:
    rules = _rules_for(request)
    stretches = as_stretches(railway, rules.work_spans(request))
    unclipped = Job(railway, request, stretches, rules.any_direction(request))
    wider = rules(unclipped).wider_job()
    settings, clips = secure_points(unclipped, wider)
    job = replace(unclipped, stretches=join_through(stretches, settings), clips=settings)
    while True:
        try:
            plan, laid_by = _lay_out(rules, job, clips)
        except WorksitesMeetError as meeting:
            job = replace(job, stretches=join_along(railway, job.stretches, meeting.route))
            continue
        crowded = [post for post in crowded_posts(railway, plan) if post not in job.posts]
        if not crowded:
            break
        job = replace(job, posts=(*job.posts, *crowded))
    if request.method and all(approach.method != request.method for approach in plan.approaches):
        message = f"The method {request.method} fits no approach to this worksite."
        raise PlanRefusedError(rules.methods[request.method], message, "method")
    _settle(plan, laid_by)
    at_stop = [p.signal for p in plan.placements if p.item is Item.SIGNAL_AT_STOP and p.signal]
    held = at_stop if rules.shuts_traffic_out else []
    ForcedRoutes(railway, laid_by.job.clips, held).require_right_direction()
    advice = worth_clipping(laid_by.surveys)
    plan.worth_clipping = safe_advice(advice, unclipped, wider, laid_by.job.clips)
    return plan


def _rules_for(request: PlanRequest) -> type[Rules]:
    rules = RULES[request.procedure]
    for option in OPTIONS:
        if getattr(request, option) and option not in (*COMMON_OPTIONS, *rules.options):
            message = f"Fourfoot takes no {option} when it plans {rules.title}. Leave it out."
            raise PlanRefusedError(None, message, option)
    if not request.worksites and not request.limits:
        raise PlanRefusedError(None, "worksites must list at least one worksite.", "worksites")
    if request.method and request.method not in rules.methods:
        raise PlanRefusedError(None, f"method must be one of {', '.join(rules.methods)}.", "method")
    if request.method and not request.reason:
        message = f"Choosing {request.method} needs a reason. Give one, or leave the method out."
        raise PlanRefusedError(rules.methods[request.method], message, "reason")
    return rules


def _lay_out(procedure: type[Rules], job: Job, clips: list[Placement]) -> tuple[Plan, Rules]:
    rules = procedure(job)
    while clamps := rules.clamp_points():
        job = replace(job, clips=job.clips | dict.fromkeys(clamps, Setting.STRAIGHT))
        rules, clips = procedure(job), [*clips, *clamps.values()]
    surveys = rules.surveys
    plan = Plan(job.spans, other_placements=list(clips))
    layouts = {route: layout for found in surveys for route, layout in found.answers.items()}
    for route, layout in layouts.items():
        rules.complete(route, layout)
    shared = _shared([p for layout in layouts.values() for p in layout.placements])
    approaches: dict[tuple[Direction, frozenset[Placement]], Approach] = {}
    for route, layout in layouts.items():
        placements = tuple(in_placing_order([shared[p] for p in layout.placements]))
        approach = Approach(route.entry.track, route.direction, layout.method, placements)
        if placements:
            approaches.setdefault((route.direction, frozenset(placements)), approach)
        plan.warnings += layout.warnings
    plan.approaches = sorted(approaches.values(), key=_listing_order)
    rules.finish(plan)
    served = {p for approach in plan.approaches for p in approach.placements}
    plan.other_placements = [p for p in in_placing_order(plan.other_placements) if p not in served]
    return plan, rules


def _settle(plan: Plan, rules: Rules) -> None:
    """Makes the officer's moves, then works out whatever depends on where things stand."""
    narrow_bands(rules.job.railway, plan)
    moves = Moves(rules.job, rules.surveys, plan, huts=Kind.STAFF_HUT in rules.watch.kinds)
    moves.warn_again(rules.gap)
    rules.measure(plan, moves)
    plan.warnings = list(dict.fromkeys(plan.warnings))
    approaches = moves.track_within(lambda route, layout: layout.held_m(route.length_m), *Item)
    plan.held = plan.limits or merge_spans(plan.stretches + approaches + plan.held)


def _shared(placements: list[Placement]) -> dict[Placement, Placement]:
    """Merges equal placements. One that serves several routes keeps the band common to them all."""
    shared: dict[Placement, Placement] = {}
    for placement in placements:
        first = shared.setdefault(placement, placement)
        if placement.arrow:
            first = shared[placement] = replace(first, arrow=True)
        if first.band != placement.band:
            both = (a.within(b) for a in first.band for b in placement.band if a.overlaps(b))
            shared[placement] = replace(first, band=tuple(both))
    return shared


def _listing_order(approach: Approach) -> tuple[object, ...]:
    spots = [(p.track, p.m) for p in approach.placements]
    return (approach.track, -approach.direction.sign, spots)
