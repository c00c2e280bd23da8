"""GEN.39: a TOA's markers lie only on track that its blocking closes."""

import pytest

from protection.plan import Item
from tests.protection import builder
from tests.protection.both_ways import both_ways
from tests.protection.builder import (
    BOTH,
    DECREASING,
    MAIN,
    TWO_WAY,
    branch_into,
    buffer_stop,
    link,
    out,
    past,
    placed,
    platform,
    points,
    signal,
    signals,
    site,
    spans,
    track,
    warnings,
)
from tests.protection.checker.plans import MARKERS, PLAN, TOA, at, marker, stop

MARKER, HELD = Item.WORKSITE_MARKER, Item.SIGNAL_AT_STOP
HOME = signal("Home", out(2000))
BRANCH_HOME = signal("B", 7000, on="Branch")


def junction(distance_m):
    """A branch trails in past the work. Its trains never enter the limits."""
    return [MAIN, HOME, *branch_into(past(distance_m))]


def bands(way, plan):
    ends = [part[1:] for p in placed(plan, MARKER) for part in spans(p["band"])]
    return sorted(tuple(sorted(map(way.m, pair))) for pair in ends)


@both_ways
@pytest.mark.parametrize(("junction_m", "is_held"), [(200, True), (500, True), (501, False)])
def test_a_line_that_joins_before_a_marker_has_its_signal_held(way, junction_m, is_held):
    assets = [*junction(junction_m), BRANCH_HOME]
    assert signals(way.plan(assets, **TOA), HELD) == ["B", "Home"][not is_held :]
    assert way.broken(assets, PLAN, **TOA) == ({"GEN.39"} if is_held else set())
    assert way.broken(assets, [*PLAN, at(HELD, 7000, on="Branch")], **TOA) == set()


def test_the_signal_is_an_entry_and_the_limits_do_not_grow():
    plan = builder.plan_on(*junction(200), BRANCH_HOME, **TOA)
    assert plan["entries"][-1]["text"] == (
        "Increasing traffic that would reach the marker at Main 10.700 km is kept out by signal B "
        "at STOP."
    )
    assert plan["limits"] == plan["held"] == [site()]
    assert warnings(plan) == set()


@both_ways
def test_with_no_signal_on_that_line_the_signaller_must_close_it(way):
    plan = way.plan(junction(200), **TOA)
    assert warnings(plan) == {("no_protecting_signal", "GEN.39")}
    assert [entry["signal"] for entry in plan["entries"]] == ["Home", None]
    assert way.broken(junction(200), PLAN, **TOA) == {"GEN.39"}
    assert way.broken(junction(200), PLAN, ["no_protecting_signal"], **TOA) == set()


@both_ways
def test_a_warning_does_not_stand_in_for_a_signal_that_could_be_held(way):
    assets = [*junction(200), BRANCH_HOME]
    assert way.broken(assets, PLAN, ["no_protecting_signal"], **TOA) == {"GEN.39"}


@both_ways
def test_a_signal_that_only_traffic_from_the_limits_can_reach_is_not_held(way):
    plan = way.plan([MAIN, HOME, signal("Starter", past(300))], **TOA)
    assert signals(plan, HELD) == ["Home"]


@both_ways
def test_clipping_the_junction_leaves_its_line_open(way):
    plan = way.plan([*junction(200), BRANCH_HOME], clipped_points=["7"], **TOA)
    assert (signals(plan, HELD), way.spots(plan, MARKER)) == (["Home"], [("Main", out(500))])


@both_ways
def test_a_marker_on_the_next_line_is_closed_in_from_both_sides(way):
    lamps = [signal("East", 5000, on="Relief"), signal("West", 15_000, way=DECREASING, on="Relief")]
    crossover = points("X", ("Relief", out(150)), ("Main", out(100)))
    plan = way.plan([MAIN, HOME, track("Relief", way=BOTH), crossover, *lamps], **TOA)
    assert signals(plan, HELD) == ["East", "Home", "West"]


@both_ways
def test_a_marker_that_is_pushed_past_the_protecting_signal_takes_the_next_one(way):
    assets = [MAIN, HOME, signal("Near", out(600)), platform(out(400), out(580))]
    plan = way.plan(assets, **TOA)
    assert (way.spots(plan, MARKER)[0], signals(plan, HELD)) == (
        ("Main", out(601)),
        ["Home", "Near"],
    )
    assert way.broken(assets, [stop(600), marker(out(601)), MARKERS[1]], **TOA) == {"GEN.39"}


@both_ways
def test_a_band_ends_at_the_protecting_signal_and_short_of_a_junction(way):
    assets = [MAIN, signal("Near", out(600)), *branch_into(past(800)), BRANCH_HOME]
    assert bands(way, way.plan(assets, **TOA)) == [(out(600), out(500)), (past(500), past(799))]
    for near_m, far_m, rules in ((600, 799, set()), (601, 799, {"GEN.39"}), (600, 800, {"GEN.39"})):
        plan = [stop(600), marker(out(near_m)), marker(past(far_m))]
        assert way.broken(assets, plan, **TOA) == rules


@both_ways
def test_a_band_leaves_out_a_diamond(way):
    diamond = link("crossing", "D", ("Main", past(700)), ("Cross", 5000), way=BOTH)
    assets = [MAIN, HOME, track("Cross"), diamond]
    assert bands(way, way.plan(assets, **TOA))[1:] == [
        (past(500), past(699)),
        (past(701), past(1000)),
    ]
    assert way.broken(assets, [*PLAN[:2], marker(past(700))], **TOA) == {"GEN.39"}


@pytest.mark.parametrize(("distance_m", "is_distant"), [(5000, False), (5001, True)])
def test_gen_31_a_signal_far_from_its_marker_is_warned_of(distance_m, is_distant):
    far = signal("B", 8300 - distance_m, on="Branch")
    plan = builder.plan_on(*junction(200), far, **TOA)
    assert (("distant_signal", "GEN.31") in warnings(plan)) is is_distant


def test_nothing_comes_through_stabled_traffic_to_its_own_marker():
    siding = [track("Siding", 0, 900, BOTH), buffer_stop(0, "Siding")]
    siding += [points("5", ("Siding", 900), ("Main", out(1000))), signal("Exit", 800, on="Siding")]
    lamps = [HOME, signal("Back", past(900), way=DECREASING)]
    plan = builder.plan_on(TWO_WAY, *siding, *lamps, stabled=[site(100, 300, "Siding")], **TOA)
    assert (signals(plan, HELD), warnings(plan)) == (["Back", "Exit", "Home"], set())


def test_a_marker_cannot_be_moved_on_to_open_track():
    moves = [{"id": "p2", "track": "Main", "km": "9.399"}]
    assert builder.refusal_on(MAIN, signal("Near", out(600)), moves=moves, **TOA).rule == "GEN.39"
