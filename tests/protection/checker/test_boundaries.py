"""The checker at the very metre of each rule, and on routes that part and rejoin."""

import pytest

from protection.checker import UnreadablePlanError, books, request
from tests.protection import builder as b
from tests.protection.builder import (
    BOTH,
    DECREASING,
    END_M,
    MAIN,
    branch_into,
    dead_end,
    loop,
    out,
    past,
    platform,
    signal,
    site,
    spur,
)
from tests.protection.checker.plans import (
    NP04,
    REPORT,
    SHORTING,
    TOA,
    at,
    breaches,
    broken,
    groups,
    inner,
    marker,
    outer,
    signs,
    stop,
)

ALONE = [inner(), outer()]
HELPED = {**REPORT, "assistance_direction": "increasing"}
LINE = [MAIN, signal("Home", out(8000))]
# It tells the loop's route from the straight, so that each is judged.
SPARE = marker(out(300), "Loop")
TWO_SITES = {"worksites": [site(10_000, 10_080), site(10_120, END_M)]}


def tunnel(near_m, far_m):
    return b.stretch("tunnel", out(near_m), out(far_m))


def three(distance_m):
    return at("track_signals", out(distance_m), 3)


def additional(distance_m):
    return at("additional_handsignaller", out(distance_m), 3)


def said(*arguments, **fields):
    return " ".join(breach.message for breach in breaches(*arguments, **fields))


def toa(*distances_m):
    return [stop(8000), marker(past(500)), *(marker(out(m)) for m in distances_m)]


def toas(*distances_m):
    """Other TOAs' worksites, each 100 m long."""
    sites = [{**site(out(m + 100), out(m)), **TOA} for m in distances_m]
    return {**TOA, "neighbours": sites}


# Routes that rejoin


@pytest.mark.parametrize(("longer_m", "is_good"), [(200, True), (201, False)])
def test_a_maximum_is_measured_by_the_shorter_of_routes_within_200_m(longer_m, is_good):
    assets = [MAIN, *loop(100, 400, longer_m), signal("S", out(1000))]
    assert (broken(assets, [stop(1000), inner(1000)]) == "") is is_good


@pytest.mark.parametrize(("loop_inner_m", "rule"), [(600, ""), (601, "NPR702.P4")])
def test_a_minimum_is_measured_along_each_route(loop_inner_m, rule):
    plan = [*ALONE, at("inner_handsignaller", out(loop_inner_m), 3, "Loop")]
    assert broken([MAIN, *loop(100, 1500, 100)], plan) == rule


def test_an_inner_at_500_m_does_not_excuse_one_at_499_m_on_the_loop():
    plan = [*ALONE, at("inner_handsignaller", out(499), 3, "Loop")]
    assert broken([MAIN, *loop(100, 600, 1)], plan) == "NPR702.P4"


def test_npr702_p2_a_loop_that_misses_one_of_the_two_signals_is_not_protected():
    assets = [MAIN, *loop(100, 300, 10), signal("A", out(200)), signal("B", out(400))]
    assert broken(assets, [stop(200), stop(400), inner(400)]) == "NPR702.P2"


@pytest.mark.parametrize(("distance_m", "warns"), [(1000, []), (1021, ["outside_band"])])
def test_gen_p5_a_longer_route_does_not_move_the_end_of_the_band(distance_m, warns):
    assets = [*LINE, *loop(100, 900, 100), platform(out(450), out(distance_m - 21))]
    assert broken(assets, [*toa(distance_m), SPARE], warns, **TOA) == ""


def test_gen_p4_open_air_past_the_band_is_no_room_for_a_longer_route():
    assets = [*LINE, *loop(100, 900, 100), tunnel(450, 1000)]
    assert broken(assets, [*toa(950), SPARE], ["confined_place"], **TOA) == ""


def test_a_million_routes_of_one_length_are_checked_as_one():
    assets = [b.TWO_WAY]
    for n in range(20):
        m, name = out(600 + 40 * n), f"Loop {n}"
        assets += [b.track(name, 0, 20, BOTH), b.points(f"{n}a", ("Main", m), (name, 0))]
        assets += [b.points(f"{n}b", (name, 20), ("Main", m + 20))]
    far_side = [at("inner_handsignaller", past(500), 3), at("outer_handsignaller", past(3000), 2)]
    assert broken(assets, [*ALONE, *far_side]) == ""


# How far the checker looks


def test_gen_p5_a_group_that_a_long_platform_pushes_out_is_still_found():
    long = [MAIN, platform(out(2900), out(6000)), *spur(out(5800))]
    assert broken(long, [three(500), groups(6021, 0)[1]], ["outside_band"], **REPORT) == ""
    long = [MAIN, platform(out(2900), out(3900)), *spur(out(3600))]
    assert broken(long, [inner(), outer(3921)], ["outside_band"]) == ""
    long = [*LINE, platform(out(400), out(3600)), *spur(out(3000))]
    assert broken(long, toa(3621), ["outside_band"], **TOA) == ""


def test_npr720_p4_the_pilot_may_wait_well_beyond_500_m():
    plan = [*groups(), at("qualified_worker", out(4000))]
    assert broken([MAIN, *spur(out(2000))], plan, **HELPED) == ""


def test_np04_a_sign_may_stand_far_out_with_a_reason():
    assert broken([MAIN, *spur(out(4800))], signs(500, 4500), reason="Sighting", **NP04) == ""


@pytest.mark.parametrize("length_m", [3498, 3499, 3500])
def test_gen_p1_a_long_dead_end_needs_an_inner(length_m):
    assert broken(dead_end(length_m), []) == "GEN.P1"


def test_np04_a_stop_sign_on_a_ring_is_not_followed_for_ever():
    ring = [b.track("Ring", 0, 1000), b.link("join", "J", ("Ring", 1000), ("Ring", 0))]
    ring += [b.track("Main", out(100)), b.points("1", ("Ring", 900), ("Main", out(100)))]
    assert broken(ring, [SHORTING, at("stop_sign", 500, on="Ring")], **NP04) == "NP04.P3"


# Dead ends


@pytest.mark.parametrize(("length_m", "is_good"), [(499, True), (500, False)])
def test_gen_p6_a_dead_end_of_500_m_has_room_for_the_inner(length_m, is_good):
    assert (broken(dead_end(length_m), [inner(400)], ["dead_end"]) == "") is is_good


def test_npr720_p1_a_dead_end_of_500_m_has_room_for_the_group_of_three():
    assert broken(dead_end(500), [], ["dead_end"], **REPORT) == "NPR720.P1"


@pytest.mark.parametrize(("length_m", "is_good"), [(500, True), (520, True), (521, False)])
def test_gen_p6_nothing_fits_within_20_m_beyond_the_group_of_three(length_m, is_good):
    for fields in (REPORT, HELPED):
        found = broken(dead_end(length_m), [three(500)], ["reduced_distance"], **fields)
        assert (found == "") is is_good


def test_gen_p6_a_stop_ahead_sign_that_a_ring_cuts_short_is_warned_of():
    ring = [b.track("Main", out(1000), past(1000))]
    ring += [b.link("join", "J", ("Main", past(1000)), ("Main", out(1000)))]
    plan = [*signs(500, 0), at("stop_ahead_sign", END_M)]
    assert broken(ring, plan, **NP04) == "GEN.P6"
    assert broken(ring, plan, ["reduced_distance"], **NP04) == ""


# Handsignallers


@pytest.mark.parametrize(("distance_m", "rule"), [(3299, "NPR702.P4"), (3300, "")])
def test_npr702_p4_a_signal_plainly_serves_to_200_m_short_of_its_limit(distance_m, rule):
    assert broken([MAIN, signal("S", out(distance_m))], ALONE) == rule


def test_npr702_p4_a_signal_at_1000_m_serves_whatever_lies_well_past_it():
    assets = [MAIN, signal("S", out(1000)), platform(out(700), out(750))]
    assert broken(assets, ALONE) == "NPR702.P4"


def test_npr702_p2_a_signal_at_499_m_on_a_branch_is_held_as_well():
    assets = [MAIN, *branch_into(out(499)), signal("A", out(200)), signal("B", out(499))]
    assets += [signal("C", 8000, on="Branch")]
    assert broken(assets, [stop(200), stop(499), inner(499)]) == "NPR702.P2"


def test_npr702_p4_an_outer_beside_the_inner_is_no_outer():
    assert "lacks an outer Handsignaller" in said([MAIN], [inner(), outer(500)])


def test_npr702_p7_the_inners_band_ends_short_of_the_additional_handsignaller():
    assets = [MAIN, signal("S", out(1100)), platform(out(800), out(1100)), tunnel(450, 690)]
    plan = [stop(1100), outer(1100, 0), additional(700), inner()]
    assert broken(assets, plan, ["confined_place", "reduced_distance"]) == ""


def test_npr702_p7_a_spare_additional_handsignaller_does_no_harm():
    assets = [MAIN, signal("S", out(800)), platform(out(700), out(800))]
    assert broken(assets, [stop(800), inner(800, 0), additional(679), additional(100)]) == ""


def test_npr702_p7_the_additional_handsignaller_is_sent_past_the_platform():
    assets = [MAIN, signal("S", out(800)), platform(out(100), out(800))]
    assert "Move it to 1 to 79 m out" in said(assets, [stop(800), inner(800, 0), additional(400)])


@pytest.mark.parametrize(("distance_m", "is_good"), [(600, True), (601, False)])
def test_npr702_p6_shared_track_signals_may_lie_on_the_points(distance_m, is_good):
    assets = [MAIN, *branch_into(out(600)), signal("S", out(700)), signal("B", 7900, on="Branch")]
    plan = [stop(700), at("signal_at_stop", 7900, on="Branch"), inner(700, 0), three(distance_m)]
    assert (broken(assets, plan, converging=[{"signals": ["S", "B"]}]) == "") is is_good


@pytest.mark.parametrize(("distance_m", "rule"), [(550, ""), (551, "NPR702.P8")])
def test_npr702_p8_the_clearance_sign_may_stand_on_points_at_550_m(distance_m, rule):
    plan = [*ALONE, at("clearance_sign", past(distance_m))]
    assert broken([MAIN, *spur(past(distance_m))], plan, **TWO_SITES) == rule


def test_npr702_p8_the_search_for_a_sign_ends_on_a_ring():
    ring = [b.track("Main", out(400), past(100)), *spur(10_050)]
    ring += [b.link("join", "J", ("Main", past(100)), ("Main", out(400)))]
    ring += [signal("A", out(100)), signal("B", out(300))]
    assert broken(ring, [stop(100), stop(300), inner(300)], **TWO_SITES) == "NPR702.P8"


def test_npr702_p8_worksites_that_are_one_through_points_need_a_sign():
    plan = [inner(1100), outer(3600), at("inner_handsignaller", 7400, 3, "Branch")]
    plan += [at("outer_handsignaller", 4900, 2, "Branch")]
    asked = {"worksites": [site(), site(7900, 8000, "Branch")]}
    assets = [MAIN, *branch_into(out(600))]
    assert broken(assets, plan, **asked) == "NPR702.P8"
    assert broken(assets, [*plan, at("clearance_sign", past(50))], **asked) == ""


@pytest.mark.parametrize(("up_m", "rule"), [(5000, ""), (4999, "NPR702.W14")])
def test_npr702_w14_an_inner_covers_a_wrong_way_route_up_to_where_it_begins(up_m, rule):
    assets = [MAIN, b.track("Up", way=DECREASING), b.points("X", ("Up", 5000), ("Main", out(500)))]
    plan = [inner(600), outer(3100), at("track_signals", past(500), 3)]
    plan += [at("inner_handsignaller", up_m, 3, "Up")]
    assert broken(assets, plan, wrong_direction=True) == rule


# Clips and Stop Signs


def test_gen_p2_a_clip_between_two_sets_of_points_is_on_those_that_were_asked_for():
    assets = [MAIN, *spur(out(200), "8"), *spur(out(200), "9")]
    for name in "89":
        assert broken(assets, [at("points_clip", out(200))], clipped_points=[name]) == ""


@pytest.mark.parametrize(("distance_m", "rule"), [(5000, ""), (5001, "GEN.P2")])
def test_gen_p2_points_are_turned_away_from_the_work_out_to_5000_m(distance_m, rule):
    plan = [*ALONE, at("points_clip", out(distance_m), lie="turnout")]
    assert broken([MAIN, *spur(out(distance_m))], plan, clipped_points=["Spur"]) == rule


def test_gen_33_traffic_reaches_a_clip_through_a_join():
    assets = [b.track("Old", 0, out(1000)), b.track("Main", out(1000))]
    assets += [b.link("join", "J", ("Old", out(1000)), ("Main", out(1000)))]
    assets += [
        b.track("Up", out(150), way=DECREASING),
        b.points("X", ("Main", out(200)), ("Up", out(150))),
    ]
    assert broken(assets, [at("points_clip", out(200))], clipped_points=["X"]) == "GEN.33"


def test_np04_p1_a_signal_on_points_at_500_m_is_held():
    assert broken([MAIN, *spur(out(500)), signal("S", out(500))], signs(), **NP04) == "NP04.P1"


@pytest.mark.parametrize(("distance_m", "rule"), [(500, "NP04.P5"), (501, "")])
def test_np04_p5_a_clip_further_back_does_not_excuse_points_within_500_m(distance_m, rule):
    assets = [MAIN, *branch_into(out(distance_m)), *spur(7900, on="Branch")]
    plan = [*signs(502), at("points_clip", 7900, on="Branch")]
    assert broken(assets, plan, clipped_points=["Spur"], reason="Sighting", **NP04) == rule


# Markers


def test_npr701_p4_a_marker_500_m_from_each_worksite_is_not_midway():
    plan = toa(300, 500, 1400)
    assert broken(LINE, plan, worksites=[site(), site(out(900), out(800))], **TOA) == "NPR701.P4"


@pytest.mark.parametrize(
    ("distance_m", "is_good"), [(349, False), (350, True), (351, True), (352, False)]
)
def test_npr701_p4_across_tracks_either_middle_of_an_odd_gap_serves(distance_m, is_good):
    assets = [b.track("Main", out(600)), b.track("Old", 0, out(600))]
    assets += [b.link("join", "J", ("Old", out(600)), ("Main", out(600)))]
    plan = [marker(out(distance_m)), marker(past(500))]
    asked = {"neighbours": [{**site(out(801), out(701), "Old"), **TOA}], **TOA}
    assert (broken(assets, plan, ["no_protecting_signal"], **asked) == "") is is_good
    # A platform rules out the middle that is further from the marker, and leaves the nearer.
    assets += [platform(out(371), out(400)) if distance_m <= 350 else platform(out(300), out(330))]
    assert (broken(assets, plan, ["no_protecting_signal"], **asked) == "") is is_good


def test_npr701_p4_a_toa_1000_m_away_shares_its_marker():
    assert broken(LINE, toa(600), **toas(1000)) == "NPR701.P4"
    assert broken(LINE, toa(600), **toas(1001)) == ""


def test_npr701_p4_holds_between_two_other_toas_500_m_apart():
    assert broken(LINE, toa(), ["worksites_merged"], **toas(300, 900)) == "NPR701.P4"


def test_npr701_p5_a_marker_stands_beyond_the_last_of_several_toas():
    assert broken(LINE, toa(), ["worksites_merged"], **toas(300, 800)) == "NPR701.P1"


@pytest.mark.parametrize(("gap_m", "rule"), [(499, ""), (500, "NPR701.P4")])
def test_npr701_p4_holds_from_another_toas_far_end_to_the_next_worksite(gap_m, rule):
    asked = {**toas(300), "worksites": [site(), site(out(500 + gap_m), out(400 + gap_m))]}
    assert broken(LINE, toa(1000 + gap_m), ["worksites_merged"], **asked) == rule


def test_npr701_p4_the_breach_gives_the_place_in_the_gap():
    asked = toas(300, 1000)
    assert "by way of Main 9.300 km" in said(LINE, toa(), ["worksites_merged"], **asked)
    assert "is 200 m into a gap of 600 m" in said(LINE, toa(600), ["worksites_merged"], **asked)


# Tunnels, held track and the words of a breach


def test_npr720_p2_a_spare_group_before_a_tunnel_does_no_harm():
    assert broken([MAIN, tunnel(300, 400)], [three(100), three(299), *groups()], **REPORT) == ""


def test_npr720_p2_the_breach_says_where_the_tunnel_opens():
    assets = [MAIN, tunnel(300, 400)]
    assert "to the tunnel, 300 m out" in said(assets, [three(100), *groups()], **REPORT)
    assert "near opening, 299 m out" in said(assets, groups(), **REPORT)


def test_gen_p3_the_breach_asks_for_21_m():
    assert "at least 21 m clear" in said([MAIN, platform(out(480), out(490))], ALONE)


def test_gen_10_the_breach_names_the_track_that_is_not_held():
    held = [site(out(3000), out(1501)), site(out(999), END_M)]
    assert "Main 8.500 to 9.000 km" in said([MAIN, *spur(out(2000))], ALONE, held=held)


def test_gen_10_a_dead_end_is_held_out_to_its_outer():
    plan, held = [inner(), outer(530)], [site(out(529), END_M)]
    assert broken(dead_end(530), plan, ["reduced_distance"], held=held) == "GEN.10"


def test_gen_10_a_spare_outer_holds_no_more_track():
    assert broken([MAIN], [*ALONE, outer(3400)], held=[site(out(3000), END_M)]) == ""


def test_the_largest_lists_and_counts_can_be_read():
    worksites = [site(10_000 + n, END_M) for n in range(51)]
    assert breaches([b.track("Main", way=BOTH)], [inner(500, 9)], worksites=worksites[:50])
    for plan, listed in (([inner(500, 10)], worksites[:1]), (ALONE, worksites)):
        with pytest.raises(UnreadablePlanError):
            breaches([MAIN], plan, worksites=listed)


def test_released_names_can_still_be_imported():
    assert set(books.BOOKS) == {"npr702", "anpr702"}
    assert set(books.BOOKS) < set(request.PROCEDURES)
