"""GEN.P1 and P2: finding every way in, closing some, and the track that is then held."""

import pytest

from protection import survey
from protection.plan import Item
from tests.protection.builder import (
    DECREASING,
    END_M,
    INCREASING,
    MAIN,
    START_M,
    TWO_WAY,
    branch_into,
    link,
    methods,
    only,
    out,
    past,
    plan_on,
    points,
    refusal_on,
    signal,
    signals,
    site,
    spans,
    spot,
    spots,
    stretch,
    track,
    warnings,
)


def directions(plan):
    return sorted(approach["direction"] for approach in plan["approaches"])


def ladder(crossovers):
    """Main and Relief, with crossovers that alternate between them."""
    assets = [MAIN, track("Relief")]
    for n in range(crossovers):
        leaves, arrives = ("Main", "Relief") if n % 2 else ("Relief", "Main")
        m = out(2900) + n * 70
        assets.append(points(f"X{n}", (leaves, m), (arrives, m + 40)))
    return assets


def test_gen_p1_protects_a_one_way_track_from_one_side_unless_asked():
    assert directions(plan_on(MAIN)) == ["increasing"]
    assert directions(plan_on(MAIN, both_directions=True)) == ["decreasing", "increasing"]


def test_gen_p1_protects_a_two_way_track_from_both_sides():
    assert spots(plan_on(TWO_WAY), Item.INNER) == [("Main", out(500)), ("Main", past(500))]


def test_gen_p1_gives_each_route_through_points_its_own_protection():
    plan = plan_on(MAIN, *branch_into(out(200)))
    assert spots(plan, Item.INNER) == [("Branch", 7700), ("Main", out(500))]
    assert spots(plan, Item.OUTER) == [("Branch", 5200), ("Main", out(3000))]


def test_gen_p1_routes_share_a_placement_under_one_id():
    plan = plan_on(MAIN, *branch_into(out(2000)))
    first, second = ({p["id"] for p in a["placements"]} for a in plan["approaches"])
    assert first & second == {only(plan, Item.INNER)["id"]}


def test_gen_p1_routes_with_the_same_placements_are_one_approach():
    assert methods(plan_on(MAIN, signal("S", out(700)), *branch_into(out(800)))) == ["signal_inner"]


@pytest.mark.parametrize("m", [START_M, START_M + 100, END_M])
def test_gen_p1_points_inside_the_worksite_are_entries(m):
    plan = plan_on(MAIN, *branch_into(m))
    assert spots(plan, Item.INNER) == [("Branch", 7500), ("Main", out(500))]


def test_gen_p1_ignores_points_that_lead_only_away():
    plan = plan_on(MAIN, track("Spur"), points("9", ("Main", out(200)), ("Spur", 0)))
    assert spots(plan, Item.INNER) == [("Main", out(500))]


def test_gen_p1_follows_a_join_where_the_kilometres_turn_round():
    plan = plan_on(
        *(track("Main", out(300)), track("Old", 40_000, 50_000, DECREASING)),
        link("join", "J", ("Old", 40_000), ("Main", out(300)), DECREASING, INCREASING),
    )
    inner = only(plan, Item.INNER)
    assert (inner["track"], inner["km"], inner["facing"]) == ("Old", "40.200", "decreasing")
    assert directions(plan) == ["increasing"]


def test_gen_p1_a_worksite_over_a_diamond_is_on_both_tracks():
    def diamond(m):
        return MAIN, track("Cross"), link("crossing", "X", ("Main", m), ("Cross", 5000))

    assert spots(plan_on(*diamond(END_M)), Item.INNER) == [("Cross", 4500), ("Main", out(500))]
    assert spots(plan_on(*diamond(out(1))), Item.INNER) == [("Main", out(500))]


def test_gen_p1_a_circle_back_into_the_worksite_is_a_dead_end():
    ring = track("Main", 9000, 11_000), link("join", "J", ("Main", 11_000), ("Main", 9000))
    plan = plan_on(*ring)
    assert warnings(plan) == {("reduced_distance", "GEN.P6")}
    assert spans(plan["held"]) == [("Main", 9000, 11_000)]


@pytest.mark.parametrize(("longer_by_m", "outers"), [(199, 1), (200, 1), (201, 2)])
def test_gen_p1_routes_that_rejoin_within_200_m_are_measured_by_the_shorter(longer_by_m, outers):
    loop_m = 500 + longer_by_m
    plan = plan_on(
        *(MAIN, track("Loop", 0, loop_m)),
        points("In", ("Main", out(2000)), ("Loop", 0)),
        points("Out", ("Loop", loop_m), ("Main", out(1500))),
    )
    assert len(spots(plan, Item.OUTER)) == outers
    assert ("Main", out(3000)) in spots(plan, Item.OUTER)


def test_gen_p1_copes_with_thirty_crossovers():
    plan = plan_on(*ladder(30))
    assert spots(plan, Item.INNER) == [("Main", out(500))]
    assert {name for name, _ in spots(plan, Item.OUTER)} == {"Main", "Relief"}


def test_gen_p1_refuses_more_ways_in_than_it_can_follow(monkeypatch):
    monkeypatch.setattr(survey, "MAX_LEGS", 10)
    assert refusal_on(*ladder(30)).rule == "GEN.P1"


def test_worksites_on_one_track_are_protected_as_one_stretch():
    plan = plan_on(MAIN, worksites=[site(20_000, 20_100), site()])
    assert spans(plan["stretches"]) == [("Main", START_M, 20_100)]
    assert spots(plan, Item.INNER) == [("Main", out(500))]


def test_a_worksite_inside_anothers_protection_joins_its_stretch():
    plan = plan_on(MAIN, *branch_into(out(200)), worksites=[site(), site(7000, 7100, "Branch")])
    assert spans(plan["stretches"]) == [("Branch", 7000, 8000), ("Main", out(200), END_M)]
    assert spots(plan, Item.INNER) == [("Branch", 6500), ("Main", out(700))]


def test_gen_p2_clipped_points_close_the_branch():
    plan = plan_on(MAIN, *branch_into(out(200)), clipped_points=["7"])
    assert spots(plan, Item.INNER) == [("Main", out(500))]
    (clip,) = plan["other_placements"]
    assert (clip["item"], clip["track"], clip["km"]) == ("points_clip", "Main", "9.800")
    assert (clip["points"], clip["rule"]) == ("7", "GEN.P2")


def test_gen_p2_facing_points_are_clipped_to_turn_traffic_away():
    turnout = track("Spur"), points("9", ("Main", out(200)), ("Spur", 0))
    plan = plan_on(MAIN, *turnout, clipped_points=["9"])
    assert plan["approaches"] == []
    assert spots(plan, Item.POINTS_CLIP) == [("Main", out(200))]
    assert spans(plan["held"]) == [("Main", out(200), END_M)]


def test_gen_p2_protection_that_is_complete_before_the_clip_stays():
    turnout = track("Spur"), points("9", ("Main", out(900)), ("Spur", 0))
    plan = plan_on(MAIN, *turnout, signal("S", out(700)), clipped_points=["9"])
    assert signals(plan, Item.INNER) == ["S"]


@pytest.mark.parametrize("distance_m", [4999, 5000])
def test_gen_p2_clips_points_out_to_5000_m(distance_m):
    plan = plan_on(MAIN, *branch_into(out(distance_m)), clipped_points=["7"])
    assert only(plan, Item.POINTS_CLIP)["distance_m"] == distance_m


@pytest.mark.parametrize("m", [out(5001), past(100)])
def test_gen_p2_refuses_a_clip_that_closes_nothing(m):
    refusal = refusal_on(MAIN, *branch_into(m), clipped_points=["7"])
    assert (refusal.rule, "would close nothing" in refusal.message) == ("GEN.P2", True)


def test_gen_p2_lists_the_points_whose_clipping_would_save_placements():
    plan = plan_on(MAIN, *branch_into(out(200)))
    assert [(advice["name"], advice["saves"]) for advice in plan["worth_clipping"]] == [("7", 1)]
    assert plan_on(MAIN, *branch_into(out(2000)))["worth_clipping"] == []


def test_held_track_runs_to_the_furthest_protection_but_not_to_clearance():
    plan = plan_on(
        *(MAIN, *branch_into(out(200))),
        *(signal("S", out(700), "automatic"), signal("Next", past(900))),
    )
    assert signals(plan, Item.CLEARANCE_HANDSIGNALLER) == ["Next"]
    assert spans(plan["held"]) == [("Branch", 5200, 8000), ("Main", out(700), END_M)]


def test_the_plan_names_the_desks_crossings_and_open_tracks_involved():
    def panel(name, from_m, to_m):
        return stretch(
            "panel", from_m, to_m, name, on="", line="Vale", controlled_by=f"{name} Area"
        )

    plan = plan_on(
        *(track("Main", line="Vale"), track("Up", way=DECREASING, line="Vale")),
        *(panel("West", 0, 7000), panel("Mid", 7000, 9000), panel("East", 9000, 30_000)),
        *(spot("level_crossing", 8000, "Mill Lane"), spot("level_crossing", 6000, "Far Lane")),
    )
    assert (plan["panels"], plan["control_areas"]) == (["East", "Mid"], ["East Area", "Mid Area"])
    assert [crossing["name"] for crossing in plan["level_crossings"]] == ["Mill Lane"]
    assert plan["open_tracks"] == ["Up"]
    assert (plan["people_needed"], plan["track_signals_needed"]) == (2, 5)
