"""NPR702.P1 to P10, W14, and ANPR702.P1 to P10."""

import pytest

from tests.protection import builder as b
from tests.protection.builder import MAIN, out, past, signal, site
from tests.protection.checker.plans import at, broken, edges, inner, outer, stop

PAIR = [inner(), outer()]
NPR, ANPR = {"procedure": "npr702"}, {"procedure": "anpr702"}
REDUCED = ["reduced_distance"]


def both(npr_rule, anpr_rule):
    cases = [(NPR, f"NPR702.{npr_rule}"), (ANPR, f"ANPR702.{anpr_rule}")]
    return pytest.mark.parametrize(("asked", "rule"), cases)


@pytest.mark.parametrize(
    ("asked", "d", "rule"),
    [(NPR, *edge) for edge in edges(500, 1000, "NPR702.P2", "NPR702.P1")]
    + [(ANPR, *edge) for edge in edges(501, 999, "ANPR702.P2", "ANPR702.P1")],
)
def test_p1_the_inner_at_a_signal(asked, d, rule):
    assert broken([MAIN, signal("S", out(d))], [stop(d), inner(d)], **asked) == rule


@both("P1", "P1")
def test_p1_the_signal_is_held_and_has_three_track_signals(asked, rule):
    assets = [MAIN, signal("S", out(700))]
    assert broken(assets, [inner(700)], **asked) == rule
    assert broken(assets, [stop(700), inner(700, 2)], **asked) == rule
    assert broken([MAIN, signal("S", out(700), way=b.DECREASING)], [stop(700), inner(700)], **asked)


@both("P2", "P2")
def test_p2_all_near_controlled_signals_are_held_with_the_inner_at_the_first(asked, rule):
    last = 499 if asked is NPR else 500
    assets = [MAIN, *(signal(f"S{d}", out(d)) for d in (100, 200, last))]
    stops = [stop(100), stop(200), stop(last)]
    assert broken(assets, [*stops, inner(last)], **asked) == ""
    assert broken(assets, [*stops, inner(200)], **asked) == rule
    assert broken(assets, [stops[0], stops[2], inner(last)], **asked) == rule
    one = [MAIN, signal("A", out(100), "automatic"), signal("S", out(200))]
    assert broken(one, [*stops[:2], inner(200)], **asked) == rule


@pytest.mark.parametrize(
    ("asked", "d", "rule"),
    [(NPR, *edge) for edge in edges(1001, 3499, "NPR702.P3")]
    + [(ANPR, *edge) for edge in edges(1000, 3499, "ANPR702.P4")],
)
def test_npr702_p3_and_anpr702_p4_the_outer_at_a_signal(asked, d, rule):
    plan = [stop(d), outer(d, 3), inner(max(500, d - 2500))]
    assert broken([MAIN, signal("S", out(d))], plan, REDUCED, **asked) == rule


@pytest.mark.parametrize(("d", "rule"), edges(800, 1000, "NPR702.P3"))
def test_npr702_p3_the_inner_is_within_2500_m_of_the_outer_and_a_shorter_gap_is_warned(d, rule):
    assets, plan = [MAIN, signal("S", out(3300))], [stop(3300), outer(3300, 3), inner(d)]
    assert broken(assets, plan, REDUCED) == rule
    assert bool(broken(assets, plan)) == (d != 800)


@both("P4", "P6")
def test_handsignallers_alone_keep_to_their_bands(asked, rule):
    for d, expected in edges(500, 1000, rule):
        assert broken([MAIN], [inner(d), outer(d + 2500)], **asked) == expected
    for gap, expected in edges(2500, 3000, rule):
        assert broken([MAIN], [inner(600), outer(600 + gap)], **asked) == expected
    assert broken([MAIN], [inner(), outer(3000, 3)], **asked) == rule


@both("P4", "P6")
def test_passing_over_a_signal_needs_a_reason(asked, rule):
    assets = [MAIN, signal("S", out(700))]
    assert broken(assets, PAIR, **asked) == rule
    assert broken(assets, PAIR, reason="Out of use", **asked) == ""


@pytest.mark.parametrize(("d", "rule"), edges(500, 1000, "ANPR702.P3"))
def test_anpr702_p3_the_inner_at_a_hut(d, rule):
    assets = [MAIN, b.spot("staff_hut", out(d))]
    assert broken(assets, [inner(d)], **ANPR) == rule
    assert broken(assets, [inner(d)]) == "NPR702.P4"


@pytest.mark.parametrize(("d", "rule"), edges(1001, 3499, "ANPR702.P5"))
def test_anpr702_p5_the_outer_at_a_hut(d, rule):
    plan = [outer(d, 3), inner(max(500, d - 2500))]
    assert broken([MAIN, b.spot("staff_hut", out(d))], plan, REDUCED, **ANPR) == rule


@both("P5", "P7")
def test_an_affected_signal_is_held_and_staffed(asked, rule):
    assets, asked = [MAIN, signal("S", out(200))], asked | {"affected_signals": ["S"]}
    post = [stop(200), at("affected_signal_handsignaller", out(200))]
    assert broken(assets, PAIR + post, **asked) == ""
    assert {broken(assets, [*PAIR, half], **asked) for half in post} == {rule}


JUNCTION = [MAIN, *b.branch_into(out(600)), signal("M", out(700)), signal("B", 7900, on="Branch")]
HELD = [stop(700), at("signal_at_stop", 7900, on="Branch")]
CONVERGING = {"converging": [{"signals": ["M", "B"]}]}


@pytest.mark.parametrize("asked", [NPR, ANPR], ids=["NPR702.P6", "ANPR702.P8"])
def test_one_handsignaller_serves_two_signals_only_by_the_officers_choice(asked):
    plan = [*HELD, inner(700), at("track_signals", 7900, 3, "Branch")]
    assert broken(JUNCTION, plan, **asked, **CONVERGING) == ""
    assert broken(JUNCTION, plan, **asked) == "GEN.P1"
    assert broken(JUNCTION, plan[:-1], **asked, **CONVERGING)


@pytest.mark.parametrize(
    ("past_m", "rule"), [(-1, "NPR702.P6"), (1, ""), (20, ""), (21, "NPR702.P6")]
)
def test_npr702_p6_shared_track_signals_lie_within_20_m_past_the_points(past_m, rule):
    plan = [*HELD, inner(700, 0), at("track_signals", out(600 - past_m), 3)]
    assert broken(JUNCTION, plan, **CONVERGING) == rule


@both("P7", "P10")
def test_a_platform_past_the_signal_needs_an_additional_handsignaller(asked, rule):
    def with_platform(from_m, *plan):
        assets = [MAIN, signal("S", out(900)), b.platform(out(900 - from_m), out(700))]
        return broken(assets, [stop(900), *plan], **asked)

    assert with_platform(21, inner(900)) == ""
    assert with_platform(20, inner(900)) == rule
    assert with_platform(20, inner(900, 0)) == rule
    for d, expected in edges(179, 679, rule):
        found = with_platform(20, inner(900, 0), at("additional_handsignaller", out(d), 3))
        assert found.replace("GEN.P3", "").strip() == expected


@pytest.mark.parametrize("item", ["clearance_sign", "clearance_handsignaller"])
@pytest.mark.parametrize(("d", "rule"), edges(50, 550, "NPR702.P8"))
def test_npr702_p8_the_end_of_several_worksites_is_marked(item, d, rule):
    worksites = [site(out(0), out(-50)), site(past(-50), past(0))]
    assert broken([MAIN], [*PAIR, at(item, past(d))], worksites=worksites) == rule


@both("P9", "P9")
@pytest.mark.parametrize("type_", ["automatic", "key_switch", "controlled"])
def test_p9_a_signal_that_cannot_be_cleared_needs_a_clearance_handsignaller(asked, rule, type_):
    assets = [MAIN, signal("S", out(700), type_), signal("End", past(0)), signal("Next", past(1))]
    plan = [stop(700), inner(700)]
    can_clear = type_ == "controlled" or (type_ == "key_switch" and asked is NPR)
    assert broken(assets, plan, **asked) == ("" if can_clear else rule)
    asked = asked | {"affected_signals": ["S"]}
    assert broken(assets, [*plan, at("clearance_handsignaller", past(0))], **asked) == rule
    assert broken(assets, [*plan, at("clearance_handsignaller", past(1))], **asked) == ""


def test_npr702_p9_each_route_onward_has_its_own_or_a_warning():
    assets = [MAIN, signal("S", out(700), "automatic"), signal("Next", past(900))]
    assets += [b.track("Away"), b.points("7", ("Main", past(100)), ("Away", 0))]
    plan = [stop(700), inner(700), at("clearance_handsignaller", past(900))]
    assert broken(assets, plan) == "NPR702.P9"
    assert broken(assets, plan, ["no_clearance_signal"]) == ""
    assert (
        broken([*assets, signal("A", 50, on="Away")], plan, ["no_clearance_signal"]) == "NPR702.P9"
    )


def test_npr702_p10_a_tonnage_signal_needs_someone_at_the_signal_that_controls_it():
    assets = [MAIN, signal("S", out(700)), signal("T", past(4000)), b.tonnage("S", "T")]
    plan = [stop(700), inner(700)]
    assert broken(assets, plan) == "NPR702.P10"
    assert broken(assets, [*plan, at("clearance_handsignaller", past(4000))]) == ""


@both("W14", "W8")
def test_a_wrong_direction_movement_meets_three_track_signals(asked, rule):
    asked = asked | {"wrong_direction": True}
    assert broken([MAIN], PAIR, **asked) == rule
    for d, expected in edges(500, 1000, rule):
        assert broken([MAIN], [*PAIR, at("track_signals", past(d), 3)], **asked) == expected
