"""GEN.P1 to P8 and GEN.10."""

import pytest

from network.assets import Asset, Kind
from protection.checker import UnreadablePlanError, check_plan, verdict_document
from tests.protection import builder as b
from tests.protection.builder import MAIN, TWO_WAY, out, past, site
from tests.protection.checker.plans import at, breaches, broken, inner, outer, stop

PAIR = [inner(), outer()]
FAR_PAIR = [at("inner_handsignaller", past(500), 3), at("outer_handsignaller", past(3000), 2)]


def pair_on(track, inner_m):
    return [
        at("inner_handsignaller", inner_m, 3, track),
        at("outer_handsignaller", inner_m - 2500, 2, track),
    ]


@pytest.mark.parametrize(
    ("assets", "fields", "more"),
    [
        ([TWO_WAY], {}, FAR_PAIR),
        ([MAIN], {"both_directions": True}, FAR_PAIR),
        ([MAIN, *b.branch_into(out(100))], {}, pair_on("Branch", 7600)),
        ([MAIN, *b.branch_into(10_100)], {}, pair_on("Branch", 7500)),
        (
            [MAIN, b.track("X"), Asset(Kind.CROSSING, "D", "Main", 10_100, 5000, to_track="X")],
            {},
            pair_on("X", 4500),
        ),
    ],
    ids=["two-way", "both_directions", "points", "points inside", "diamond"],
)
def test_gen_p1_every_way_in_needs_its_own_protection(assets, fields, more):
    assert broken(assets, PAIR, **fields) == "GEN.P1"
    assert broken(assets, PAIR + more, **fields) == ""


def test_gen_p1_a_signal_that_cannot_show_stop_protects_nothing():
    assets = [MAIN, b.signal("S", out(700), "other")]
    assert "GEN.P1" in broken(assets, [inner(700), stop(700) | {"signal": "S"}])


def test_gen_p1_a_throat_of_sixty_points_is_checked_route_by_route():
    assets = [MAIN]
    for n in range(30):
        m, length_m = out(480) + 15 * n, 10 + n % 7
        assets += [
            b.track(f"L{n}", 0, length_m),
            b.points(f"{n}a", ("Main", m), (f"L{n}", 0)),
            b.points(f"{n}b", (f"L{n}", length_m), ("Main", m + 10)),
        ]
    assert broken(assets, PAIR) == ""
    assert broken([*assets, *b.branch_into(out(477))], PAIR) == "GEN.P1"


def test_gen_p1_a_circle_of_track_is_not_walked_for_ever():
    circle = [b.track("C", 0, 900), b.points("1", ("C", 900), ("C", 0))]
    assets = [MAIN, *circle, b.points("2", ("C", 450), ("Main", out(100)))]
    assert broken(assets, [*PAIR, at("inner_handsignaller", 50, 3, "C")]) == "NPR702.P4"


def test_gen_p2_only_a_clip_at_the_nearer_end_closes_the_link():
    assets, asked = [MAIN, *b.branch_into(out(100))], {"clipped_points": ["7"]}
    assert broken(assets, [*PAIR, at("points_clip", out(100))], **asked) == ""
    for clips in ([], [at("points_clip", out(101))], [at("points_clip", 8000, on="Branch")]):
        assert broken(assets, PAIR + clips, **asked) == "GEN.P1 GEN.P2"


def test_gen_p2_points_set_for_a_link_that_leads_away_close_the_straight():
    assets = [MAIN, b.track("Away"), b.points("7", ("Main", out(300)), ("Away", 0))]
    assert broken(assets, [at("points_clip", out(300))], clipped_points=["7"]) == ""
    assert broken(assets, PAIR, clipped_points=["7"]) == "GEN.P2"
    assert broken(assets, [at("points_clip", out(300))]) == "GEN.P1"


def test_gen_p1_two_links_at_one_metre_lead_across_a_one_way_track():
    assets = [MAIN, b.track("Up", way=b.DECREASING), b.track("Branch", 0, 8000)]
    assets.append(b.points("1", ("Branch", 8000), ("Up", 5000)))
    assets.append(b.points("2", ("Up", 5000), ("Main", out(100))))
    assert broken(assets, PAIR) == "GEN.P1"
    assert broken(assets, PAIR + pair_on("Branch", 7600)) == ""


@pytest.mark.parametrize(("clear_m", "rule"), [(19, "GEN.P3"), (20, "GEN.P3"), (21, ""), (22, "")])
def test_gen_p3_track_signals_keep_clear_of_platforms_and_workers(clear_m, rule):
    assert broken([MAIN, b.platform(out(500 - clear_m), out(400))], PAIR) == rule
    assert broken([MAIN], [*PAIR, at("qualified_worker", out(500 + clear_m))]) == rule
    assert broken([MAIN], [*PAIR, at("track_signals", out(clear_m), 3)]) == rule


def test_gen_p3_a_platform_counts_from_across_a_join():
    join = b.link("join", "J", ("West", 9000), ("Main", out(510)))
    assets = [b.track("Main", out(510)), b.track("West", 0, 9000), join]
    plan = [inner(), at("outer_handsignaller", 6510, 2, "West")]
    assert broken([*assets, b.platform(8900, 8990, on="West")], plan) == "GEN.P3"
    assert broken([*assets, b.platform(8900, 8989, on="West")], plan) == ""


@pytest.mark.parametrize("kind", ["tunnel", "cutting"])
def test_gen_p4_a_confined_place_is_only_for_a_band_with_no_other_room(kind):
    full = [MAIN, b.stretch(kind, out(500), out(1000))]
    assert broken(full, PAIR, ["confined_place"]) == ""
    assert broken(full, PAIR) == "GEN.P4"
    assert broken([MAIN, b.stretch(kind, out(500), out(999))], PAIR, ["confined_place"]) == "GEN.P4"


def test_gen_p5_a_platform_that_fills_the_band_pushes_the_group_just_past_it():
    assets = [MAIN, b.platform(out(400), out(1100))]
    assert broken(assets, [inner(1121), outer(3621)], ["outside_band"]) == ""
    assert broken(assets, [inner(1121), outer(3621)]) == "GEN.P5"
    assert broken(assets, [inner(1122), outer(3622)], ["outside_band"]) == "NPR702.P4"


def dead_end(length_m):
    return [b.track("Main", out(length_m)), b.buffer_stop(out(length_m))]


def test_gen_p6_protection_that_is_cut_short_stands_at_the_buffer_stop():
    assert broken(dead_end(2000), [inner(), outer(2000)], ["reduced_distance"]) == ""
    assert broken(dead_end(2000), [inner(), outer(2000)]) == "GEN.P6"
    assert broken(dead_end(2000), [inner(), outer(1999)], ["reduced_distance"])
    assert broken(dead_end(2000), [inner()], ["reduced_distance"]) == "NPR702.P4"


def test_gen_p6_only_a_dead_end_under_500_m_goes_without():
    assert broken(dead_end(499), [], ["dead_end"]) == ""
    assert broken(dead_end(499), []) == "GEN.P6"
    assert broken(dead_end(500), [], ["dead_end"]) == "GEN.P1"
    assert broken(dead_end(500), [inner()], ["reduced_distance"]) == ""


def test_gen_p7_the_edge_of_the_map_is_not_a_dead_end():
    assert broken([b.track("Main", out(3000))], PAIR) == ""
    assert broken([b.track("Main", out(2999))], [inner()], ["reduced_distance"]) == "GEN.P7"
    assert broken([b.track("Main", out(0))], [], ["dead_end"]) == "GEN.P7"


@pytest.mark.parametrize(
    ("extra", "fields"),
    [
        ([at("stop_sign", 1, on="Nowhere")], {}),
        ([at("stop_sign", 30_001)], {}),
        ([at("signal_at_stop", 1, signal="S")], {}),
        ([], {"affected_signals": ["S"]}),
        ([], {"clipped_points": ["7"]}),
        ([], {"worksites": [site(29_000, 30_001)]}),
    ],
)
def test_gen_p7_unknown_names_and_kilometres_off_the_track(extra, fields):
    assert broken([MAIN], PAIR + extra, **fields) == "GEN.P7"


def test_gen_p8_a_breach_names_the_placement_and_what_to_do():
    (breach,) = breaches([MAIN], [inner(499) | {"id": "p2"}, outer()])
    assert (breach.placement, breach.track, breach.km) == ("p2", "Main", "9.501")
    assert breach.message == (
        "The inner Handsignaller at Main 9.501 km is 499 m from the work for increasing traffic "
        "reaching Main 10.000 km. Move it to 500 to 1000 m out."
    )


def test_gen_10_the_held_track_reaches_the_furthest_protection():
    assert broken([MAIN], PAIR, held=[site(out(3000), past(0))]) == ""
    assert broken([MAIN], PAIR, held=[site(out(2999), past(0))]) == "GEN.10"
    assert broken([MAIN], PAIR, held=[site(out(3000), past(-1))]) == "GEN.10"


def test_a_verdict_reads_a_plan_in_each_of_its_three_shapes():
    railway, asked = b.railway(MAIN), b.request()
    for placements, rule in ((PAIR, None), (PAIR[:1], "NPR702.P4")):
        plan = {"other_placements": placements}
        for data in (asked | {"plan": plan}, asked | plan, plan | {"request": asked}):
            verdict = verdict_document(railway, data | {"id": 7})
            assert (verdict["id"], verdict["ok"], verdict.get("rule")) == (7, not rule, rule)


def test_one_id_cannot_stand_in_two_places():
    with pytest.raises(UnreadablePlanError, match="Two different placements have the id 'p1'"):
        breaches([MAIN], [placement | {"id": "p1"} for placement in PAIR])


def spoiled(value):
    """The value with each of its parts in turn replaced by one of another shape."""
    yield from (True, 1.5e300, -1, "\0", [[]], {"a": {}})
    if isinstance(value, dict):
        yield from ({**value, key: bad} for key in value for bad in spoiled(value[key]))
    elif isinstance(value, list):
        yield from ([bad, *value[1:]] for bad in spoiled(value[0]))


def test_input_of_any_shape_is_judged_or_named_as_unreadable():
    railway = b.railway(MAIN, b.signal("S", out(700)), *b.branch_into(out(100)))
    asked = b.request(affected_signals=["S"], clipped_points=["7"], reason="r", limits=[site()])
    asked |= {"converging": [{"signals": ["S"]}], "assistance_direction": "increasing"}
    plan = {"approaches": [{"placements": [inner(700) | {"id": "p", "signal": "S"}]}]}
    plan |= {"warnings": [{"code": "dead_end"}], "held": [site()]}
    causes = set()
    for pair in [(bad, plan) for bad in spoiled(asked)] + [(asked, bad) for bad in spoiled(plan)]:
        try:
            assert check_plan(railway, *pair)
        except UnreadablePlanError as error:
            causes.add(error.message)
    assert "plan.approaches[0].placements[0].track must be text." in causes
    assert "request.worksites[0] must be a JSON object." in causes
