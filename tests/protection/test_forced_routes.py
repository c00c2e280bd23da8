"""GEN.33: a clip sends traffic somewhere. The planner and the checker are each tried alone."""

import pytest

from protection.plan import Item, PlanRefusedError
from protection.request import PROCEDURES
from tests.protection.both_ways import both_ways
from tests.protection.builder import (
    BOTH,
    DECREASING,
    MAIN,
    TWO_WAY,
    buffer_stop,
    link,
    out,
    placed,
    points,
    signal,
    site,
    track,
)
from tests.protection.checker.plans import MARKERS, at, stop
from tests.protection.checker.running import trains_into_the_work

pytestmark = both_ways
each_procedure = pytest.mark.parametrize("procedure", PROCEDURES)

UP = track("Up", way=DECREASING)
FACING = points("4", ("Main", out(300)), ("Up", out(240)))
CLIP = at("points_clip", out(300))
CLIPPED = {"clipped_points": ["4"]}


def refusal(way, assets, **fields):
    with pytest.raises(PlanRefusedError) as refused:
        way.draft(assets, **fields)
    return refused.value


def assert_both_refuse(way, assets, against, clip=CLIP, **fields):
    refused = refusal(way, assets, **CLIPPED, **fields)
    breaches = way.breaches(assets, [clip], **CLIPPED, **fields)
    messages = [breach.message for breach in breaches if breach.rule == "GEN.33"]
    assert refused.rule == "GEN.33"
    for message in (refused.message, messages[0]):
        assert "oints 4" in message
        assert f"wrong way along {against}" in message


def advice(plan):
    return [one["name"] for one in plan["worth_clipping"]]


@each_procedure
@pytest.mark.parametrize("both_directions", [False, True])
def test_a_clip_that_turns_trains_onto_the_other_line_is_refused(way, procedure, both_directions):
    assets = [MAIN, UP, FACING]
    assert_both_refuse(way, assets, "Up", procedure=procedure, both_directions=both_directions)


@pytest.mark.parametrize("procedure", [one for one in PROCEDURES if one != "npr701"])
def test_a_clip_that_turns_trains_into_the_other_gang_from_behind_is_refused(way, procedure):
    sites = [site(), site(on="Up")]
    assert_both_refuse(way, [MAIN, UP, FACING], "Up", procedure=procedure, worksites=sites)


def test_a_toa_on_both_lines_clips_the_crossover_straight_and_holds_both_signals(way):
    lamps = [signal("D", out(900)), signal("U", 12_000, way=DECREASING, on="Up")]
    sites = [site(), site(on="Up")]
    plan = way.plan([MAIN, UP, FACING, *lamps], procedure="npr701", worksites=sites, **CLIPPED)
    assert sorted(p["signal"] for p in placed(plan, Item.SIGNAL_AT_STOP)) == ["D", "U"]


@each_procedure
def test_the_trains_that_the_far_end_takes_off_their_own_line_count_too(way, procedure):
    assert_both_refuse(way, [MAIN, track("Up", way=BOTH), FACING], "Main", procedure=procedure)


@pytest.mark.parametrize("direction", [MAIN.direction, BOTH])
def test_the_route_is_followed_over_a_crossover_that_has_a_track_of_its_own(way, direction):
    ties = [points("4", ("Main", out(300)), ("X", 0)), points("5", ("X", 80), ("Up", out(220)))]
    assert_both_refuse(way, [MAIN, UP, track("X", 0, 80, direction), *ties], "Up")


def test_a_choice_between_two_wrong_ways_is_no_way_on(way):
    ties = [points("4", ("Main", out(300)), ("X", 0))]
    ties += [points(f"5{m}", ("X", m), ("Up", out(250) + m)) for m in (400, 800)]
    assert_both_refuse(way, [MAIN, UP, track("X", 0, 800), *ties], "Up")


@each_procedure
@pytest.mark.parametrize("beyond", ["buffer stop", "edge", "choice", "circle"])
def test_a_clip_that_leaves_traffic_a_right_way_on_stands(way, procedure, beyond):
    more = {
        "buffer stop": [buffer_stop(900, "Spur")],
        "edge": [],
        "choice": [points("5", ("Spur", 100), ("Up", 11_000))],
        "circle": [link("join", "J", ("Spur", 900), ("Spur", 0))],
    }[beyond]
    assets = [MAIN, UP, track("Spur", 0, 900), points("4", ("Main", out(300)), ("Spur", 0)), *more]
    assert way.spots(way.plan(assets, procedure=procedure, **CLIPPED), Item.POINTS_CLIP) == [
        ("Main", out(300))
    ]


def test_a_siding_whose_only_way_out_is_the_link_has_nothing_forced_on_it(way):
    siding = [track("Siding", 0, 400, BOTH), buffer_stop(400, "Siding")]
    tie = points("4", ("Main", out(300)), ("Siding", 0))
    assert way.plan([MAIN, *siding, tie], **CLIPPED)["approaches"] == []


def single_to_double():
    """The single line runs straight on into Up, and its trains must take the points for Main."""
    return [
        track("Single", 0, out(300), BOTH),
        *(track("Main", out(300)), track("Up", out(300), way=DECREASING)),
        link("join", "J", ("Single", out(300)), ("Up", out(300))),
        points("4", ("Single", out(300)), ("Main", out(300))),
    ]


@each_procedure
def test_a_clip_for_the_straight_can_force_the_wrong_way_too(way, procedure):
    assert_both_refuse(way, single_to_double(), "Up", procedure=procedure)


def test_np04_is_refused_its_own_clamp_and_may_take_in_the_points_instead(way):
    assert refusal(way, single_to_double(), procedure="np04").rule == "GEN.33"
    sites = [site(out(300)), site(out(310), out(300), "Single")]
    plan = way.plan(single_to_double(), procedure="np04", worksites=sites)
    assert ("Single", out(810)) in way.spots(plan, Item.STOP_SIGN)


def test_a_clip_for_the_straight_is_not_blamed_where_the_link_is_no_better(way):
    """Both ends of the loop lead onto Up the wrong way, for traffic that runs to its far end."""
    assets = [MAIN, UP, track("Loop", 0, 9000, BOTH), points("4", ("Loop", 8000), ("X", 0))]
    assets += [track("X", 0, 100), points("5", ("X", 100), ("Up", 500))]
    assets += [points("6", ("Loop", 9000), ("Up", 2000))]
    plan = way.plan(assets, worksites=[site(40, 60, "X")], **CLIPPED)
    assert way.spots(plan, Item.POINTS_CLIP) == [("X", 0)]


# Up ends at the points, so only trains on Main can be sent the wrong way.
ONTO_UP = [MAIN, track("Up", out(240), way=DECREASING), FACING]


def test_npr701_p3_no_traffic_comes_past_the_signal_that_is_held_before_the_clip(way):
    assets = [*ONTO_UP, signal("Near", out(400))]
    plan = way.plan(assets, procedure="npr701", **CLIPPED)
    assert [p["rule"] for p in placed(plan, Item.SIGNAL_AT_STOP)] == ["NPR701.P3"]
    asked = {"procedure": "npr701", **CLIPPED}
    assert way.broken(assets, [CLIP, stop(400), MARKERS[1]], **asked) == set()
    assert way.broken(assets, [CLIP, MARKERS[1]], **asked) == {"GEN.33"}


def test_npr701_p3_does_not_excuse_the_open_line_or_a_signal_that_is_not_held(way):
    assert_both_refuse(way, [*ONTO_UP, signal("Far", out(900))], "Up", procedure="npr701")
    crossover = [MAIN, UP, FACING, signal("Near", out(400))]
    assert "along Main" in refusal(way, crossover, procedure="npr701", **CLIPPED).message
    assert "GEN.33" in way.broken(crossover, [CLIP, stop(400)], procedure="npr701", **CLIPPED)


def test_a_twa_passes_trains_at_its_signals_so_they_still_reach_the_clip(way):
    assets, asked = [*ONTO_UP, signal("S", out(400))], {"affected_signals": ["S"], **CLIPPED}
    assert refusal(way, assets, **asked).rule == "GEN.33"
    assert "GEN.33" in way.broken(assets, [CLIP, stop(400)], **asked)


def test_a_clip_that_another_clip_keeps_all_traffic_from_forces_nothing(way):
    assets = [*ONTO_UP, track("Spur"), points("3", ("Main", out(450)), ("Spur", 0))]
    plan = way.plan(assets, clipped_points=["3", "4"])
    assert len(placed(plan, Item.POINTS_CLIP)) == 2


def test_a_train_can_start_from_a_buffer_stop(way):
    assert_both_refuse(way, [*ONTO_UP, buffer_stop(0)], "Up")


@each_procedure
@pytest.mark.parametrize("other_starts_m", [out(240), 10_000])
def test_a_link_that_leads_to_other_work_leaves_no_way_in_open(way, procedure, other_starts_m):
    """The link may even run from the very end of one worksite to the very end of the other."""
    assets = [TWO_WAY, track("Up", way=BOTH), FACING]
    sites = [site(out(300)), site(other_starts_m, on="Up")]
    plan = way.plan(assets, procedure=procedure, worksites=sites, **CLIPPED)
    assert placed(plan, Item.POINTS_CLIP)[0]["lie"] == "straight"
    assert len({(a["track"], a["direction"]) for a in plan["approaches"]}) == 4


def far_work():
    """The turnout leads to a second worksite, too far along it to decide how the points lie."""
    assets = [MAIN, track("Spur"), points("4", ("Main", out(300)), ("Spur", 0))]
    return assets, [site(), site(9000, 9100, "Spur")]


def test_a_forced_route_that_reaches_a_worksite_is_an_approach(way):
    assets, sites = far_work()
    plan = way.plan(assets, worksites=sites, **CLIPPED)
    assert way.spots(plan, Item.INNER) == [("Spur", 8500)]
    assert way.broken(assets, [CLIP], worksites=sites, **CLIPPED) == {"GEN.P1"}


@each_procedure
def test_a_clip_that_would_be_refused_is_never_suggested(way, procedure):
    for other_line, more in ((UP, []), (UP, [site(on="Up")]), (track("Up", way=BOTH), [])):
        assets, sites = [MAIN, other_line, FACING], [site(), *more]
        assert advice(way.plan(assets, procedure=procedure, worksites=sites)) == []


def test_a_clip_that_turns_traffic_toward_other_work_is_never_suggested(way):
    assets, sites = far_work()
    assert advice(way.plan(assets)) == ["4"]
    assert advice(way.plan(assets, worksites=sites)) == []


def test_a_clip_is_not_suggested_for_a_lie_that_it_would_not_be_given(way):
    """The link leads to work that has a signal of its own, so the points would lie straight."""
    assets = [*far_work()[0], points("5", ("Spur", 100), ("Yard", 0)), track("Yard")]
    assets.append(signal("S", 3300, on="Spur"))
    assert "4" not in advice(way.plan(assets, worksites=[site(), site(4000, 4100, "Spur")]))


def test_the_trains_that_are_run_on_generated_railways_would_find_such_a_clip(way):
    assets, asked = [MAIN, UP, FACING], {"worksites": [site(), site(on="Up")]}
    plan = way.plan(assets, **asked)
    arguments = way.railway(assets), way.request(**asked)
    assert not trains_into_the_work(*arguments, plan)
    plan["approaches"] = [one for one in plan["approaches"] if one["track"] == "Up"]
    plan["other_placements"].append({**CLIP, "id": "p99", "points": "4", "lie": "turnout"})
    assert [run.track for run in trains_into_the_work(*arguments, plan)] == ["Up"]
