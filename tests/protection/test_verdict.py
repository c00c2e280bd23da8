"""The pure function, on pictures that no procedure's steps have shaped."""

from contextlib import suppress
from dataclasses import replace

import pytest

from network.assets import Span
from network.railway import Railway
from protection.document import plan_document, spans_of
from protection.plan import PlanRefusedError
from protection.request import PROCEDURES
from protection.verdict import Barrier, BarrierState, Cause, Movement, People, Picture, exposures
from protection.verdict.barriers import barriers_of, lie_of, runs_either_way, track_relied_on
from protection.verdict.routes import walk, walker_among, ways_out
from protection.walk import Setting
from tests.protection.builder import (
    DECREASING,
    INCREASING,
    MAIN,
    buffer_stop,
    points,
    signal,
    site,
    spur,
    track,
)
from tests.protection.random_railways import SEEDS, generate

WORK = Span("Main", 10_000, 10_200)
CROSSOVER = points("X", ("Other", 12_000), ("Main", 11_950), way=DECREASING)
BOOKINGS = [code for code in PROCEDURES if code != "npr720"]


def stop(m, facing=INCREASING, on="Main", **more):
    return Barrier((on, m), f"Stop at {m}", on, m, facing, **more)


def clip(link, lie):
    return stop(link.m, on=link.track, points=link, lie=lie)


def found(*assets, barriers, held=(WORK,), **more):
    picture = Picture(Railway("Test", assets), [People("A", [WORK], barriers, held)], **more)
    return [(one.cause, one.reason) for one in exposures(picture)]


def causes(*assets, **picture):
    return [cause for cause, _ in found(*assets, **picture)]


def test_a_barrier_counts_only_in_place_before_the_work_and_facing_the_traffic():
    assert causes(MAIN, barriers=[stop(9500)]) == []
    assert causes(MAIN, barriers=[stop(9500, DECREASING)]) == [Cause.ROUTE_OPEN]
    assert causes(MAIN, barriers=[stop(10_500)]) == [Cause.ROUTE_OPEN]
    assert causes(MAIN, barriers=[stop(9500, state=BarrierState.OPEN)]) == [Cause.BARRIER_OPEN]
    missing = stop(9500, state=BarrierState.NOT_PLACED)
    assert causes(MAIN, barriers=[missing]) == [Cause.BARRIER_MISSING]


def test_points_behind_a_barrier_are_a_way_in_unless_they_are_clipped():
    link = points("P", ("Loop", 5000), ("Main", 9800))
    railway = (MAIN, track("Loop", 0, 5000), link)
    assert found(*railway, barriers=[stop(9500)]) == [
        (Cause.ROUTE_OPEN, "Nothing stops traffic that comes from Loop 0.000 km.")
    ]
    assert causes(*railway, barriers=[stop(9500), clip(link, Setting.STRAIGHT)]) == []


def test_a_dead_end_is_closed_only_where_it_is_held():
    railway = (track("Main", 9900), buffer_stop(9900))
    assert causes(*railway, barriers=[]) == [Cause.ROUTE_OPEN]
    assert causes(*railway, barriers=[], held=[Span("Main", 9900, 10_200)]) == []


def test_a_movement_exposes_only_those_on_its_path():
    def with_path(to_m):
        moving = [Movement("W1 is moving.", [Span("Main", 9000, to_m)])]
        return causes(MAIN, barriers=[stop(9500)], movements=moving)

    assert (with_path(9999), with_path(10_000)) == ([], [Cause.MOVEMENT])


def test_anyones_clip_that_sends_traffic_the_wrong_way_exposes_those_in_its_way():
    railway = (MAIN, track("Other", way=DECREASING), CROSSOVER)
    turned = [clip(CROSSOVER, Setting.LINK)]
    assert found(*railway, barriers=[stop(9500)], other_clips=turned) == [
        (Cause.ROUTE_OPEN, "Points X send traffic toward the work, the wrong way.")
    ], "GEN.33"
    assert (
        causes(*railway, barriers=[stop(9500), stop(11_000, DECREASING)], other_clips=turned) == []
    )
    straight = [clip(CROSSOVER, Setting.STRAIGHT)]
    assert causes(*railway, barriers=[stop(9500)], other_clips=straight) == []


def test_points_that_two_plans_hold_different_ways_protect_neither():
    link = points("P", ("Main", 9000), ("Branch", 0))
    railway = (MAIN, track("Branch"), link)
    own, other = clip(link, Setting.LINK), clip(link, Setting.STRAIGHT)
    assert causes(*railway, barriers=[own]) == []
    assert causes(*railway, barriers=[own], other_clips=[other]) == [Cause.ROUTE_OPEN]


def test_a_track_that_has_left_the_map_is_unknown_and_so_not_protected():
    assert causes(track("Elsewhere"), barriers=[stop(9500)]) == [Cause.ROUTE_OPEN]


def test_a_toa_relies_on_all_the_track_back_to_its_signal():
    railway = Railway("Test", [MAIN, signal("S2", 2000)])
    request = {"procedure": "npr701", "worksites": [site(10_000, 10_200)]}
    plan = plan_document(railway, {**request, "limits": [site(9000, 11_000)]})
    assert track_relied_on(railway, plan) == [Span("Main", 2000, 11_000)]


@pytest.mark.parametrize("seed", SEEDS)
def test_every_plan_protects_once_placed_and_needs_each_of_its_last_barriers(seed):
    assets, request = generate(seed)
    railway, plans = Railway("Test", assets), []
    clipped = [one.name for one in assets if one.name == "X0"]
    for procedure in BOOKINGS:
        for clips in ([], clipped):
            with suppress(PlanRefusedError):
                said = {"procedure": procedure, "worksites": request["worksites"]}
                plans.append(plan_document(railway, {**said, "clipped_points": clips}))
    assert plans
    for plan in plans:
        places, held = spans_of(plan["stretches"]), spans_of(plan["held"])
        people = People("A", places, barriers_of(railway, plan), held, runs_either_way(plan))
        assert exposures(Picture(railway, [people])) == [], plan["request"]
        assert exposures(Picture(railway, [replace(people, barriers=[])])), plan["request"]


def test_a_clips_lie_is_read_from_its_explanation_only_if_the_plan_has_no_other():
    why = "GEN.P2 puts it there: points 9 are clipped and locked for {}, closing that way in."
    assert lie_of({"lie": "turnout", "why": "It was moved."}) is Setting.LINK
    assert lie_of({"lie": "straight", "why": why.format("the turnout")}) is Setting.STRAIGHT
    assert lie_of({"why": why.format("the turnout")}) is Setting.LINK
    assert lie_of({"why": why.format("the straight")}) is Setting.STRAIGHT


def test_an_outer_is_a_barrier_only_where_it_shows_stop():
    def items(*assets):
        railway = Railway("Test", [MAIN, *assets])
        plan = plan_document(railway, {"procedure": "npr702", "worksites": [site()]})
        return {barrier.key[0] for barrier in barriers_of(railway, plan)}

    assert items() == {"inner_handsignaller"}
    assert "outer_handsignaller" in items(signal("S", 8000))


def test_a_clip_is_a_barrier_on_the_points_that_it_names():
    railway = Railway("Test", [MAIN, *spur(9800, "8"), *spur(9800, "9")])
    for name in "89":
        asked = {"procedure": "npr702", "worksites": [site()], "clipped_points": [name]}
        (barrier,) = barriers_of(railway, plan_document(railway, asked))
        assert (barrier.points.name, barrier.lie) == (name, Setting.LINK)


def test_a_route_ends_at_the_nearest_of_two_barriers():
    barriers = [stop(9000), stop(9500)]
    walker = walker_among(Railway("Test", [MAIN]), [WORK], barriers, any_direction=False)
    assert [one.span for one in walk(walker, ways_out(walker), barriers)] == [
        Span("Main", 9500, 10_000)
    ]
