"""NPR720.P1 to P4."""

import pytest

from tests.protection import builder as b
from tests.protection.builder import MAIN, out, past
from tests.protection.checker.plans import REPORT, at, broken, edges, groups


def tunnel(near_m, far_m):
    return [MAIN, b.stretch("tunnel", out(near_m), out(far_m))]


def test_npr720_p1_three_and_then_two():
    for d, rule in edges(500, 1000, "NPR720.P1"):
        assert broken([MAIN], groups(d), **REPORT) == rule
    for gap_m, rule in edges(2500, 3000, "NPR720.P1"):
        assert broken([MAIN], groups(500, gap_m), **REPORT) == rule
    assert {broken([MAIN], [half], **REPORT) for half in groups()} == {"NPR720.P1"}


@pytest.mark.parametrize(("near_m", "rule"), [(499, "NPR720.P2"), (500, ""), (501, "")])
def test_npr720_p2_applies_to_a_tunnel_that_opens_within_500_m(near_m, rule):
    assert broken(tunnel(near_m, 600), groups(601), **REPORT) == rule


def test_npr720_p2_a_group_lies_outside_each_opening():
    def plan(near_m, far_m):
        return [at("track_signals", out(near_m), 3), *groups(far_m)]

    assert broken(tunnel(300, 1200), plan(298, 1201), **REPORT) == "NPR720.P2"
    assert "NPR720.P2" in broken(tunnel(300, 1200), plan(300, 1201), **REPORT)
    assert "NPR720.P2" in broken(tunnel(300, 1200), plan(299, 1200), **REPORT)
    for far_m, rule in edges(1201, 1701, "NPR720.P2")[1:]:
        assert broken(tunnel(300, 1200), plan(299, far_m), **REPORT) == rule


@pytest.mark.parametrize(("near_m", "rule"), [(-50, ""), (21, ""), (22, "NPR720.P2")])
def test_npr720_p2_the_near_group_is_left_out_only_for_want_of_room(near_m, rule):
    assert broken(tunnel(near_m, 900), groups(901), **REPORT) == rule


def test_npr720_p3_platforms_and_cuttings_are_kept_clear():
    assert broken([MAIN, b.platform(out(400), out(480))], groups(), **REPORT) == "GEN.P3"
    assert broken([MAIN, b.stretch("cutting", out(400), out(500))], groups(), **REPORT) == "GEN.P4"


@pytest.mark.parametrize(("d", "rule"), [(499, "NPR720.P4"), (500, ""), (501, "")])
def test_npr720_p4_a_qualified_worker_waits_on_the_side_that_help_comes_from(d, rule):
    asked, pilot = REPORT | {"assistance_direction": "decreasing"}, at("qualified_worker", past(d))
    assert broken([MAIN], [*groups(), *groups(600, side=past), pilot], **asked) == rule
    assert broken([MAIN], [*groups(), *groups(600, side=past)], **asked) == "NPR720.P4"
    assert "NPR720.P1" in broken([MAIN], [*groups(), pilot], **asked)


def test_npr720_p4_the_worker_may_wait_nearer_at_a_signal_at_stop():
    assets, asked = [MAIN, b.signal("S", out(300))], {"assistance_direction": "increasing"}
    plan = [*groups(), at("qualified_worker", out(300))]
    assert broken(assets, plan, **asked, **REPORT) == "NPR720.P4"
    assert broken(assets, [*plan, at("signal_at_stop", out(300))], **asked, **REPORT) == ""
