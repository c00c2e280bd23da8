"""NPR701.P1 to P6."""

import pytest

from tests.protection import builder as b
from tests.protection.builder import MAIN, out, past, signal, site
from tests.protection.checker.plans import MARKERS, PLAN, TOA, at, broken, edges, marker, stop

LINE = [MAIN, signal("S", out(2000))]


@pytest.mark.parametrize(("d", "rule"), edges(500, 1000, "NPR701.P1"))
def test_npr701_p1_a_marker_on_both_sides_even_of_a_one_way_track(d, rule):
    assert broken(LINE, [stop(2000), marker(out(d)), marker(past(500))], **TOA) == rule
    assert broken(LINE, [stop(2000), marker(out(500)), marker(past(d))], **TOA) == rule


@pytest.mark.parametrize(("d", "serves"), [(499, False), (500, False), (501, True)])
def test_npr701_p2_the_nearest_controlled_signal_past_500_m_is_held(d, serves):
    assets = [*LINE, signal("Near", out(d)), signal("Auto", out(900), "automatic")]
    assert ("NPR701.P2" not in broken(assets, [stop(d), *MARKERS], **TOA)) is serves
    assert broken(assets, PLAN, **TOA) == ("NPR701.P2" if serves else "")


@pytest.mark.parametrize(("limit_m", "rule"), [(1999, ""), (2000, ""), (2001, "NPR701.P2")])
def test_npr701_p2_the_signal_is_at_or_outside_the_limits(limit_m, rule):
    assert broken(LINE, PLAN, limits=[site(out(limit_m), past(0))], **TOA) == rule


def test_npr701_p2_every_entry_to_the_limits_has_a_signal_or_a_warning():
    assets, asked = [*LINE, *b.branch_into(past(1500))], {"limits": [site(out(0), past(2000))]}
    assert broken(assets, PLAN, **asked, **TOA) == "NPR701.P2"
    assert broken(assets, PLAN, ["no_protecting_signal"], **asked, **TOA) == ""


def test_npr701_p3_a_nearer_signal_serves_only_behind_clipped_points():
    assets = [*LINE, signal("Near", out(300)), b.track("Away")]
    assets.append(b.points("7", ("Main", out(200)), ("Away", 0)))
    assert "NPR701.P2" in broken(assets, [stop(300), *MARKERS], **TOA)
    plan = [stop(300), marker(past(500)), at("points_clip", out(200))]
    assert broken(assets, plan, clipped_points=["7"], **TOA) == ""


def two_apart(gap_m, between, warns=()):
    plan = [*PLAN[:2], marker(past(gap_m + 600)), *(marker(past(d)) for d in between)]
    worksites = [site(), site(past(gap_m), past(gap_m + 100))]
    return broken(LINE, plan, warns, worksites=worksites, **TOA)


@pytest.mark.parametrize("gap_m", [500, 501, 999, 1000])
def test_npr701_p4_near_worksites_share_a_marker_midway(gap_m):
    assert two_apart(gap_m, [gap_m // 2]) == ""
    for between in ([], [gap_m // 2 - 1], [gap_m // 2 + 1]):
        assert two_apart(gap_m, between, ["worksites_merged"]) == "NPR701.P4"


def test_npr701_p4_worksites_further_apart_have_their_own():
    assert two_apart(1001, [500, 501]) == ""
    assert two_apart(1001, [501]) == ""
    assert two_apart(1001, [499]) == "NPR701.P1"


def test_npr701_p5_worksites_under_500_m_apart_are_one():
    assert two_apart(499, [], ["worksites_merged"]) == ""
    assert two_apart(499, []) == "NPR701.P5"


@pytest.mark.parametrize(("d", "rule"), edges(1, 20, "NPR701.P6"))
def test_npr701_p6_stabled_traffic_has_a_marker_directly_in_front(d, rule):
    assets = [*LINE, b.track("Siding", 0, 500, b.BOTH), b.buffer_stop(0, "Siding")]
    plan = [*PLAN, marker(200 + d, "Siding")]
    asked = {"stabled": [site(50, 200, "Siding")], **TOA}
    assert broken(assets, plan, ["no_protecting_signal"], **asked) == rule


def test_gen_10_a_toa_holds_its_limits():
    limits = [site(out(900), past(0))]
    assert broken(LINE, PLAN, held=limits, limits=limits, **TOA) == ""
    assert broken(LINE, PLAN, held=[site()], limits=limits, **TOA) == "GEN.10"
