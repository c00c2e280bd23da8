"""GEN.39: protection keeps clear of the worksites of other authorities."""

import pytest

from protection.document import needs_same_protection, placements_of, plan_document
from protection.plan import Item
from protection.request import FIELDS
from tests.protection.both_ways import both_ways
from tests.protection.builder import (
    BOTH,
    END_M,
    MAIN,
    START_M,
    buffer_stop,
    link,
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
    site,
    spans,
    spots,
    track,
    warnings,
)
from tests.protection.checker.plans import TOA, broken, groups, inner, marker, outer, stop

MARKER = Item.WORKSITE_MARKER
LINE = [MAIN, signal("Home", out(5000))]
MERGED = ("worksites_merged", "NPR701.P5")


def other(one_m, other_m, procedure="npr701", on="Main"):
    return {**site(*sorted((one_m, other_m)), on), "procedure": procedure}


def beside(*sites):
    return {**TOA, "neighbours": [other(*ends) for ends in sites]}


def markers_past(way, plan):
    return [m - END_M for _, m in way.spots(plan, MARKER) if m > END_M]


@both_ways
@pytest.mark.parametrize(
    ("procedure", "item"),
    [
        ("npr702", Item.INNER),
        ("anpr702", Item.INNER),
        ("npr701", MARKER),
        ("npr720", "track_signals"),
    ],
)
@pytest.mark.parametrize(("until_m", "distance_m"), [(479, 500), (480, 501), (700, 721)])
def test_no_group_lies_within_20_m_of_a_neighbour(way, procedure, item, until_m, distance_m):
    plan = way.plan([MAIN], procedure=procedure, neighbours=[other(out(400), out(until_m), "np04")])
    assert ("Main", out(distance_m)) in way.spots(plan, item)


def test_a_band_leaves_out_the_metres_by_a_neighbour():
    plan = plan_on(MAIN, neighbours=[other(out(700), out(800))])
    assert spans(only(plan, Item.INNER)["band"]) == [
        ("Main", out(1000), out(821)),
        ("Main", out(679), out(500)),
    ]


@both_ways
@pytest.mark.parametrize(("distance_m", "rules"), [(679, 0), (680, 1), (820, 1), (821, 0)])
def test_the_checker_keeps_groups_21_m_from_a_neighbour(way, distance_m, rules):
    near = {"neighbours": [other(out(700), out(800))]}
    handsignallers = [inner(distance_m), outer(distance_m + 2500)]
    assert way.broken([MAIN], handsignallers, **near) == ({"GEN.39"} if rules else set())
    assert bool(way.broken([MAIN], groups(distance_m), procedure="npr720", **near)) == rules


@both_ways
@pytest.mark.parametrize(
    ("ends_m", "is_clear"),
    [((821, 900), True), ((820, 900), False), ((700, 759), True), ((700, 760), False)],
)
def test_all_20_m_past_a_handsignallers_signal_must_be_clear(way, ends_m, is_clear):
    assets, near = [MAIN, signal("S", out(800))], {"neighbours": [other(*map(out, ends_m))]}
    plan = way.plan(assets, **near)
    assert only(plan, Item.INNER)["track_signals"] == (3 if is_clear else 0)
    assert bool(placed(plan, Item.ADDITIONAL)) is not is_clear
    assert bool(way.broken(assets, [stop(800), inner(800)], **near)) is not is_clear


def test_stop_signs_take_no_notice_of_a_neighbour():
    plan = plan_on(MAIN, procedure="np04", neighbours=[other(out(400), out(600))])
    assert needs_same_protection(plan_on(MAIN, procedure="np04"), plan)


@both_ways
@pytest.mark.parametrize(
    ("gap_m", "distance_m"), [(0, 600), (499, 1099), (500, 250), (1000, 500), (1001, 500)]
)
def test_npr701_p4_and_p5_hold_between_two_toas(way, gap_m, distance_m):
    plan = way.plan(LINE, **beside((past(gap_m), past(gap_m + 100))))
    assert markers_past(way, plan) == [distance_m]
    assert warnings(plan) == ({MERGED} if gap_m < 500 else set())
    assert ("NPR701.P4" in {p["rule"] for p in placed(plan, MARKER)}) is (500 <= gap_m <= 1000)
    assert plan["worksites"] == plan["limits"] == plan["stretches"] == plan["held"]


@pytest.mark.parametrize("gap_m", [400, 701])
def test_two_toas_share_their_markers(gap_m):
    ours, theirs = (START_M, END_M), (past(gap_m), past(gap_m + 100))
    one = plan_on(*LINE, **beside(theirs))
    two = plan_on(*LINE, worksites=[site(*theirs)], **beside(ours))
    shared = [past(350)] if gap_m > 500 else [out(500), past(1000)]
    assert [m for at_, m in spots(one, MARKER) if (at_, m) in spots(two, MARKER)] == shared


@both_ways
@pytest.mark.parametrize(
    ("gap_m", "distance_m"), [(499, 1499), (500, 650), (1000, 900), (1001, 900)]
)
def test_the_next_gap_is_measured_from_the_neighbours_far_end(way, gap_m, distance_m):
    second = (past(400 + gap_m), past(500 + gap_m))
    plan = way.plan(LINE, **beside((past(300), past(400)), second))
    assert markers_past(way, plan) == [distance_m]


@both_ways
@pytest.mark.parametrize(("gap_m", "between"), [(499, []), (500, [650])])
def test_a_neighbour_between_two_worksites_does_not_join_them(way, gap_m, between):
    worksites = [site(), site(past(400 + gap_m), past(500 + gap_m))]
    plan = way.plan(LINE, worksites=worksites, **beside((past(300), past(400))))
    assert markers_past(way, plan) == [*between, 1000 + gap_m]
    assert len(plan["limits"]) == 2


def test_a_gap_with_no_room_for_a_marker_makes_the_two_one():
    plan = plan_on(*LINE, platform(past(10), past(590)), **beside((past(600), past(700))))
    assert (spots(plan, MARKER)[1], warnings(plan)) == (("Main", past(1200)), {MERGED})


def test_a_branch_that_misses_the_neighbour_has_its_usual_marker():
    branch = [track("Branch"), points("9", ("Main", past(100)), ("Branch", 0))]
    plan = plan_on(*LINE, *branch, **beside((past(300), past(400))))
    assert spots(plan, MARKER) == [("Branch", 400), ("Main", out(500)), ("Main", past(900))]


def test_the_marker_beyond_a_neighbour_is_on_closed_track():
    plan = plan_on(*LINE, signal("Near", out(600)), **beside((out(400), out(300))))
    assert [p["signal"] for p in placed(plan, Item.SIGNAL_AT_STOP)] == ["Near", "Home"]


@both_ways
@pytest.mark.parametrize(
    ("gap_m", "distances_m", "rules"),
    [
        *((300, [899], {"NPR701.P1"}), (300, [900], set()), (300, [1400], set())),
        *((300, [1401], {"NPR701.P1"}), (300, [150, 900], {"NPR701.P5"})),
        *((800, [399], {"NPR701.P4"}), (800, [400], set()), (800, [401], {"NPR701.P4"})),
        *((800, [1400], {"NPR701.P4"}), (800, [], {"NPR701.P4"})),
    ],
)
def test_the_checker_holds_markers_to_the_gap(way, gap_m, distances_m, rules):
    plan = [stop(5000), marker(out(500)), *(marker(past(m)) for m in distances_m)]
    near = beside((past(gap_m), past(gap_m + 100)))
    assert way.broken(LINE, plan, ["worksites_merged"], **near) == rules


def test_the_checker_wants_the_warning_that_two_toas_are_one():
    plan = [stop(5000), marker(out(500)), marker(past(900))]
    assert broken(LINE, plan, **beside((past(300), past(400)))) == "NPR701.P5"


def test_a_neighbour_that_fills_a_dead_end_refuses_the_plan():
    assets, near = [track("Main", out(900)), buffer_stop(out(900))], [other(out(510), out(900))]
    refusal = refusal_on(*assets, neighbours=near)
    assert (refusal.rule, "no room for the inner" in refusal.message) == ("GEN.39", True)
    assert broken(assets, [], ["dead_end"], neighbours=near) == "GEN.39"


def test_a_neighbour_that_pushes_a_group_off_the_map_refuses_the_plan():
    refusal = refusal_on(track("Main", out(3100)), neighbours=[other(out(400), out(700))])
    assert (refusal.rule, "past the edge" in refusal.message) == ("GEN.39", True)


@pytest.mark.parametrize(("gap_m", "is_refused"), [(499, False), (500, True)])
def test_a_twa_that_fills_the_gap_between_worksites_refuses_the_plan(gap_m, is_refused):
    asked = {"worksites": [site(), site(past(gap_m), past(900))], **TOA}
    asked["neighbours"] = [other(past(10), past(490), "npr702")]
    if is_refused:
        assert refusal_on(*LINE, **asked).rule == "GEN.39"
    else:
        assert MERGED in warnings(plan_on(*LINE, **asked))


def test_a_refusal_that_is_no_fault_of_the_neighbours_keeps_its_rule():
    near = [other(past(700), past(800))]
    assert refusal_on(track("Main", out(2000)), neighbours=near).rule == "GEN.P7"
    moves = [{"id": "p2", "track": "Main", "km": "9.600"}]
    assert refusal_on(MAIN, neighbours=near, moves=moves).rule == "NPR702.P4"


def test_a_neighbour_over_a_diamond_is_on_both_tracks():
    diamond = link("crossing", "D", ("Main", out(500)), ("Cross", 5000), way=BOTH)
    assets, near = [MAIN, track("Cross"), diamond], [other(4900, 5100, on="Cross")]
    assert spots(plan_on(*assets, neighbours=near), Item.INNER) == [("Main", out(521))]
    assert broken(assets, [inner(520), outer(3020)], neighbours=near) == "GEN.39"


def test_the_request_comes_back_with_its_neighbours():
    plan = plan_on(*LINE, **beside((past(300), past(400))))
    assert plan["request"]["neighbours"] == [other(past(300), past(400))]
    assert plan_document(railway(*LINE), plan["request"]) == plan
    assert placements_of(plan) != placements_of(plan_on(*LINE, **TOA))
    assert "neighbours" not in FIELDS


@pytest.mark.parametrize(
    "neighbour", [site(), other(1, 2, "twa"), other(1, 2, ["np04"]), other(1, 2, on="Elsewhere")]
)
def test_a_neighbour_that_cannot_be_read_is_refused(neighbour):
    assert refusal_on(MAIN, neighbours=[neighbour]).field == "neighbours"
