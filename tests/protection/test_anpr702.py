"""ANPR702.P1 to P10: where its ranges and methods differ from NPR 702's."""

from functools import partial

import pytest

from protection.plan import Item
from tests.protection import builder
from tests.protection.builder import (
    MAIN,
    methods,
    only,
    out,
    past,
    platform,
    signal,
    signals,
    spot,
    spots,
    warnings,
)

plan_on = partial(builder.plan_on, MAIN, procedure="anpr702")
ALONE = "handsignallers_only"


def hut(distance_m, name="Birch"):
    return spot("staff_hut", out(distance_m), name)


@pytest.mark.parametrize(
    ("distance_m", "method", "rule"),
    [
        *((499, ALONE, "P6"), (500, ALONE, "P6"), (501, "signal_inner", "P1")),
        *((999, "signal_inner", "P1"), (1000, "signal_outer", "P4"), (1001, "signal_outer", "P4")),
        *((3499, "signal_outer", "P4"), (3500, ALONE, "P6"), (3501, ALONE, "P6")),
    ],
)
def test_anpr702_p1_and_p4_a_signals_distance_decides_the_method(distance_m, method, rule):
    plan = plan_on(signal("S", out(distance_m)))
    assert methods(plan) == [method]
    assert only(plan, Item.INNER)["rule"] == f"ANPR702.{rule}"


@pytest.mark.parametrize(
    ("distance_m", "method"), [(499, "two_signals"), (500, "two_signals"), (501, "signal_inner")]
)
def test_anpr702_p2_two_controlled_signals_reach_to_500_itself(distance_m, method):
    plan = plan_on(signal("A", out(distance_m)), signal("B", out(200)))
    assert methods(plan) == [method]
    assert signals(plan, Item.INNER) == ["A"]


@pytest.mark.parametrize(
    ("distance_m", "method"),
    [
        *((499, ALONE), (500, "hut_inner"), (501, "hut_inner"), (999, "hut_inner")),
        *((1000, "hut_inner"), (1001, "hut_outer"), (3499, "hut_outer"), (3500, ALONE)),
        (3501, ALONE),
    ],
)
def test_anpr702_p3_and_p5_a_huts_distance_decides_the_method(distance_m, method):
    assert methods(plan_on(hut(distance_m))) == [method]


def test_anpr702_p3_the_inner_is_at_the_nearest_hut_and_comes_before_a_far_signal():
    plan = plan_on(hut(600, "Near"), hut(900, "Far"), signal("S", out(2000)))
    inner = only(plan, Item.INNER)
    assert (inner["hut"], inner["signal"], inner["track_signals"]) == ("Near", None, 3)
    assert (inner["rule"], spots(plan, Item.SIGNAL_AT_STOP)) == ("ANPR702.P3", [])


def test_anpr702_p4_a_far_signal_comes_before_a_far_hut():
    assert methods(plan_on(hut(1500), signal("S", out(3000)))) == ["signal_outer"]


@pytest.mark.parametrize(
    ("distance_m", "inner_m", "is_reduced"),
    [(2999, 500, True), (3000, 500, False), (3001, 501, False)],
)
def test_anpr702_p5_the_inner_is_within_2500_of_the_hut(distance_m, inner_m, is_reduced):
    plan = plan_on(hut(distance_m))
    assert only(plan, Item.OUTER)["hut"] == "Birch"
    assert spots(plan, Item.INNER) == [("Main", out(inner_m))]
    assert (("reduced_distance", "ANPR702.P5") in warnings(plan)) is is_reduced


@pytest.mark.parametrize(("gap_m", "is_outside"), [(2999, False), (3000, False), (3001, True)])
def test_anpr702_p6_the_outers_band_ends_3000_beyond_the_inner(gap_m, is_outside):
    plan = plan_on(platform(out(2900), out(500 + gap_m - 21)))
    assert spots(plan, Item.OUTER) == [("Main", out(500 + gap_m))]
    assert only(plan, Item.OUTER)["rule"] == "ANPR702.P6"
    assert (("outside_band", "GEN.P5") in warnings(plan)) is is_outside


def test_anpr702_p7_an_affected_signal_is_held_and_staffed():
    plan = plan_on(signal("A", out(200)), affected_signals=["A"])
    assert signals(plan, Item.SIGNAL_AT_STOP) == ["A"]
    assert only(plan, Item.AFFECTED)["rule"] == "ANPR702.P7"


@pytest.mark.parametrize(
    ("type_", "affected", "rules"),
    [
        ("controlled", [], []),
        ("controlled", ["S"], ["ANPR702.P9"]),
        ("automatic", [], ["ANPR702.P9"]),
        ("key_switch", [], ["ANPR702.P9"]),
    ],
)
def test_anpr702_p9_a_signal_that_cannot_be_cleared_needs_clearance(type_, affected, rules):
    plan = plan_on(signal("S", out(700), type_), signal("N", past(90)), affected_signals=affected)
    assert [p["rule"] for p in builder.placed(plan, Item.CLEARANCE_HANDSIGNALLER)] == rules


def test_a_key_switch_signal_is_an_ordinary_automatic():
    plan = plan_on(signal("S", out(700), "key_switch"))
    assert only(plan, Item.SIGNAL_AT_STOP)["signal_type"] == "automatic"


@pytest.mark.parametrize("post", [signal("S", out(900)), hut(900)], ids=["signal", "hut"])
def test_anpr702_p10_a_platform_moves_the_track_signals_past_it(post):
    plan = plan_on(post, platform(out(890), out(800)))
    additional = only(plan, Item.ADDITIONAL)
    assert (additional["rule"], additional["distance_m"]) == ("ANPR702.P10", 779)
    assert only(plan, Item.INNER)["track_signals"] == 0


def test_several_worksites_get_no_clearance_sign():
    plan = plan_on(worksites=[builder.site(), builder.site(11_000, 11_100)])
    assert spots(plan, Item.CLEARANCE_SIGN) == []


@pytest.mark.parametrize(
    ("method", "distance_m", "rule"),
    [("two_signals", 501, "ANPR702.P2"), ("signal_outer", 999, "ANPR702.P4")],
)
def test_a_chosen_method_is_refused_one_metre_outside_its_range(method, distance_m, rule):
    lamps = [signal("A", out(distance_m)), signal("B", out(200))]
    refusal = builder.refusal_on(MAIN, *lamps, procedure="anpr702", method=method, reason="Fog")
    assert refusal.rule == rule


def test_a_hut_at_the_end_of_another_worksite_does_not_serve():
    branch = [*builder.branch_into(out(100)), spot("staff_hut", 6000, on="Branch")]
    plan = plan_on(*branch, worksites=[builder.site(), builder.site(5900, 6000, "Branch")])
    assert "hut_outer" not in methods(plan)
