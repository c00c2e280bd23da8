"""NP04.P1 to P7: Stop Signs, their warnings, and the points between them."""

from functools import partial

import pytest

from protection.plan import Item
from tests.protection import builder
from tests.protection.builder import (
    DECREASING,
    END_M,
    INCREASING,
    MAIN,
    START_M,
    TWO_WAY,
    branch_into,
    buffer_stop,
    link,
    methods,
    only,
    out,
    past,
    placed,
    points,
    signal,
    signals,
    site,
    spots,
    stretch,
    track,
    warnings,
)

plan_on = partial(builder.plan_on, procedure="np04")


def distances(plan, item):
    return sorted(p["distance_m"] for p in placed(plan, item))


@pytest.mark.parametrize(
    ("distance_m", "sign_m", "held"),
    [
        (99, 500, []),
        (100, 500, []),
        (101, 101, ["S"]),
        (499, 499, ["S"]),
        (500, 500, ["S"]),
        (501, 500, []),
    ],
)
def test_np04_p1_the_stop_sign_stands_at_a_signal_from_101_to_500(distance_m, sign_m, held):
    plan = plan_on(MAIN, signal("S", out(distance_m), "automatic"))
    sign = only(plan, Item.STOP_SIGN)
    assert (sign["distance_m"], sign["rule"]) == (sign_m, "NP04.P1" if held else "NP04.P2")
    assert signals(plan, Item.SIGNAL_AT_STOP) == held
    assert distances(plan, Item.STOP_AHEAD_SIGN) == [sign_m + 3000]


def test_np04_p1_takes_the_signal_that_traffic_meets_first_even_in_a_yard():
    yard = stretch("yard", out(900), END_M)
    plan = plan_on(MAIN, yard, signal("Near", out(150)), signal("Far", out(400)))
    assert signals(plan, Item.STOP_SIGN) == signals(plan, Item.SIGNAL_AT_STOP) == ["Far"]
    assert placed(plan, Item.STOP_AHEAD_SIGN) == []


@pytest.mark.parametrize(
    ("from_m", "to_m", "sign_m", "ahead"),
    [
        *((out(49), END_M, 500, [3500]), (out(50), END_M, 50, []), (out(51), END_M, 50, [])),
        *((out(900), out(1), 500, [3500]), (out(900), START_M, 50, [])),
    ],
)
def test_np04_p2_and_p3_a_yard_must_hold_both_the_work_and_the_sign(from_m, to_m, sign_m, ahead):
    plan = plan_on(MAIN, stretch("yard", from_m, to_m))
    assert distances(plan, Item.STOP_SIGN) == [sign_m]
    assert distances(plan, Item.STOP_AHEAD_SIGN) == ahead


@pytest.mark.parametrize(
    ("from_m", "to_m", "way", "ahead_m", "rule"),
    [
        (out(5000), out(3499), INCREASING, 4500, "NP04.P4"),
        (out(5000), out(3500), INCREASING, 4500, "NP04.P4"),
        (out(5000), out(3501), INCREASING, 3500, "NP04.P3"),
        (START_M, past(900), INCREASING, 4500, "NP04.P4"),
        (START_M + 1, past(900), INCREASING, 3500, "NP04.P3"),
        (out(5000), past(900), DECREASING, 3500, "NP04.P3"),
    ],
)
def test_np04_p4_touching_a_long_warning_stretch_gives_4000(from_m, to_m, way, ahead_m, rule):
    plan = plan_on(MAIN, stretch("long_warning", from_m, to_m, direction=way))
    ahead = only(plan, Item.STOP_AHEAD_SIGN)
    assert (ahead["distance_m"], ahead["rule"]) == (ahead_m, rule)


@pytest.mark.parametrize(
    ("line", "low_m", "high_m"),
    [("MAC", 317_000, 321_000), ("MAC", 281_000, 297_000), ("Newman", 204_000, 215_000)],
)
def test_np04_p4_three_stretches_are_built_in_for_decreasing_traffic(line, low_m, high_m):
    railway = track("Main", 0, 400_000, builder.BOTH, line)
    for end_m, ahead_m in (
        (low_m - 3501, 3500),
        (low_m - 3500, 4500),
        (high_m, 4500),
        (high_m + 1, 3500),
    ):
        plan = plan_on(railway, worksites=[site(end_m - 100, end_m)])
        found = {p["facing"]: p["distance_m"] for p in placed(plan, Item.STOP_AHEAD_SIGN)}
        assert found == {"increasing": 3500, "decreasing": ahead_m}


@pytest.mark.parametrize(
    ("distance_m", "is_clamped"), [(-100, True), (499, True), (500, True), (501, False)]
)
def test_np04_p5_points_that_join_inside_the_stop_sign_are_clamped(distance_m, is_clamped):
    plan = plan_on(MAIN, *branch_into(out(distance_m)))
    clamps = [(p["points"], p["track"], p["rule"]) for p in placed(plan, Item.POINTS_CLIP)]
    assert clamps == [("7", "Main", "NP04.P5")] * is_clamped
    assert spots(plan, Item.STOP_SIGN) == [("Main", out(500))]
    assert len(plan["approaches"]) == (1 if is_clamped else 2)
    assert [inside["name"] for inside in plan["points_inside"]] == ["7"] * is_clamped


def test_np04_p5_leaves_points_that_join_outside_a_sign_at_a_signal():
    plan = plan_on(MAIN, signal("S", out(200)), *branch_into(out(300)))
    assert placed(plan, Item.POINTS_CLIP) == []
    assert methods(plan) == ["sign_at_signal"] * 2


def test_np04_p5_work_on_a_siding_is_shut_off_by_its_points_alone():
    siding = [track("Siding", 0, 400, builder.BOTH), buffer_stop(400, "Siding")]
    turnout = points("7", ("Main", 5000), ("Siding", 0))
    plan = plan_on(MAIN, *siding, turnout, worksites=[site(100, 200, "Siding")])
    assert (only(plan, Item.POINTS_CLIP)["points"], plan["approaches"]) == ("7", [])


def test_points_that_only_lead_away_are_listed_as_inside_and_not_clamped():
    plan = plan_on(MAIN, track("Spur"), points("9", ("Main", out(200)), ("Spur", 0)))
    assert plan["points_inside"] == [{"name": "9", "track": "Main", "km": "9.800"}]
    assert placed(plan, Item.POINTS_CLIP) == []


def test_np04_p6_a_stop_ahead_sign_before_points_carries_an_arrow():
    plan = plan_on(MAIN, *branch_into(out(1000)))
    arrows = {p["track"]: p["arrow"] for p in placed(plan, Item.STOP_AHEAD_SIGN)}
    assert arrows == {"Main": False, "Branch": True}


def test_np04_p6_a_join_is_no_reason_for_an_arrow():
    tracks = [track("Main", 9000), track("Old", 0, 5000)]
    plan = plan_on(*tracks, link("join", "J", ("Old", 5000), ("Main", 9000)))
    ahead = only(plan, Item.STOP_AHEAD_SIGN)
    assert (ahead["track"], ahead["km"], ahead["arrow"]) == ("Old", "2.500", False)


def test_np04_p7_each_worksite_has_a_shorting_device_at_its_lower_kilometre():
    plan = plan_on(TWO_WAY, worksites=[site(), site(11_100, 11_000)])
    assert spots(plan, Item.SHORTING_DEVICE) == [("Main", START_M), ("Main", 11_000)]
    assert {p["rule"] for p in placed(plan, Item.SHORTING_DEVICE)} == {"NP04.P7"}


@pytest.mark.parametrize(
    ("length_m", "signs", "ahead", "code"),
    [
        *((499, [], [], "dead_end"), (500, [500], [], "reduced_distance")),
        *((501, [500], [501], "reduced_distance"), (3499, [500], [3499], "reduced_distance")),
        *((3500, [500], [3500], None), (3501, [500], [3500], None)),
    ],
)
def test_gen_p6_signs_stop_at_a_buffer_stop(length_m, signs, ahead, code):
    plan = plan_on(MAIN, buffer_stop(out(length_m)))
    assert (distances(plan, Item.STOP_SIGN), distances(plan, Item.STOP_AHEAD_SIGN)) == (
        signs,
        ahead,
    )
    assert warnings(plan) == ({(code, "GEN.P6")} if code else set())


def test_gen_p7_a_sign_past_the_edge_of_the_map_is_refused():
    assert builder.refusal_on(track("Main", out(3499)), procedure="np04").rule == "GEN.P7"
    assert distances(plan_on(track("Main", out(3500))), Item.STOP_AHEAD_SIGN) == [3500]


def test_np04_p5_two_sets_of_points_at_one_metre_each_get_a_clamp():
    plan = plan_on(
        MAIN, *branch_into(out(100)), *branch_into(out(100), name="Spur", points_name="8")
    )
    assert sorted(p["points"] for p in placed(plan, Item.POINTS_CLIP)) == ["7", "8"]


def test_np04_p6_another_worksite_on_the_signs_track_does_not_remove_its_arrow():
    branch = [
        track("Branch", 0, 9000, builder.BOTH),
        points("7", ("Branch", 9000), ("Main", out(1000))),
    ]
    plan = plan_on(
        MAIN, *branch, buffer_stop(0, "Branch"), worksites=[site(), site(1000, 1100, "Branch")]
    )
    assert [p["km"] for p in placed(plan, Item.STOP_AHEAD_SIGN) if p["arrow"]] == ["6.500"]
