"""GEN.P3 to P7: where track signals may lie, and what happens when the track runs out."""

import pytest

from network.kilometres import format_km
from protection.plan import Item
from tests.protection.builder import (
    END_M,
    MAIN,
    START_M,
    branch_into,
    buffer_stop,
    link,
    methods,
    only,
    out,
    past,
    placed,
    plan_on,
    platform,
    refusal_on,
    signal,
    site,
    spans,
    spots,
    stretch,
    track,
    warnings,
)


def inner_m(plan):
    return only(plan, Item.INNER)["distance_m"]


@pytest.mark.parametrize(
    ("platform_ends_m", "expected_m"), [(478, 500), (479, 500), (480, 501), (600, 621)]
)
def test_gen_p3_keeps_track_signals_21_m_from_a_platform(platform_ends_m, expected_m):
    plan = plan_on(MAIN, platform(out(400), out(platform_ends_m)))
    assert inner_m(plan) == expected_m
    assert only(plan, Item.OUTER)["distance_m"] == expected_m + 2500


@pytest.mark.parametrize(("platform_starts_m", "expected_m"), [(520, 621), (521, 500), (522, 500)])
def test_gen_p3_measures_to_the_platforms_other_end_too(platform_starts_m, expected_m):
    assert inner_m(plan_on(MAIN, platform(out(platform_starts_m), out(600)))) == expected_m


def test_gen_p3_sees_a_platform_across_a_join():
    plan = plan_on(
        *(track("Old", 0, 5000), track("Main", out(505)), platform(4900, 4990, on="Old")),
        link("join", "J", ("Old", 5000), ("Main", out(505))),
    )
    assert spots(plan, Item.INNER) == [("Old", 4879)]


@pytest.mark.parametrize(("distance_m", "is_used"), [(19, False), (20, False), (21, True)])
def test_gen_p3_keeps_track_signals_21_m_from_the_worksite(distance_m, is_used):
    plan = plan_on(MAIN, signal("A", out(distance_m)), signal("B", out(5)))
    assert methods(plan) == ["two_signals" if is_used else "handsignallers_only"]


@pytest.mark.parametrize(("distance_m", "is_used"), [(19, False), (20, False), (21, True)])
def test_gen_p3_measures_through_points_in_the_middle_of_the_worksite(distance_m, is_used):
    close = signal("A", 8000 - distance_m, on="Branch"), signal("B", 7995, on="Branch")
    plan = plan_on(MAIN, *branch_into(START_M + 100), *close)
    assert ("two_signals" in methods(plan)) is is_used


@pytest.mark.parametrize(("post_m", "expected_m"), [(479, 500), (480, 501), (520, 541), (521, 500)])
def test_gen_p3_keeps_track_signals_21_m_from_anyone_posted(post_m, expected_m):
    plan = plan_on(
        *(MAIN, signal("A", out(post_m))),
        affected_signals=["A"],
        method="handsignallers_only",
        reason="Signal is faulty",
    )
    assert inner_m(plan) == expected_m


@pytest.mark.parametrize("kind", ["tunnel", "cutting"])
@pytest.mark.parametrize(("ends_m", "expected_m"), [(499, 500), (500, 501), (999, 1000)])
def test_gen_p4_keeps_track_signals_in_the_open(kind, ends_m, expected_m):
    plan = plan_on(MAIN, stretch(kind, out(400), out(ends_m)))
    assert (inner_m(plan), warnings(plan)) == (expected_m, set())


def test_gen_p4_warns_where_the_whole_band_is_confined():
    plan = plan_on(MAIN, stretch("tunnel", out(500), out(1000)))
    assert (inner_m(plan), warnings(plan)) == (500, {("confined_place", "GEN.P4")})


def test_gen_p4_warns_of_a_signal_in_a_tunnel():
    plan = plan_on(MAIN, signal("S", out(700)), stretch("tunnel", out(600), out(800)))
    assert (inner_m(plan), warnings(plan)) == (700, {("confined_place", "GEN.P4")})


@pytest.mark.parametrize(
    ("platform_ends_m", "is_outside"), [(978, False), (979, False), (980, True)]
)
def test_gen_p5_goes_further_out_only_when_a_platform_fills_the_band(platform_ends_m, is_outside):
    plan = plan_on(MAIN, platform(out(400), out(platform_ends_m)))
    assert inner_m(plan) == platform_ends_m + 21
    assert warnings(plan) == ({("outside_band", "GEN.P5")} if is_outside else set())


@pytest.mark.parametrize(
    ("platform_ends_m", "is_outside"), [(3478, False), (3479, False), (3480, True)]
)
def test_gen_p5_gives_a_fixed_distance_500_m_of_leeway(platform_ends_m, is_outside):
    plan = plan_on(MAIN, platform(out(2900), out(platform_ends_m)))
    assert only(plan, Item.OUTER)["distance_m"] == platform_ends_m + 21
    assert warnings(plan) == ({("outside_band", "GEN.P5")} if is_outside else set())


def test_gen_p5_band_leaves_out_what_is_not_allowed():
    band = only(plan_on(MAIN, platform(out(700), out(800))), Item.INNER)["band"]
    assert spans(band) == [("Main", out(1000), out(821)), ("Main", out(679), out(500))]


def test_gen_p5_band_stops_at_points():
    plan = plan_on(MAIN, *branch_into(out(700)))
    assert spans(only(plan, Item.INNER)["band"]) == [("Main", out(700), out(500))]


@pytest.mark.parametrize(("signal_m", "fits"), [(1100, False), (1141, False), (1142, True)])
def test_gen_p5_a_method_fits_only_with_the_inner_well_inside_the_outer(signal_m, fits):
    plan = plan_on(MAIN, platform(out(400), out(1100)), signal("S", out(signal_m)))
    assert inner_m(plan) == 1121
    assert methods(plan) == ["signal_outer" if fits else "handsignallers_only"]


def test_gen_p5_refuses_where_platforms_never_end():
    assets = track("Main", 0, 90_000), platform(1000, 80_000)
    assert refusal_on(*assets, worksites=[site(80_000, 80_100)]).rule == "GEN.P5"


def dead_end(length_m):
    return track("Main", out(length_m)), buffer_stop(out(length_m))


@pytest.mark.parametrize(
    ("length_m", "outer_m"), [(521, 521), (2999, 2999), (3000, 3000), (3001, 3000)]
)
def test_gen_p6_stands_the_outer_at_the_buffer_stop(length_m, outer_m):
    plan = plan_on(*dead_end(length_m))
    assert only(plan, Item.OUTER)["distance_m"] == outer_m
    assert warnings(plan) == ({("reduced_distance", "GEN.P6")} if length_m < 3000 else set())


@pytest.mark.parametrize("length_m", [500, 501, 520])
def test_gen_p6_leaves_the_inner_alone_where_the_outer_has_no_room(length_m):
    plan = plan_on(*dead_end(length_m))
    assert (inner_m(plan), placed(plan, Item.OUTER)) == (500, [])
    assert warnings(plan) == {("reduced_distance", "GEN.P6")}
    assert spans(plan["held"]) == [("Main", out(length_m), END_M)]


@pytest.mark.parametrize("length_m", [0, 1, 499])
def test_gen_p6_holds_a_short_dead_end_and_gives_it_no_protection(length_m):
    plan = plan_on(*dead_end(length_m))
    assert (plan["approaches"], warnings(plan)) == ([], {("dead_end", "GEN.P6")})
    assert spans(plan["held"]) == [("Main", out(length_m), END_M)]


@pytest.mark.parametrize("mapped_m", [0, 499, 2999])
def test_gen_p7_refuses_protection_past_the_edge_of_the_map(mapped_m):
    refusal = refusal_on(track("Main", out(mapped_m)))
    assert refusal.rule == "GEN.P7"
    assert format_km(out(mapped_m)) in refusal.message


@pytest.mark.parametrize("mapped_m", [3000, 3001])
def test_gen_p7_allows_protection_at_the_very_edge(mapped_m):
    assert spots(plan_on(track("Main", out(mapped_m))), Item.OUTER) == [("Main", out(3000))]


def test_gen_p7_refuses_a_clearance_sign_past_the_edge():
    worksites = [site(9000, 9100), site()]
    assert refusal_on(track("Main", 0, past(49)), worksites=worksites).rule == "GEN.P7"
    plan = plan_on(track("Main", 0, past(50)), worksites=worksites)
    assert spots(plan, Item.CLEARANCE_SIGN) == [("Main", past(50))]
