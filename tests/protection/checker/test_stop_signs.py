"""NP04.P1 to P7."""

import pytest

from tests.protection import builder as b
from tests.protection.builder import MAIN, out, signal, site
from tests.protection.checker.plans import NP04, at, broken, signs, stop


@pytest.mark.parametrize(
    ("d", "serves"), [(100, False), (101, True), (499, True), (500, True), (501, False)]
)
def test_np04_p1_the_stop_sign_stands_at_a_signal_in_range(d, serves):
    assets = [MAIN, signal("S", out(d))]
    assert (broken(assets, [*signs(d), stop(d)], **NP04) == "") == serves
    assert broken(assets, signs(), **NP04) == ("NP04.P1" if serves else "")


def test_np04_p1_of_several_signals_it_is_the_one_met_first():
    assets = [MAIN, signal("A", out(200)), signal("B", out(400))]
    assert broken(assets, [*signs(200), stop(200)], **NP04) == "NP04.P1"


@pytest.mark.parametrize(("off_m", "rule"), [(-1, "NP04.P2"), (0, ""), (1, "GEN.P5")])
def test_np04_p2_the_stop_sign_is_at_500_m_or_50_m_in_a_yard(off_m, rule):
    assert broken([MAIN], signs(500 + off_m), **NP04) == rule
    yard = [MAIN, b.stretch("yard", out(60), out(0))]
    assert broken(yard, signs(50 + off_m, 0), **NP04) == rule


@pytest.mark.parametrize("ends", [(out(49), out(0)), (out(60), out(1))])
def test_np04_p2_the_sign_and_the_worksite_must_both_be_in_the_yard(ends):
    assert "NP04.P2" in broken([MAIN, b.stretch("yard", *ends)], signs(50, 0), **NP04)


def test_gen_p5_a_reason_moves_a_sign_further_out_but_never_closer():
    assert broken([MAIN], signs(600, 3100), reason="Sighting", **NP04) == ""
    assert broken([MAIN], signs(499), reason="Sighting", **NP04) == "NP04.P2"


@pytest.mark.parametrize(
    ("gap_m", "rule"), [(0, "NP04.P3"), (2999, "NP04.P3"), (3000, ""), (3001, "GEN.P5")]
)
def test_np04_p3_the_stop_ahead_sign(gap_m, rule):
    assert broken([MAIN], signs(500, gap_m), **NP04) == rule


@pytest.mark.parametrize(("d", "gap_m"), [(0, 4000), (3499, 4000), (3500, 4000), (3501, 3000)])
def test_np04_p4_a_long_warning_stretch_that_the_approach_touches(d, gap_m):
    ends = (out(d), out(d + 500)) if d else (out(0), out(-50))
    assets = [MAIN, b.stretch("long_warning", *ends, direction=b.INCREASING)]
    assert broken(assets, signs(500, gap_m), **NP04) == ""
    assert broken(assets, signs(500, gap_m - 1), **NP04) == f"NP04.P{gap_m // 1000}"
    other_way = [MAIN, b.stretch("long_warning", *ends, direction=b.DECREASING)]
    assert broken(other_way, signs(), **NP04) == ""


@pytest.mark.parametrize(("line", "m"), [("MAC", 321_000), ("MAC", 297_000), ("Newman", 215_000)])
def test_np04_p4_the_built_in_stretches(line, m):
    assets = [b.track("Main", 0, 400_000, b.DECREASING, line)]
    for end_m, rule in ((m, "NP04.P4"), (m + 1, "")):
        plan = [at("shorting_device", end_m), at("stop_sign", end_m + 500)]
        plan.append(at("stop_ahead_sign", end_m + 3500))
        assert broken(assets, plan, worksites=[site(end_m - 9, end_m)], **NP04) == rule


@pytest.mark.parametrize("d", [-100, 499])
def test_np04_p5_points_inside_the_stop_sign_are_clamped(d):
    assets, branch_m = [MAIN, *b.branch_into(out(d))], 7500 + max(d, 0)
    own = [
        at("stop_sign", branch_m, on="Branch"),
        at("stop_ahead_sign", branch_m - 3000, on="Branch"),
    ]
    assert broken(assets, signs() + own, **NP04) == "NP04.P5"
    assert broken(assets, [*signs(), at("points_clip", out(d))], **NP04) == ""


def test_np04_p6_a_stop_ahead_sign_before_a_crossover_carries_an_arrow():
    assets, ahead = [MAIN, *b.branch_into(out(501))], at("stop_ahead_sign", 5001, on="Branch")
    assert broken(assets, signs(), **NP04) == "NP04.P3"
    assert broken(assets, [*signs(), ahead | {"arrow": False}], **NP04) == "NP04.P6"
    assert broken(assets, [*signs(), ahead | {"arrow": True}], **NP04) == ""


@pytest.mark.parametrize(("d", "rule"), [(1, "NP04.P7"), (0, ""), (-200, ""), (-201, "NP04.P7")])
def test_np04_p7_a_shorting_device_is_in_each_worksite(d, rule):
    assert broken([MAIN], [*signs()[1:], at("shorting_device", out(d))], **NP04) == rule


def test_np04_p5_a_loop_within_the_worksite_is_clamped_at_both_ends():
    assets = [MAIN, b.track("Loop", 0, 100, b.BOTH), b.points("1", ("Main", out(-50)), ("Loop", 0))]
    assets.append(b.points("2", ("Loop", 100), ("Main", out(-150))))
    clips = [at("points_clip", out(-50)), at("points_clip", out(-150))]
    assert broken(assets, signs() + clips, **NP04) == ""
    assert broken(assets, signs() + clips[1:], **NP04) == "NP04.P5"
