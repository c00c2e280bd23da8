"""GEN.33: a train that can reverse on a short dead end, and so reach the work, is an approach."""

import random

import pytest

from network.assets import WAYS
from network.railway import Railway
from protection.document import placements_of
from protection.plan import Item
from protection.request import PROCEDURES
from tests.protection.both_ways import both_ways
from tests.protection.builder import (
    BOTH,
    DECREASING,
    END_M,
    buffer_stop,
    link,
    past,
    points,
    signal,
    site,
    spans,
    track,
    warnings,
)
from tests.protection.checker import properties
from tests.protection.checker.railways import Layout
from tests.protection.checker.running import trains_into_the_work

each_procedure = pytest.mark.parametrize("procedure", PROCEDURES)
FEEDER = track("Feeder", 0, 9000)


def terminus(points_m=100, headshunt_m=200, direction=BOTH):
    """Main ends past the work. Trains from Feeder join it heading for the buffer stop."""
    end_m = past(points_m + headshunt_m)
    return [
        *(track("Main", 0, end_m, direction), buffer_stop(end_m), FEEDER),
        points("8", ("Feeder", 9000), ("Main", past(points_m))),
    ]


def on(plan, name):
    return [p for p in placements_of(plan) if p["track"] == name]


def checked(way, assets, plan, placements, **fields):
    """The rules that the plan breaks when it has only these placements."""
    arguments = way.railway(assets), way.request(**fields)
    case = properties.Case(0, assets, *arguments, {**plan, "approaches": []})
    case.plan["other_placements"] = placements
    return {breach.rule for breach in properties.is_accepted(case)}


@both_ways
@pytest.mark.parametrize(
    ("procedure", "item", "rule"),
    [
        ("npr702", Item.INNER, "GEN.P1"),
        ("anpr702", Item.INNER, "GEN.P1"),
        ("npr701", Item.WORKSITE_MARKER, "NPR701.P1"),
        ("npr720", Item.TRACK_SIGNALS, "NPR720.P1"),
    ],
)
def test_the_road_into_a_headshunt_is_protected_as_if_trains_turned_on_the_points(
    way, procedure, item, rule
):
    assets = terminus()
    plan = way.draft(assets, procedure=procedure)
    assert ("Feeder", 8600) in way.spots(plan, item)
    assert ("dead_end", "GEN.P6") in warnings(plan)
    everything = placements_of(plan)
    rest = [p for p in everything if p["track"] != "Feeder"]
    assert checked(way, assets, plan, everything, procedure=procedure) == set()
    assert checked(way, assets, plan, rest, procedure=procedure) == {rule}
    bare = {**plan, "approaches": [], "other_placements": rest}
    assert trains_into_the_work(way.railway(assets), way.request(), bare)


@both_ways
def test_np04_clamps_the_points_inside_its_stop_sign_and_warns_on_the_road_outside_it(way):
    plan = way.plan(terminus(), procedure="np04")
    assert way.spots(plan, Item.POINTS_CLIP) == [("Main", past(100))]
    assert on(plan, "Feeder") == []
    rest = [p for p in placements_of(plan) if not p["points"]]
    assert checked(way, terminus(), plan, rest, procedure="np04") == {"NP04.P5"}
    (ahead,) = on(way.plan(terminus(700), procedure="np04"), "Feeder")
    assert (ahead["item"], ahead["distance_m"], ahead["arrow"]) == ("stop_ahead_sign", 3500, True)


@both_ways
def test_a_toa_holds_the_signal_on_the_road_into_the_headshunt(way):
    assets = [*terminus(), signal("F", 8000, on="Feeder"), signal("M", 9000)]
    plan = way.plan(assets, procedure="npr701")
    assert {entry["signal"] for entry in plan["entries"]} == {"F", "M", None}
    rest = [p for p in placements_of(plan) if p["signal"] != "F"]
    assert checked(way, assets, plan, rest, procedure="npr701") == {"NPR701.P2", "GEN.39"}


@both_ways
def test_the_road_is_held_out_to_its_protection(way):
    held = spans(way.plan(terminus())["held"])
    assert ("Feeder", *sorted((way.m(6100), way.m(9000)))) in held


@both_ways
@pytest.mark.parametrize(
    ("layout", "is_approach"),
    [((100, 1000), True), ((100, 1001), False), ((1000, 200), True), ((1001, 200), False)],
)
def test_a_dead_end_is_short_to_1000_m_from_points_within_1000_m(way, layout, is_approach):
    assets = terminus(*layout)
    plan = way.plan(assets)
    assert bool(on(plan, "Feeder")) == is_approach
    rest = [p for p in placements_of(plan) if p["track"] != "Feeder"]
    assert bool(checked(way, assets, plan, rest)) == is_approach


@both_ways
def test_no_train_comes_back_out_of_a_one_way_dead_end(way):
    assets = terminus(direction=FEEDER.direction)
    assert on(way.plan(assets), "Feeder") == []
    assert on(way.plan(assets, both_directions=True), "Feeder")


@both_ways
@each_procedure
def test_a_train_can_come_in_by_the_straight_and_go_out_by_the_link(way, procedure):
    assets = [*terminus()[:2], track("Feeder", 0, 9000, BOTH), terminus()[3]]
    sites = [site(8700, 8900, "Feeder")]
    plan = way.plan(assets, procedure=procedure, worksites=sites)
    stops = [(p["track"], p["distance_m"]) for p in on(plan, "Main")]
    assert ("Main", 500) in stops or procedure == "np04"
    assert not trains_into_the_work(way.railway(assets), way.request(worksites=sites), plan)


@both_ways
def test_the_dead_end_may_be_a_siding_off_a_through_line_or_lie_past_a_join(way):
    tie, stub = terminus()[2:], [track("Stub", 0, 150, BOTH), buffer_stop(150, "Stub")]
    ends = ("Main", past(160)), ("Stub", 0)
    siding = [track("Main", way=BOTH), *tie, *stub, points("9", *ends)]
    joined = [track("Main", 0, past(160), BOTH), *tie, *stub, link("join", "J", *ends)]
    for assets in (siding, joined):
        assert ("Feeder", 8600) in way.spots(way.plan(assets), Item.INNER)
    assert on(way.plan(siding, clipped_points=["9"]), "Feeder") == []


@both_ways
@pytest.mark.parametrize(
    ("beyond_m", "length_m", "is_approach"),
    [(1000, 1000, True), (1001, 100, False), (100, 1001, False)],
)
def test_a_siding_is_measured_from_its_own_points(way, beyond_m, length_m, is_approach):
    assets = [track("Main", way=BOTH), *terminus()[2:], track("Stub", 0, length_m, BOTH)]
    assets += [
        buffer_stop(length_m, "Stub"),
        points("9", ("Main", past(100 + beyond_m)), ("Stub", 0)),
    ]
    plan = way.plan(assets)
    assert bool(on(plan, "Feeder")) == is_approach
    rest = [p for p in placements_of(plan) if p["track"] != "Feeder"]
    assert bool(checked(way, assets, plan, rest)) == is_approach


@both_ways
def test_a_train_may_reverse_twice(way):
    assets = [*terminus()[:2], track("Neck", 0, 200, BOTH), buffer_stop(0, "Neck"), FEEDER]
    assets += [points("8", ("Neck", 200), ("Main", past(100)))]
    assets += [points("9", ("Feeder", 9000), ("Neck", 100), to_way=DECREASING)]
    assert ("Feeder", 8700) in way.spots(way.plan(assets), Item.INNER)


@both_ways
@each_procedure
def test_a_run_round_loop_that_is_reached_only_through_the_work_adds_nothing(way, procedure):
    loop = [track("Loop", 0, 600, BOTH), points("7", ("Main", past(50)), ("Loop", 0))]
    loop += [points("8", ("Loop", 600), ("Main", past(650)))]
    plan = way.plan([*terminus(650)[:2], *loop], procedure=procedure)
    beyond = [p for p in on(plan, "Loop") + on(plan, "Main") if p["facing"] != "both"]
    toward_the_buffer_stop = "decreasing" if way.is_mirrored else "increasing"
    assert not [
        p
        for p in beyond
        if p["facing"] == toward_the_buffer_stop
        and (p["track"] == "Loop" or way.m(round(float(p["km"]) * 1000)) > END_M)
    ]


@both_ways
@each_procedure
def test_a_clip_on_the_points_or_on_the_road_closes_it(way, procedure):
    assets = [*terminus()[:2], track("Feeder", 0, 9000, BOTH), terminus()[3]]
    assert on(way.plan(assets, procedure=procedure, clipped_points=["8"]), "Feeder") == []
    assets += [track("Away"), points("2", ("Feeder", 8900), ("Away", 0))]
    plan = way.plan(assets, procedure=procedure, clipped_points=["2"])
    assert [(p["item"], p["lie"]) for p in on(plan, "Feeder")] == [("points_clip", "turnout")]


def generated(seed, procedure):
    """A generated railway with a siding that has a buffer stop at each end, and work near it."""
    layout, dice = Layout(seed), random.Random(seed)
    length_m = dice.randint(300, 1800)
    near_m, far_m, work_m = (dice.randint(20, length_m - 40) for _ in range(3))
    assets = [
        *(*layout.assets, track("Neck", 0, length_m, BOTH), track("Feeder", 0, 9000, BOTH)),
        *(buffer_stop(m, "Neck") for m in (0, length_m)),
        points("N1", ("Main", 20_005), ("Neck", near_m), to_way=dice.choice(WAYS)),
        points("N2", ("Feeder", 9000), ("Neck", far_m), to_way=dice.choice(WAYS)),
    ]
    sites = [site(work_m, work_m + 20, "Neck"), site(8700, 8800, "Feeder"), site(19_700, 19_800)]
    asked = {"procedure": procedure, "worksites": [dice.choice(sites)]}
    network = Railway("Testland", assets)
    return properties.Case(seed, assets, network, asked, properties.drafted(network, asked))


@each_procedure
@pytest.mark.parametrize("seed", range(20))
def test_the_planner_the_checker_and_the_trains_agree_on_generated_headshunts(seed, procedure):
    case = generated(seed, procedure)
    complaints = {holds.__name__: holds(case) for holds in properties.PROPERTIES if case.plan}
    assert {name: found for name, found in complaints.items() if found} == {}
