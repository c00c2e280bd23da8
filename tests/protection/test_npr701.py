"""NPR701.P1 to P6: markers, protecting signals, and the entries to the limits."""

from functools import partial

import pytest

from protection.plan import Item
from tests.protection import builder
from tests.protection.builder import (
    BOTH,
    DECREASING,
    END_M,
    MAIN,
    START_M,
    TWO_WAY,
    branch_into,
    buffer_stop,
    link,
    only,
    out,
    past,
    placed,
    platform,
    points,
    signal,
    signals,
    site,
    spans,
    spot,
    spots,
    stretch,
    track,
    warnings,
)

plan_on = partial(builder.plan_on, procedure="npr701")
refusal_on = partial(builder.refusal_on, procedure="npr701")
MARKER, HELD = Item.WORKSITE_MARKER, Item.SIGNAL_AT_STOP
SIDING = [
    track("Siding", 0, 900, BOTH),
    buffer_stop(0, "Siding"),
    points("5", ("Siding", 900), ("Main", out(2000))),
]


def markers(plan):
    return [m for _, m in spots(plan, MARKER)]


def entries(plan):
    return [(e["km"], e["direction"], e["signal"], e["points"]) for e in plan["entries"]]


def test_npr701_p1_markers_stand_on_both_sides_even_on_a_one_way_track():
    plan = plan_on(MAIN, signal("S", out(900)))
    assert markers(plan) == [out(500), past(500)]
    assert {(p["track_signals"], p["rule"]) for p in placed(plan, MARKER)} == {(3, "NPR701.P1")}
    assert warnings(plan) == set()


@pytest.mark.parametrize(("distance_m", "is_outside"), [(999, False), (1000, False), (1001, True)])
def test_npr701_p1_the_band_ends_at_1000(distance_m, is_outside):
    plan = plan_on(MAIN, platform(out(400), out(distance_m - 21)))
    assert markers(plan)[0] == out(distance_m)
    assert (("outside_band", "GEN.P5") in warnings(plan)) is is_outside


@pytest.mark.parametrize(("distance_m", "held"), [(499, "Far"), (500, "Far"), (501, "Near")])
def test_npr701_p2_the_protecting_signal_is_more_than_500_out(distance_m, held):
    lamps = [
        signal("Near", out(distance_m)),
        signal("Auto", out(600), "automatic"),
        signal("Far", out(9000)),
    ]
    at_stop = only(plan_on(MAIN, *lamps), HELD)
    assert (at_stop["signal"], at_stop["rule"]) == (held, "NPR701.P2")


@pytest.mark.parametrize(("distance_m", "held"), [(1999, "Far"), (2000, "Near"), (2001, "Near")])
def test_npr701_p2_the_protecting_signal_is_at_or_outside_the_limits(distance_m, held):
    lamps = [signal("Near", out(distance_m)), signal("Far", out(5000))]
    plan = plan_on(MAIN, *lamps, limits=[site(out(2000), past(2000))])
    assert signals(plan, HELD) == [held]
    assert spans(plan["held"]) == spans(plan["limits"]) == [("Main", out(2000), past(2000))]


def test_npr701_p2_an_entry_with_no_signal_is_listed_and_warned_of():
    plan = plan_on(TWO_WAY, signal("S", out(900)))
    assert entries(plan) == [
        ("10.000", "increasing", "S", None),
        ("10.200", "decreasing", None, None),
    ]
    assert [e["placement"] for e in plan["entries"]] == [only(plan, HELD)["id"], None]
    assert warnings(plan) == {("no_protecting_signal", "NPR701.P2")}


def test_npr701_p2_closes_an_entry_that_leads_to_no_worksite():
    branch = [*branch_into(past(1500)), signal("B", 7990, on="Branch")]
    plan = plan_on(MAIN, signal("S", out(900)), *branch, limits=[site(out(900), past(2000))])
    assert entries(plan) == [
        ("9.100", "increasing", "S", None),
        ("11.700", "increasing", "B", None),
    ]
    assert "through points 7" in plan["entries"][1]["text"]


def test_npr701_p2_each_line_that_converges_outside_the_limits_has_its_own_signal():
    branch = [*branch_into(out(700)), signal("B", 7900, on="Branch")]
    plan = plan_on(MAIN, signal("S", out(900)), *branch)
    inward = [a["placements"] for a in plan["approaches"] if a["direction"] == "increasing"]
    assert sorted([p["signal"] for p in placements] for placements in inward) == [
        ["B", None],
        ["S", None],
    ]


def test_npr701_p2_a_ring_with_no_signal_is_warned_of():
    ring = link("join", "J", ("Main", 30_000), ("Main", 0))
    assert ("no_protecting_signal", "NPR701.P2") in warnings(plan_on(MAIN, ring))


@pytest.mark.parametrize(
    ("distance_m", "rules"), [(499, ["NPR701.P3"]), (500, ["NPR701.P3"]), (501, [])]
)
def test_npr701_p3_a_near_signal_serves_behind_clipped_points(distance_m, rules):
    turnout = [track("Spur"), points("9", ("Main", out(200)), ("Spur", 0))]
    lamps = [signal("Near", out(distance_m)), signal("Far", out(3000))]
    plan = plan_on(MAIN, *turnout, *lamps, clipped_points=["9"])
    assert [p["rule"] for p in placed(plan, HELD)] == rules
    assert ("10.000", "increasing", None, "9") in entries(plan)
    assert warnings(plan) == set()


@pytest.mark.parametrize(
    ("gap_m", "between", "is_merged"),
    [
        *((499, [], True), (500, [250], False), (501, [250], False), (999, [499], False)),
        *((1000, [500], False), (1001, [500, 501], False)),
    ],
)
def test_npr701_p4_and_p5_the_gap_decides_what_stands_between_worksites(gap_m, between, is_merged):
    plan = plan_on(MAIN, worksites=[site(), site(past(gap_m), past(gap_m + 100))])
    assert markers(plan) == [out(500), *map(past, between), past(gap_m + 600)]
    assert (("worksites_merged", "NPR701.P5") in warnings(plan)) is is_merged
    assert [p["rule"] for p in plan["other_placements"]] == ["NPR701.P4"] * (len(between) == 1)


def test_npr701_p4_measures_across_a_join_where_the_kilometres_reverse():
    tracks = [track("Main", 0, past(100)), track("Far", 0, 5000, DECREASING)]
    join = link("join", "J", ("Main", past(100)), ("Far", 5000), to_way=DECREASING)
    plan = plan_on(*tracks, join, worksites=[site(), site(4200, 4300, "Far")])
    assert [(p["track"], p["km"]) for p in plan["other_placements"]] == [("Far", "4.700")]


def test_npr701_p4_the_midway_marker_keeps_off_a_platform():
    plan = plan_on(
        MAIN, platform(past(350), past(420)), worksites=[site(), site(past(800), past(900))]
    )
    assert markers(plan)[1:-1] == [past(441)]


def test_npr701_p6_stabled_traffic_gets_a_marker_on_the_side_it_could_leave_by():
    plan = plan_on(MAIN, *SIDING, stabled=[site(100, 300, "Siding")])
    (marker,) = (p for p in placed(plan, MARKER) if p["rule"] == "NPR701.P6")
    assert (marker["track"], marker["km"], marker["facing"]) == ("Siding", "0.301", "increasing")
    assert (marker["track_signals"], spans(marker["band"])) == (3, [("Siding", 301, 320)])


def test_npr701_p6_stabled_traffic_on_a_through_road_gets_one_at_each_end():
    plan = plan_on(MAIN, stabled=[site(5000, 5200)])
    assert markers(plan)[:2] == [4999, 5201]


@pytest.mark.parametrize("gap_m", [-1, 20, 21])
def test_npr701_p6_is_refused_with_no_room_before_the_workers(gap_m):
    assert refusal_on(MAIN, stabled=[site(9000, out(gap_m))]).rule == "NPR701.P6"


def test_npr701_p6_has_room_22_m_from_the_workers():
    assert out(21) in markers(plan_on(MAIN, stabled=[site(9000, out(22))]))


@pytest.mark.parametrize("limits", [(START_M + 1, END_M), (START_M, END_M - 1), (100, 200)])
def test_npr701_w1_refuses_a_worksite_outside_the_limits(limits):
    assert refusal_on(MAIN, limits=[site(*limits)]).rule == "NPR701.W1"


def test_limits_with_no_worksite_have_signals_and_no_markers():
    lamps = [signal("A", START_M), signal("B", past(50), way=DECREASING)]
    plan = plan_on(TWO_WAY, *lamps, worksites=[], limits=[site()])
    assert (signals(plan, HELD), markers(plan)) == (["A", "B"], [])
    assert [a["direction"] for a in plan["approaches"]] == ["increasing", "decreasing"]


def test_limits_that_end_at_a_buffer_stop_have_no_entry_there():
    plan = plan_on(track("Main", 0, END_M, BOTH), buffer_stop(END_M), signal("S", out(900)))
    assert entries(plan) == [("10.000", "increasing", "S", None)]


def test_the_plan_lists_half_staffs_and_the_panels_of_its_signal_and_of_a_yard():
    panels = [
        stretch("panel", a, b, name, controlled_by="Area")
        for a, b, name in ((0, 9500, "West"), (9500, 11_000, "Mid"), (11_000, 30_000, "Yard"))
    ]
    staffs = [spot("half_staff", END_M, "In"), spot("half_staff", past(1), "Out")]
    plan = plan_on(MAIN, *panels, *staffs, signal("S", out(900)), stretch("yard", END_M, 12_000))
    assert plan["panels"] == ["Mid", "West", "Yard"]
    assert only(plan, HELD)["panel"] == "West"
    assert [staff["name"] for staff in plan["half_staffs"]] == ["In"]
