"""NPR720.P1 to P4: track signals before an obstruction, tunnels, and the pilot."""

from functools import partial

import pytest

from protection.plan import Item
from tests.protection import builder
from tests.protection.builder import (
    END_M,
    MAIN,
    TWO_WAY,
    buffer_stop,
    link,
    methods,
    only,
    out,
    placed,
    platform,
    site,
    spans,
    stretch,
    track,
    warnings,
)

plan_on = partial(builder.plan_on, procedure="npr720")


def groups(plan, way="increasing"):
    found = placed(plan, Item.TRACK_SIGNALS)
    return sorted((p["distance_m"], p["track_signals"]) for p in found if p["facing"] == way)


def tunnel(near_m, far_m, **cells):
    return stretch("tunnel", out(near_m), out(far_m), **cells)


def test_npr720_p1_three_at_500_and_two_2500_further_on_each_approach():
    plan = plan_on(TWO_WAY)
    assert groups(plan) == groups(plan, "decreasing") == [(500, 3), (3000, 2)]
    assert {p["rule"] for p in placed(plan, Item.TRACK_SIGNALS)} == {"NPR720.P1"}
    assert spans(plan["held"]) == [("Main", out(3000), END_M + 3000)]


@pytest.mark.parametrize(
    ("near_m", "far_m", "expected"),
    [
        (499, 700, [(498, 3), (701, 3), (3201, 2)]),
        (100, 498, [(99, 3), (500, 3), (3000, 2)]),
        (100, 499, [(99, 3), (500, 3), (3000, 2)]),
        (100, 500, [(99, 3), (501, 3), (3001, 2)]),
        (22, 300, [(21, 3), (500, 3), (3000, 2)]),
        (21, 300, [(500, 3), (3000, 2)]),
        (-500, 7000, [(7001, 3), (9501, 2)]),
    ],
)
def test_npr720_p2_a_near_tunnel_has_a_group_at_each_opening(near_m, far_m, expected):
    plan = plan_on(MAIN, tunnel(near_m, far_m))
    assert (methods(plan), groups(plan)) == (["obstruction_tunnel"], expected)
    assert {p["rule"] for p in placed(plan, Item.TRACK_SIGNALS)} == {"NPR720.P2"}


@pytest.mark.parametrize(("near_m", "first_m"), [(500, 701), (501, 500)])
def test_npr720_p2_is_not_for_a_tunnel_500_or_more_out(near_m, first_m):
    plan = plan_on(MAIN, tunnel(near_m, 700))
    assert (methods(plan), groups(plan)) == (["obstruction"], [(first_m, 3), (first_m + 2500, 2)])


def test_npr720_p2_follows_a_tunnel_across_a_join():
    tracks = [track("Main", out(300)), track("Old", 0, 9000)]
    bores = [tunnel(100, 300), stretch("tunnel", 7000, 9000, on="Old")]
    plan = plan_on(*tracks, *bores, link("join", "J", ("Old", 9000), ("Main", out(300))))
    assert groups(plan) == [(99, 3), (2301, 3), (4801, 2)]


def test_npr720_p2_a_tunnel_that_runs_to_a_buffer_stop_still_gets_its_far_group():
    plan = plan_on(MAIN, tunnel(100, 900), buffer_stop(out(900)))
    assert groups(plan) == [(99, 3), (900, 3)]
    assert warnings(plan) == {("confined_place", "GEN.P4"), ("reduced_distance", "GEN.P6")}


def test_npr720_p3_every_group_keeps_off_platforms_and_out_of_cuttings():
    """NPR720.P3"""
    places = [
        platform(out(150), out(200)),
        tunnel(210, 300),
        stretch("cutting", out(480), out(600)),
    ]
    assert groups(plan_on(MAIN, *places)) == [(129, 3), (601, 3), (3101, 2)]


def test_npr720_p4_help_from_the_wrong_direction_makes_that_side_an_approach():
    assert groups(plan_on(MAIN), "decreasing") == []
    plan = plan_on(MAIN, assistance_direction="decreasing")
    assert groups(plan) == groups(plan, "decreasing") == [(500, 3), (3000, 2)]
    pilot = only(plan, Item.QUALIFIED_WORKER)
    assert (pilot["km"], pilot["facing"], pilot["rule"]) == ("10.721", "decreasing", "NPR720.P4")


@pytest.mark.parametrize(("group_m", "pilot_m"), [(519, 540), (520, 541), (521, 500)])
def test_npr720_p4_the_pilot_is_more_than_20_m_from_the_track_signals(group_m, pilot_m):
    cutting = stretch("cutting", out(400), out(group_m - 1))
    plan = plan_on(MAIN, cutting, assistance_direction="increasing")
    assert groups(plan)[0] == (group_m, 3)
    assert only(plan, Item.QUALIFIED_WORKER)["distance_m"] == pilot_m


@pytest.mark.parametrize(("second_m", "count"), [(12_000, 2), (20_000, 4)])
def test_obstructions_are_one_only_where_one_lies_in_the_others_protection(second_m, count):
    assert len(groups(plan_on(MAIN, worksites=[site(), site(second_m, second_m + 9)]))) == count


def test_npr720_p4_help_may_reach_a_loop_against_the_main_lines_direction():
    loop = [
        track("Loop", 0, 900, builder.BOTH),
        builder.points("1", ("Main", 9000), ("Loop", 0)),
        builder.points("2", ("Loop", 900), ("Main", 9900)),
    ]
    plan = plan_on(
        MAIN, *loop, worksites=[site(500, 700, "Loop")], assistance_direction="decreasing"
    )
    assert groups(plan, "decreasing") == [(500, 3), (3000, 2)]
    assert only(plan, Item.QUALIFIED_WORKER)["km"] == "10.221"
