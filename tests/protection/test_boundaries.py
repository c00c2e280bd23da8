"""The planner and its cards at the very metre of each rule, and on routes that part and rejoin."""

import pytest

from network.assets import Span
from protection import movement_tables
from protection.forced_routes import ForcedRoutes
from protection.movements import Movement, cards, protects_with_automatic
from protection.plan import Item
from protection.walk import Setting
from tests.protection.both_ways import both_ways
from tests.protection.builder import (
    BOTH,
    DECREASING,
    END_M,
    MAIN,
    TWO_WAY,
    branch_into,
    buffer_stop,
    dead_end,
    link,
    loop,
    methods,
    only,
    out,
    past,
    placed,
    plan_on,
    platform,
    points,
    railway,
    refusal_on,
    signal,
    signals,
    site,
    spans,
    spots,
    spur,
    stretch,
    tonnage,
    track,
    warnings,
)
from tests.protection.card_steps import card_of
from tests.protection.checker.plans import NP04, REPORT, TOA

HELD, MARKER = Item.SIGNAL_AT_STOP, Item.WORKSITE_MARKER
HOME = signal("Home", out(4000))


def on_main(*distances_m):
    return sorted(("Main", out(m)) for m in distances_m)


def another_toa(near_m, far_m):
    return {**site(out(far_m), out(near_m)), **TOA}


# A placement on the metre of points


def test_one_inner_on_the_points_serves_both_lines_and_cannot_move_on_to_either():
    plan = plan_on(MAIN, *branch_into(out(500)))
    assert spots(plan, Item.INNER) == on_main(500)
    assert set(spans(only(plan, Item.INNER)["band"])) == {("Main", out(500), out(500))}


def test_one_stop_ahead_sign_on_the_points_serves_both_lines():
    plan = plan_on(MAIN, *branch_into(out(3500)), *loop(600, 3500, 300), **NP04)
    assert ("Branch", 8000) not in spots(plan, Item.STOP_AHEAD_SIGN)


def test_one_pilot_on_the_points_serves_both_lines():
    plan = plan_on(MAIN, *branch_into(out(521)), assistance_direction="increasing", **REPORT)
    assert spots(plan, Item.QUALIFIED_WORKER) == on_main(521)


def test_npr702_p2_a_signal_on_points_is_one_signal_and_not_two():
    plan = plan_on(MAIN, *spur(out(300)), signal("S", out(300)))
    assert methods(plan) == ["handsignallers_only"]


def test_gen_p2_a_clip_just_behind_a_join_is_at_the_end_nearer_the_work():
    assets = [track("Main", out(300)), track("Old", 0, out(300)), track("Branch", 0, 8000)]
    assets += [link("join", "J", ("Old", out(300)), ("Main", out(300)))]
    assets += [points("7", ("Branch", 8000), ("Old", out(300)))]
    assert spots(plan_on(*assets, clipped_points=["7"]), Item.POINTS_CLIP) == [("Old", out(300))]


def test_gen_p6_two_links_that_lead_back_into_the_work_are_no_dead_end():
    assets = [TWO_WAY, track("Relief", way=BOTH), points("1", ("Main", 10_050), ("Relief", 10_100))]
    assets += [points("2", ("Relief", 10_100), ("Main", 10_150))]
    assert warnings(plan_on(*assets)) == set()


def test_npr702_p9_a_signal_on_points_in_the_work_is_not_past_it():
    lamps = [signal("S", out(700), "automatic"), signal("Next", past(900))]
    lamps += [signal("Toe", 0, on="Spur"), signal("Far", 900, on="Spur")]
    plan = plan_on(MAIN, *spur(10_100), *lamps)
    assert signals(plan, Item.CLEARANCE_HANDSIGNALLER) == ["Far", "Next"]


# Routes that rejoin


def test_a_longer_loop_is_measured_by_the_straight_from_where_they_rejoin():
    plan = plan_on(MAIN, *loop(400, 500, 200), **REPORT)
    assert spots(plan, Item.TRACK_SIGNALS) == on_main(500, 3000)
    plan = plan_on(MAIN, *loop(400, 521, 100), assistance_direction="increasing", **REPORT)
    assert (spots(plan, Item.QUALIFIED_WORKER), warnings(plan)) == (on_main(521), set())


def test_npr702_p2_a_loop_that_misses_one_of_two_signals_has_its_own_method():
    plan = plan_on(MAIN, *loop(100, 300, 10), signal("A", out(200)), signal("B", out(400)))
    assert methods(plan) == ["handsignallers_only", "two_signals"]


def test_anpr702_p2_a_signal_at_500_m_makes_a_pair_only_on_its_own_route():
    assets = [MAIN, *loop(250, 600), signal("A", out(200)), signal("B", out(500))]
    assert methods(plan_on(*assets, procedure="anpr702")) == ["handsignallers_only", "two_signals"]


def test_npr702_p2_each_route_has_its_own_pair_though_a_signal_at_500_m_is_on_both():
    lamps = [signal(f"{on}{m}", out(m), on=on) for on in ("Main", "Loop") for m in (200, 300)]
    assets = [MAIN, *loop(100, 400), *lamps, signal("S", out(500))]
    plan = plan_on(*assets, method="two_signals", reason="S is out of use")
    assert signals(plan, Item.INNER) == ["Loop300", "Main300"]


def test_npr702_p7_a_platform_through_the_points_rules_out_a_signal_on_a_longer_loop():
    lamp = signal("S", out(900), on="Loop")
    plan = plan_on(MAIN, *loop(300, 800, 100), lamp, platform(out(200), out(800)))
    assert spots(plan, Item.ADDITIONAL) == [("Loop", out(879))]


@pytest.mark.parametrize("signal_m", [1500, 1550])
def test_gen_10_all_of_a_longer_loop_inside_the_protection_is_held(signal_m):
    plan = plan_on(MAIN, *loop(100, 1500, 150), signal("S", out(signal_m)))
    assert ("Loop", out(1650), out(100)) in spans(plan["held"])


def test_gen_10_a_longer_loop_is_held_when_the_outer_is_moved_beyond_it():
    assets = [
        MAIN,
        platform(out(400), out(979)),
        *loop(3600, 3800, 150),
        *spur(out(3900), on="Loop"),
    ]
    plan = plan_on(*assets, moves=[{"id": "p1", "track": "Main", "km": "6.100"}])
    assert ("Loop", out(3950), out(3600)) in spans(plan["held"])


def test_np04_p6_a_sign_that_a_loop_brings_back_to_the_straight_has_no_arrow():
    plan = plan_on(MAIN, *loop(600, 1500, 400), *branch_into(out(200)), **NP04)
    ahead = placed(plan, Item.STOP_AHEAD_SIGN)
    assert [(p["km"], p["arrow"]) for p in ahead] == [("6.500", False), ("6.900", False)]


def test_np04_p5_points_outside_the_stop_sign_are_not_clamped():
    assets = [MAIN, *loop(500, 900), signal("S", out(300))]
    plan = plan_on(*assets, clipped_points=["In"], **NP04)
    assert only(plan, Item.POINTS_CLIP)["points"] == "In"


def test_npr701_p5_worksites_are_joined_by_the_shorter_of_two_routes():
    plan = plan_on(MAIN, *loop(50, 150, 250), worksites=[site(), site(out(300), out(200))], **TOA)
    assert spans(plan["stretches"]) == [("Main", out(300), END_M)]


def test_the_outer_tells_the_driver_the_shortest_of_its_gaps():
    assets = [MAIN, *loop(300, 1500), platform(out(480), out(700), on="Loop")]
    card = card_of(plan_on(*assets, signal("S", out(2000))), Item.OUTER, Movement.CAUTION)
    assert any("1279 m" in step for step in card.steps)


# Keeping clear


def test_gen_p3_the_inner_keeps_clear_of_a_handsignaller_who_faces_the_other_way():
    plan = plan_on(MAIN, signal("X", out(500), way=DECREASING), affected_signals=["X"])
    assert spots(plan, Item.INNER) == on_main(521)


def test_gen_p3_of_two_inners_that_crowd_each_other_the_nearer_keeps_its_spot():
    plan = plan_on(MAIN, *loop(101, 501), stretch("tunnel", out(500), out(501), on="Loop"))
    assert spots(plan, Item.INNER) == on_main(500, 521)


def test_npr702_p7_an_additional_handsignaller_fits_21_m_from_the_inner():
    platforms = [platform(out(400), out(979)), platform(out(1042), out(1100), name="Elm")]
    plan = plan_on(MAIN, *platforms, signal("S", out(1042)))
    assert spots(plan, Item.INNER) + spots(plan, Item.ADDITIONAL) == [
        *on_main(1000),
        *on_main(1021),
    ]


def test_gen_p5_a_group_at_its_stated_distance_names_no_obstacle():
    assert "rules out" not in only(plan_on(MAIN), Item.INNER)["why"]


def test_gen_p6_a_dead_end_that_is_all_platform_gets_no_protection():
    plan = plan_on(*dead_end(3000), platform(out(400), out(3000)))
    assert warnings(plan) == {("dead_end", "GEN.P6")}


def test_npr720_p2_two_tunnels_that_open_within_500_m_count_as_one():
    tunnels = [stretch("tunnel", out(100), out(200)), stretch("tunnel", out(400), out(1200), "Elm")]
    assert spots(plan_on(MAIN, *tunnels, **REPORT), Item.TRACK_SIGNALS) == on_main(99, 1201, 3701)


# Where traffic goes


@pytest.mark.parametrize(("points_m", "reverses"), [(1000, True), (1001, False)])
def test_gen_33_a_headshunt_starts_within_1000_m_of_where_the_roads_meet(points_m, reverses):
    assets = [track("Main", 0, past(1500), BOTH), buffer_stop(past(1500))]
    assets += [*branch_into(past(100)), *spur(past(700), "A"), *spur(past(100 + points_m), "B")]
    assert any(on == "Branch" for on, _ in spots(plan_on(*assets), Item.OUTER)) is reverses


def test_gen_33_a_clip_turns_traffic_into_work_that_lies_well_along_the_other_line():
    line = railway(MAIN, *spur(out(200)))
    (turn,) = line.turns("Main", out(200), MAIN.direction)
    forced = ForcedRoutes(line, {turn.link: Setting.LINK})
    assert forced.turns_into(turn.link, [Span("Spur", 20_000, 20_200)])


# A TOA


def test_npr701_p2_a_signal_on_a_branch_is_too_near_at_exactly_500_m():
    lamps = [signal("Near", 8000, on="Branch"), signal("Far", 7000, on="Branch")]
    plan = plan_on(MAIN, HOME, *branch_into(out(500)), *lamps, **TOA)
    assert signals(plan, HELD) == ["Far", "Home"]


def test_npr701_p2_a_signal_is_too_near_by_a_route_that_runs_the_wrong_way():
    assets = [MAIN, HOME, track("Back", out(500), out(100), DECREASING), signal("S", out(600))]
    assets += [points("1", ("Main", out(550)), ("Back", out(300)))]
    assets += [points("2", ("Back", out(100)), ("Main", out(100)))]
    assert "Home" in signals(plan_on(*assets, **TOA), HELD)


@both_ways
def test_npr701_p2_a_signal_at_either_end_of_the_limits_serves(way):
    plan = way.plan([MAIN, HOME, signal("S", out(900))], limits=[site(out(900), END_M)], **TOA)
    assert signals(plan, HELD) == ["S"]


def test_npr701_p3_a_signal_behind_a_clip_is_measured_by_its_shortest_route():
    assets = [MAIN, *spur(out(50)), *loop(100, 400, -50), signal("S", out(400))]
    assert only(plan_on(*assets, clipped_points=["Spur"], **TOA), HELD)["distance_m"] == 350


def test_gen_31_a_signal_is_distant_only_by_its_shortest_route():
    assert warnings(plan_on(MAIN, *loop(-100, 1000, 400), signal("S", out(4900)), **TOA)) == set()


@pytest.mark.parametrize(("gap_m", "stretches"), [(499, 1), (500, 2)])
def test_npr701_p5_another_toa_between_two_worksites_does_not_change_their_gap(gap_m, stretches):
    worksites = [site(), site(out(gap_m + 100), out(gap_m))]
    plan = plan_on(MAIN, worksites=worksites, neighbours=[another_toa(200, 300)], **TOA)
    assert len(plan["stretches"]) == stretches


def test_npr701_p4_a_marker_between_two_other_toas_gives_their_gap():
    plan = plan_on(MAIN, neighbours=[another_toa(200, 300), another_toa(900, 1000)], **TOA)
    assert any("are 600 m apart" in marker["why"] for marker in placed(plan, MARKER))


def test_npr701_p6_a_platform_pushes_the_marker_away_from_stabled_traffic():
    plan = plan_on(MAIN, platform(5100, 5300), stabled=[site(5000, 5200)], **TOA)
    assert ("Main", 5321) in spots(plan, MARKER)


# Movements


def test_npr702_p8_a_wrong_direction_vehicle_needs_no_clearance_sign():
    assets = [MAIN, track("Loop", out(900), END_M, BOTH)]
    assets += [points("1", ("Main", out(900)), ("Loop", out(900)))]
    assets += [points("2", ("Loop", END_M), ("Main", END_M))]
    worksites = [site(10_000, 10_080, "Loop"), site(10_120, END_M, "Loop")]
    plan = plan_on(*assets, worksites=worksites, wrong_direction=True)
    assert spots(plan, Item.CLEARANCE_SIGN) == [("Main", past(50))]


def test_an_automatic_signal_past_the_work_does_not_protect_it():
    lamps = [signal("S", out(700)), signal("Next", past(700), "automatic")]
    assert not protects_with_automatic(plan_on(MAIN, *lamps, affected_signals=["S"]), "increasing")


@pytest.mark.parametrize(
    ("main", "faces", "has_card"),
    [(MAIN, DECREASING, True), (TWO_WAY, DECREASING, False), (TWO_WAY, MAIN.direction, True)],
)
def test_npr702_p10_the_handsignaller_on_another_track_gets_a_card_for_their_traffic(
    main, faces, has_card
):
    assets = [main, track("Hill", way=faces), signal("S", out(700)), tonnage("S", "C")]
    plan = plan_on(*assets, signal("C", 100, way=faces, on="Hill"))
    dealt = cards(plan, "increasing", Movement.CAUTION)
    assert ("C" in [card.placement["signal"] for card in dealt]) is has_card


def test_a_request_may_list_50_worksites_and_no_more():
    worksites = [site(10_000 + n, END_M) for n in range(51)]
    assert len(plan_on(MAIN, worksites=worksites[:50])["worksites"]) == 50
    assert refusal_on(MAIN, worksites=worksites).field == "worksites"


def test_released_names_can_still_be_imported():
    assert set(movement_tables.TABLES) == {"npr702", "anpr702"}
    assert ("npr702", True) in movement_tables.AFFECTED_STEPS
