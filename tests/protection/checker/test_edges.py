"""Distances that only go wrong past a join, at an odd metre, or at the very end of a band."""

import pytest

from protection.plan import Item
from tests.protection import builder as b
from tests.protection.builder import MAIN, out, past, signal, site
from tests.protection.checker.plans import (
    NP04,
    PLAN,
    REPORT,
    TOA,
    at,
    breaches,
    broken,
    edges,
    groups,
    inner,
    marker,
    outer,
    signs,
    stop,
)

TWO_WORKSITES = [site(out(0), out(-50)), site(past(-50), past(0))]


@pytest.mark.parametrize(("d", "rule"), edges(50, 550, "NPR702.P8")[1:])
@pytest.mark.parametrize("join_m", [20, 300])
def test_npr702_p8_is_measured_on_through_a_join(d, rule, join_m):
    joined = b.link("join", "J", ("Main", past(join_m)), ("Next", 5000))
    assets = [b.track("Main", 0, past(join_m)), b.track("Next", 5000, 9000), joined]
    spot = (5000 + d - join_m, 0, "Next") if d > join_m else (past(d),)
    plan = [inner(), outer(), at("clearance_sign", *spot)]
    assert broken(assets, plan, worksites=TWO_WORKSITES) == rule


@pytest.mark.parametrize(("second_m", "is_one"), [(600, True), (601, True), (602, False)])
def test_npr720_p2_tunnels_that_meet_end_to_end_are_one(second_m, is_one):
    tunnels = [
        b.stretch("tunnel", out(300), out(600)),
        b.stretch("tunnel", out(second_m), out(1500), "Birch"),
    ]
    plan = [at("track_signals", out(299), 3), *groups(1501)]
    assert (broken([MAIN, *tunnels], plan, **REPORT) == "") == is_one
    planned = b.spots(b.plan_on(MAIN, *tunnels, **REPORT), Item.TRACK_SIGNALS)
    assert ("Main", out(1501 if is_one else 601)) in planned


def test_npr720_p2_a_tunnel_that_runs_on_over_a_join_is_one():
    near, far = b.track("Main", out(600)), b.track("Far", 0, 8000)
    tunnels = [b.stretch("tunnel", out(300), out(600)), b.stretch("tunnel", 7000, 8000, on="Far")]
    assets = [near, far, b.link("join", "J", ("Far", 8000), ("Main", out(600))), *tunnels]
    beyond = [at("track_signals", 6999, 3, "Far"), at("track_signals", 4499, 2, "Far")]
    assert broken(assets, [at("track_signals", out(299), 3), *beyond], **REPORT) == ""


def test_npr720_p2_two_tunnels_within_500_m_are_passed_as_one():
    tunnels = [
        b.stretch("tunnel", out(100), out(200)),
        b.stretch("tunnel", out(400), out(900), "Birch"),
    ]
    planned = b.spots(b.plan_on(MAIN, *tunnels, **REPORT), Item.TRACK_SIGNALS)
    assert planned == [("Main", out(d)) for d in (3401, 901, 99)]


@pytest.mark.parametrize(("last_m", "is_full"), [(979, False), (980, True)])
def test_gen_p5_a_group_leaves_its_band_only_if_not_one_metre_is_free(last_m, is_full):
    assets = [MAIN, b.platform(out(450), out(last_m))]
    assert (broken(assets, groups(1001), ["outside_band"], **REPORT) == "") == is_full
    assert broken(assets, groups(1002), ["outside_band"], **REPORT) == "NPR720.P1"


def test_gen_p5_a_pushed_out_group_is_found_however_far_the_platform_runs():
    assets = [MAIN, b.platform(out(450), out(1500)), b.platform(out(4000), out(5500), name="Birch")]
    assert broken(assets, groups(1521, 4000), ["outside_band"], **REPORT) == ""
    assert broken(assets, [inner(1521), outer(5521)], ["outside_band"]) == ""


def test_gen_p5_a_full_band_may_end_just_where_a_platform_begins():
    assets = [MAIN, b.platform(out(521), out(1100))]
    assert broken(assets, groups(1121), ["outside_band"], **REPORT) == "NPR720.P1"
    assets = [MAIN, b.platform(out(520), out(1100))]
    assert broken(assets, groups(1121), ["outside_band"], **REPORT) == ""


@pytest.mark.parametrize(("off_m", "rule"), [(-1, "NPR701.P4"), (0, ""), (2, "NPR701.P4")])
def test_npr701_p4_an_odd_gap_has_its_marker_midway(off_m, rule):
    worksites = [site(), site(past(701), past(801))]
    plan = [*PLAN[:2], marker(past(350 + off_m)), marker(past(1301))]
    assert broken([MAIN, signal("S", out(2000))], plan, worksites=worksites, **TOA) == rule


def test_np04_p2_a_yard_that_ends_short_of_the_sign_does_not_excuse_it():
    assets = [MAIN, b.stretch("yard", out(60), out(0))]
    assert broken(assets, signs(100), reason="Sighting", **NP04) == "NP04.P2"


def test_gen_p3_a_staff_hut_excuses_track_signals_only_under_anpr_702():
    assets = [MAIN, b.spot("staff_hut", past(2000)), b.platform(past(1990), past(2100))]
    plan = [inner(), outer(), at("track_signals", past(2000), 3)]
    assert broken(assets, plan) == "GEN.P3"


@pytest.mark.parametrize(("d", "rule"), [(979, ""), (980, "GEN.P3 NPR702.P3")])
def test_npr702_p3_the_inner_keeps_clear_of_the_outer(d, rule):
    assets, plan = [MAIN, signal("S", out(1001))], [stop(1001), outer(1001, 3), inner(d + 1)]
    assert broken(assets, plan, ["reduced_distance"]) == rule


def test_npr720_p1_obstructions_far_apart_are_each_protected():
    worksites = [site(), site(past(8000), past(8100))]
    assert broken([MAIN], groups(), worksites=worksites, **REPORT) == "NPR720.P1"


@pytest.mark.parametrize(("end_m", "is_excused"), [(520, True), (521, False)])
def test_gen_p6_an_outer_is_excused_only_where_not_one_metre_is_left_for_it(end_m, is_excused):
    assets = [b.track("Main", out(end_m)), b.buffer_stop(out(end_m))]
    assert (broken(assets, [inner()], ["reduced_distance"]) == "") == is_excused


@pytest.mark.parametrize(("end_m", "is_excused"), [(499, True), (500, False)])
@pytest.mark.parametrize("asked", [{}, NP04, REPORT])
def test_gen_p6_a_dead_end_is_excused_only_short_of_the_first_protection(end_m, is_excused, asked):
    assets = [b.track("Main", out(end_m)), b.buffer_stop(out(end_m))]
    plan = [at("shorting_device", out(0))] * (asked is NP04)
    assert (broken(assets, plan, ["dead_end"], **asked) == "") == is_excused


@pytest.mark.parametrize(("end_m", "near_m", "far_m"), [(9000, 3000, 3500), (1700, 1700, 1700)])
def test_a_missing_outer_is_asked_for_where_it_belongs(end_m, near_m, far_m):
    assets = [b.track("Main", out(end_m)), b.buffer_stop(out(end_m))]
    (breach,) = breaches(assets, [inner()])
    assert (f"{near_m} to {far_m} m" if near_m < far_m else f" {near_m} m") in breach.message


def test_a_missing_inner_is_asked_for_where_it_belongs():
    (breach,) = breaches([MAIN], [])
    assert "500 to 1000 m" in breach.message


@pytest.mark.parametrize(("d", "clear_m"), [(700, 60), (1500, 1020)])
def test_gen_p8_a_signal_is_passed_over_with_no_reason_only_near_a_platform(d, clear_m):
    def rules(gap_m):
        beyond = b.platform(out(d + gap_m), out(d + gap_m + 5))
        return broken([MAIN, signal("S", out(d)), beyond], [inner(), outer()])

    assert (rules(clear_m), rules(clear_m + 1)) == ("", "NPR702.P4")


def test_npr720_p2_the_missing_group_is_asked_for_at_the_opening():
    (breach,) = breaches([MAIN, b.stretch("tunnel", out(300), out(600))], groups(601), **REPORT)
    assert " 299 m" in breach.message


def test_gen_p4_the_first_metre_past_a_tunnel_is_room_outside_it():
    for from_m, rule in ((500, ""), (501, "GEN.P4")):
        assets = [MAIN, b.stretch("tunnel", out(from_m), out(1100))]
        assert broken(assets, [inner(700), outer(3200)], ["confined_place"]) == rule
    for to_m, rule in ((1000, ""), (999, "GEN.P4")):
        assets = [MAIN, b.stretch("tunnel", out(400), out(to_m))]
        assert broken(assets, [inner(700), outer(3200)], ["confined_place"]) == rule


def test_npr702_p10_the_controlling_signal_is_the_one_on_the_tonnage_signals_own_track():
    assets = [MAIN, b.track("Other"), signal("T", out(700)), b.tonnage("T", "C")]
    assets += [signal("C", past(900)), signal("C", past(400), on="Other")]
    plan = [stop(700), inner(700)]
    assert broken(assets, [*plan, at("clearance_handsignaller", past(900))]) == ""
    assert broken(assets, [*plan, at("clearance_handsignaller", past(400), on="Other")]) != ""


@pytest.mark.parametrize(("end_m", "is_needed"), [(520, False), (521, True)])
def test_npr720_p4_a_pilot_is_excused_only_where_there_is_nowhere_to_stand(end_m, is_needed):
    assets = [b.track("Main", out(end_m)), b.buffer_stop(out(end_m))]
    plan, asked = [at("track_signals", out(500), 3)], {"assistance_direction": "increasing"}
    found = broken(assets, plan, ["reduced_distance"], **REPORT, **asked)
    assert ("NPR720.P4" in found) == is_needed
