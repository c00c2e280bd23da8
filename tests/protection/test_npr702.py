"""NPR702.P1 to P10, with each distance tried a metre either side."""

import pytest

from protection.document import placements_of
from protection.plan import Item
from tests.protection.builder import (
    DECREASING,
    END_M,
    INCREASING,
    MAIN,
    START_M,
    TWO_WAY,
    branch_into,
    methods,
    only,
    out,
    past,
    placed,
    plan_on,
    platform,
    points,
    refusal_on,
    signal,
    signals,
    site,
    spans,
    tonnage,
    track,
    warnings,
)


@pytest.mark.parametrize(
    ("distance_m", "method", "rule"),
    [
        (499, "handsignallers_only", "NPR702.P4"),
        (500, "signal_inner", "NPR702.P1"),
        (501, "signal_inner", "NPR702.P1"),
        (999, "signal_inner", "NPR702.P1"),
        (1000, "signal_inner", "NPR702.P1"),
        (1001, "signal_outer", "NPR702.P3"),
        (3499, "signal_outer", "NPR702.P3"),
        (3500, "handsignallers_only", "NPR702.P4"),
        (3501, "handsignallers_only", "NPR702.P4"),
    ],
)
@pytest.mark.parametrize("way", [INCREASING, DECREASING])
def test_a_signals_distance_decides_the_method(way, distance_m, method, rule):
    m = out(distance_m) if way is INCREASING else past(distance_m)
    plan = plan_on(track("Main", way=way), signal("S", m, way=way))
    assert methods(plan) == [method]
    assert plan["approaches"][0]["direction"] == way
    assert only(plan, Item.INNER)["rule"] == rule


def test_npr702_p1_holds_the_nearest_signal_with_the_inner_and_no_outer():
    plan = plan_on(MAIN, signal("Far", out(900)), signal("Near", out(600)))
    assert [(p["item"], p["signal"], p["track_signals"]) for p in placements_of(plan)] == [
        ("signal_at_stop", "Near", 0),
        ("inner_handsignaller", "Near", 3),
    ]


@pytest.mark.parametrize(
    "useless", [signal("S", out(700), "other"), signal("S", out(700), way=DECREASING)]
)
def test_a_signal_that_cannot_stop_this_traffic_is_not_used(useless):
    assert methods(plan_on(MAIN, useless)) == ["handsignallers_only"]


def test_the_first_method_that_fits_is_used():
    p1, p3 = signal("A", out(700)), signal("D", out(2000))
    p2 = [signal("B", out(300)), signal("C", out(100))]
    assert methods(plan_on(MAIN, p1, *p2, p3)) == ["signal_inner"]
    assert methods(plan_on(MAIN, *p2, p3)) == ["two_signals"]
    assert methods(plan_on(MAIN, p3)) == ["signal_outer"]


def test_npr702_p2_holds_every_close_signal_and_staffs_the_first():
    plan = plan_on(MAIN, signal("A", out(499)), signal("B", out(300)), signal("C", out(1)))
    assert signals(plan, Item.SIGNAL_AT_STOP) == ["A", "B", "C"]
    inner = only(plan, Item.INNER)
    assert (inner["signal"], inner["track_signals"], inner["rule"]) == ("A", 3, "NPR702.P2")
    assert not placed(plan, Item.OUTER)


@pytest.mark.parametrize(
    "second",
    [
        signal("B", out(100), "automatic"),
        signal("B", out(100), "key_switch"),
        signal("B", START_M),
        signal("B", START_M + 50),
    ],
)
def test_npr702_p2_needs_two_controlled_signals_outside_the_worksite(second):
    assert methods(plan_on(MAIN, signal("A", out(300)), second)) == ["handsignallers_only"]


@pytest.mark.parametrize(("distance_m", "is_held"), [(499, True), (500, False), (501, False)])
def test_npr702_p2_counts_signals_under_500_m(distance_m, is_held):
    close = [signal("A", out(distance_m)), signal("B", out(300)), signal("C", out(100))]
    plan = plan_on(MAIN, *close, method="two_signals", reason="Better sighting")
    assert ("A" in signals(plan, Item.SIGNAL_AT_STOP)) is is_held


@pytest.mark.parametrize(
    ("signal_m", "inner_m", "is_reduced"),
    [
        (1001, 500, True),
        (2999, 500, True),
        (3000, 500, False),
        (3001, 501, False),
        (3499, 999, False),
    ],
)
def test_npr702_p3_keeps_the_inner_within_2500_m_of_the_outer(signal_m, inner_m, is_reduced):
    plan = plan_on(MAIN, signal("S", out(signal_m)))
    outer, inner = only(plan, Item.OUTER), only(plan, Item.INNER)
    assert (outer["signal"], outer["track_signals"]) == ("S", 3)
    assert (inner["distance_m"], inner["track_signals"]) == (inner_m, 3)
    assert spans(inner["band"]) == [("Main", out(min(1000, signal_m - 21)), out(inner_m))]
    assert warnings(plan) == ({("reduced_distance", "NPR702.P3")} if is_reduced else set())


def test_npr702_p3_takes_the_nearest_signal():
    plan = plan_on(MAIN, signal("Far", out(3000)), signal("Near", out(1500)))
    assert signals(plan, Item.SIGNAL_AT_STOP) == ["Near"]


def test_npr702_p4_puts_the_inner_at_500_m_and_the_outer_2500_m_beyond():
    plan = plan_on(MAIN)
    assert [(p["item"], p["km"], p["track_signals"], p["rule"]) for p in placements_of(plan)] == [
        ("outer_handsignaller", "7.000", 2, "NPR702.P4"),
        ("inner_handsignaller", "9.500", 3, "NPR702.P4"),
    ]
    assert spans(only(plan, Item.INNER)["band"]) == [("Main", out(1000), out(500))]
    assert spans(only(plan, Item.OUTER)["band"]) == [("Main", out(3500), out(3000))]


def test_npr702_p4_by_choice_needs_a_reason():
    assets = MAIN, signal("S", out(700))
    refusal = refusal_on(*assets, method="handsignallers_only", reason="  ")
    assert (refusal.rule, refusal.field) == ("NPR702.P4", "reason")
    plan = plan_on(*assets, method="handsignallers_only", reason="Signal under repair")
    assert methods(plan) == ["handsignallers_only"]


def test_a_chosen_method_applies_where_it_fits_and_is_refused_if_that_is_nowhere():
    choice = {"method": "signal_outer", "reason": "Better sighting"}
    plan = plan_on(TWO_WAY, signal("A", out(700)), signal("B", out(2000)), **choice)
    assert methods(plan) == ["handsignallers_only", "signal_outer"]
    assert refusal_on(TWO_WAY, signal("A", out(700)), **choice).rule == "NPR702.P3"


@pytest.mark.parametrize("m", [out(5000), out(300), START_M + 100, past(400)])
def test_npr702_p5_holds_and_staffs_an_affected_signal_wherever_it_is(m):
    plan = plan_on(MAIN, signal("S", out(700)), signal("A", m), affected_signals=["A"])
    assert signals(plan, Item.SIGNAL_AT_STOP) == ["A", "S"]
    post = only(plan, Item.AFFECTED)
    assert (post["signal"], post["track_signals"], post["rule"]) == ("A", 0, "NPR702.P5")
    assert (post in plan["approaches"][0]["placements"]) is (m == out(300))


def test_npr702_p5_adds_nobody_at_a_signal_that_already_has_a_handsignaller():
    plan = plan_on(MAIN, signal("S", out(700)), affected_signals=["S"])
    assert only(plan, Item.INNER)["affected"]
    assert not placed(plan, Item.AFFECTED)


def test_npr702_p5_staffs_the_second_of_two_close_signals_and_holds_it_once():
    plan = plan_on(MAIN, signal("A", out(300)), signal("B", out(100)), affected_signals=["B"])
    assert signals(plan, Item.SIGNAL_AT_STOP) == ["A", "B"]
    assert signals(plan, Item.AFFECTED) == ["B"]


def test_npr702_p6_converging_lines_get_a_handsignaller_each():
    plan = plan_on(
        MAIN, *branch_into(out(100)), signal("M", out(700)), signal("B", 7400, on="Branch")
    )
    assert signals(plan, Item.INNER) == ["B", "M"]


@pytest.mark.parametrize(("gap_m", "needs_help"), [(19, True), (20, True), (21, False)])
def test_npr702_p7_moves_the_track_signals_past_a_platform(gap_m, needs_help):
    plan = plan_on(MAIN, signal("S", out(900)), platform(out(900 - gap_m), out(700)))
    assert only(plan, Item.INNER)["track_signals"] == (0 if needs_help else 3)
    extra = [
        (p["distance_m"], p["track_signals"], p["rule"]) for p in placed(plan, Item.ADDITIONAL)
    ]
    assert extra == ([(679, 3, "NPR702.P7")] if needs_help else [])


@pytest.mark.parametrize(("overhang_m", "needs_help"), [(-2, False), (-1, False), (0, True)])
def test_npr702_p7_leaves_them_if_any_of_the_20_m_past_the_signal_is_clear(overhang_m, needs_help):
    plan = plan_on(MAIN, signal("S", out(700)), platform(out(900), out(700 - overhang_m)))
    assert bool(placed(plan, Item.ADDITIONAL)) is needs_help


def test_npr702_p7_band_runs_at_most_500_m_on():
    plan = plan_on(MAIN, signal("S", out(1000)), platform(out(990), out(900)))
    assert spans(only(plan, Item.ADDITIONAL)["band"]) == [("Main", out(879), out(379))]


@pytest.mark.parametrize(("platform_ends_m", "is_used"), [(41, False), (42, True), (43, True)])
def test_npr702_p7_passes_over_a_signal_with_no_room_before_the_worksite(platform_ends_m, is_used):
    plan = plan_on(MAIN, signal("S", out(600)), platform(out(600), out(platform_ends_m)))
    assert methods(plan) == ["signal_inner" if is_used else "handsignallers_only"]


def test_npr702_p7_an_unusable_signal_gives_way_to_the_next():
    assets = signal("Near", out(600)), signal("Far", out(900)), platform(out(600), START_M)
    assert signals(plan_on(MAIN, *assets), Item.INNER) == ["Far"]


def test_npr702_p7_serves_an_outer_too():
    plan = plan_on(MAIN, signal("S", out(2000)), platform(out(2000), out(1800)))
    assert only(plan, Item.OUTER)["track_signals"] == 0
    assert only(plan, Item.ADDITIONAL)["distance_m"] == 1779


def test_npr702_p8_marks_the_end_of_several_worksites_for_each_direction():
    plan = plan_on(TWO_WAY, worksites=[site(), site(11_000, 11_100)])
    signs = {
        approach["direction"]: (p["km"], spans(p["band"]), p["rule"])
        for approach in plan["approaches"]
        for p in approach["placements"]
        if p["item"] == Item.CLEARANCE_SIGN
    }
    assert signs == {
        "increasing": ("11.150", [("Main", 11_150, 11_650)], "NPR702.P8"),
        "decreasing": ("9.950", [("Main", 9_450, 9_950)], "NPR702.P8"),
    }


def test_npr702_p8_leaves_worksites_that_are_protected_apart():
    plan = plan_on(MAIN, track("Far"), worksites=[site(), site(on="Far")])
    assert not placed(plan, Item.CLEARANCE_SIGN)


@pytest.mark.parametrize(
    ("type_", "affected", "is_needed"),
    [
        ("controlled", [], False),
        ("key_switch", [], False),
        ("automatic", [], True),
        ("controlled", ["S"], True),
        ("key_switch", ["S"], True),
    ],
)
def test_npr702_p9_posts_someone_onward_if_the_signal_cannot_be_cleared(type_, affected, is_needed):
    onward = signal("End", END_M), signal("Next", past(1)), signal("Later", past(900))
    plan = plan_on(MAIN, signal("S", out(700), type_), *onward, affected_signals=affected)
    found = [(p["signal"], p["rule"]) for p in placed(plan, Item.CLEARANCE_HANDSIGNALLER)]
    assert found == ([("Next", "NPR702.P9")] if is_needed else [])


def test_npr702_p9_covers_each_route_onward():
    plan = plan_on(
        *(MAIN, track("Spur"), points("9", ("Main", past(100)), ("Spur", 0))),
        *(signal("S", out(700), "automatic"), signal("M", past(9000)), signal("P", 50, on="Spur")),
    )
    assert signals(plan, Item.CLEARANCE_HANDSIGNALLER) == ["M", "P"]


def test_npr702_p9_warns_where_no_signal_lies_onward():
    plan = plan_on(MAIN, signal("S", out(700), "automatic"))
    assert warnings(plan) == {("no_clearance_signal", "NPR702.P9")}


def test_npr702_p9_looks_only_at_the_methods_own_signals():
    assets = signal("S", out(700)), signal("A", out(300), "automatic"), signal("N", past(500))
    assert not placed(plan_on(MAIN, *assets, affected_signals=["A"]), Item.CLEARANCE_HANDSIGNALLER)


@pytest.mark.parametrize(
    ("distance_m", "affected", "is_needed"),
    [(700, [], True), (5000, ["T"], True), (5000, [], False)],
)
def test_npr702_p10_staffs_the_signal_that_controls_a_tonnage_signal(
    distance_m, affected, is_needed
):
    assets = signal("T", out(distance_m)), signal("Top", past(2000)), tonnage("T", "Top")
    plan = plan_on(MAIN, *assets, affected_signals=affected)
    found = [(p["signal"], p["rule"]) for p in placed(plan, Item.CLEARANCE_HANDSIGNALLER)]
    assert found == ([("Top", "NPR702.P10")] if is_needed else [])


def test_npr702_p10_refuses_a_controlling_signal_that_could_be_either_of_two():
    twins = track("A"), track("B"), signal("Top", 5, on="A"), signal("Top", 5, on="B")
    assert refusal_on(MAIN, *twins, signal("T", out(700)), tonnage("T", "Top")).rule == "NPR702.P10"
