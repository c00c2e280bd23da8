"""GEN.P8: the officer moves a placement, and everything that depends on it follows."""

import pytest

from network.kilometres import format_km
from protection.document import draft_document, placements_of, plan_document
from protection.plan import Item, PlanRefusedError
from protection.request import PROCEDURES
from tests.protection.builder import (
    MAIN,
    START_M,
    TWO_WAY,
    branch_into,
    link,
    only,
    out,
    past,
    placed,
    points,
    railway,
    refusal_on,
    request,
    signal,
    site,
    spans,
    spot,
    stretch,
    track,
    warnings,
)


def moving(assets, *moves, document=plan_document, **fields):
    """Each move is an item, where its nearest placement goes, and the track if it is not Main."""
    network = railway(*assets)
    planned = draft_document(network, request(**fields))
    listed = [
        {
            "id": placed(planned, item)[-1]["id"],
            "track": on[0] if on else "Main",
            "km": format_km(m),
        }
        for item, m, *on in moves
    ]
    return document(network, request(moves=listed, **fields))


def test_a_moved_placement_keeps_its_id_and_gets_a_new_distance_and_reason():
    plan = moving([MAIN], (Item.INNER, out(800)), (Item.OUTER, out(3300)))
    inner = only(plan, Item.INNER)
    assert (inner["id"], inner["km"], inner["distance_m"]) == ("p2", "9.200", 800)
    assert "800 m from the work" in inner["why"]
    assert "moved it from Main 9.500 km" in inner["why"]
    assert spans(plan["held"]) == [("Main", out(3300), past(0))]
    assert warnings(plan) == set()


def test_ids_stay_though_the_placing_order_by_distance_changes():
    network = railway(TWO_WAY)
    before = placements_of(plan_document(network, request()))
    move = {"id": before[1]["id"], "track": "Main", "km": format_km(past(3400))}
    after = placements_of(plan_document(network, request(moves=[move])))
    assert [(p["id"], p["item"], p["facing"]) for p in after] == [
        (p["id"], p["item"], p["facing"]) for p in before
    ]


def test_held_track_and_panels_follow_a_move_across_a_join():
    assets = [
        *(track("Main", out(3100)), track("Old", 0, 5000)),
        link("join", "J", ("Old", 5000), ("Main", out(3100))),
        stretch("panel", out(3100), 30_000, "East", controlled_by="Area"),
        stretch("panel", 0, 5000, "West", on="Old", controlled_by="Area"),
    ]
    plan = moving(assets, (Item.OUTER, 4800, "Old"))
    assert only(plan, Item.OUTER)["distance_m"] == 3300
    assert spans(plan["held"]) == [("Main", out(3100), past(0)), ("Old", 4800, 5000)]
    assert plan["panels"] == ["East", "West"]


def test_a_post_moves_to_another_signal_and_less_track_is_held():
    lamps = [signal("A", out(400)), signal("B", out(300)), signal("C", out(200))]
    plan = moving([MAIN, *lamps], (Item.INNER, out(300)), document=draft_document)
    assert only(plan, Item.INNER)["signal"] == "B"
    plan = moving([MAIN], (Item.OUTER, out(2000)), document=draft_document)
    assert spans(plan["held"]) == [("Main", out(2000), past(0))]


def test_a_signal_and_its_handsignaller_move_together_to_the_next_signal():
    lamps = [signal("Near", out(600)), signal("Far", out(900))]
    plan = moving([MAIN, *lamps], (Item.SIGNAL_AT_STOP, out(900)), (Item.INNER, out(900)))
    assert [p["signal"] for p in placements_of(plan)] == ["Far", "Far"]


@pytest.mark.parametrize(("procedure", "hut"), [("anpr702", "Birch"), ("npr702", None)])
def test_a_post_moved_to_a_staff_hut_is_at_it_only_where_huts_count(procedure, hut):
    assets = [MAIN, spot("staff_hut", out(600), "Ash"), spot("staff_hut", out(900))]
    plan = moving(assets, (Item.INNER, out(900)), document=draft_document, procedure=procedure)
    assert only(plan, Item.INNER)["hut"] == hut


@pytest.mark.parametrize(("inner_m", "gaps"), [(599, 0), (600, 0), (601, 1)])
def test_reduced_distance_is_warned_of_once_a_move_shortens_the_gap(inner_m, gaps):
    plan = moving(
        [MAIN, signal("S", out(3100))], (Item.INNER, out(inner_m)), document=draft_document
    )
    assert ["2499 m" in w["message"] for w in plan["warnings"]] == [True] * gaps


def test_a_reduced_distance_that_was_warned_of_is_given_afresh():
    plan = moving([MAIN, signal("S", out(2000))], (Item.INNER, out(700)))
    assert [(w["rule"], "1300 m" in w["message"]) for w in plan["warnings"]] == [
        ("NPR702.P3", True)
    ]


def test_confined_place_comes_and_goes_with_the_move():
    cutting = stretch("cutting", out(400), out(1100))
    assert warnings(moving([MAIN, cutting], (Item.INNER, out(1200)), document=draft_document)) == {
        ("reduced_distance", "NPR702.P4")
    }
    cutting = stretch("cutting", out(3100), out(3200))
    plan = moving([MAIN, cutting], (Item.OUTER, out(3150)), document=draft_document)
    assert warnings(plan) == {("confined_place", "GEN.P4")}


def test_np04_points_inside_and_the_arrow_follow_the_signs():
    assets = [
        MAIN,
        track("Spur"),
        points("9", ("Main", out(600)), ("Spur", 0)),
        *branch_into(out(3600)),
    ]
    moves = (Item.STOP_SIGN, out(700)), (Item.STOP_AHEAD_SIGN, 7900, "Branch")
    plan = moving(assets, *moves, document=draft_document, procedure="np04")
    assert [inside["name"] for inside in plan["points_inside"]] == ["9"]
    assert only(plan, Item.STOP_AHEAD_SIGN)["arrow"]


def test_gen_p5_a_sign_moved_further_out_needs_a_reason():
    move = (Item.STOP_AHEAD_SIGN, out(3600))
    with pytest.raises(PlanRefusedError) as refused:
        moving([MAIN], move, procedure="np04")
    assert (refused.value.rule, refused.value.field) == ("GEN.P5", "moves")
    plan = moving([MAIN], move, procedure="np04", reason="A curve hides it")
    assert only(plan, Item.STOP_AHEAD_SIGN)["distance_m"] == 3600


def test_a_shorting_device_moves_within_its_worksite():
    plan = moving([MAIN], (Item.SHORTING_DEVICE, START_M + 50), procedure="np04")
    assert only(plan, Item.SHORTING_DEVICE)["km"] == "10.050"


def test_a_toas_entry_names_the_signal_that_it_was_moved_to():
    lamps = [signal("Near", out(600)), signal("Far", out(2000))]
    plan = moving(
        [MAIN, *lamps],
        (Item.SIGNAL_AT_STOP, out(2000)),
        document=draft_document,
        procedure="npr701",
    )
    assert [(e["signal"], "signal Far" in e["text"]) for e in plan["entries"]] == [("Far", True)]


def test_a_clearance_sign_is_measured_past_the_work_and_holds_no_track():
    sites = [site(), site(11_000, 11_100)]
    plan = moving([MAIN], (Item.CLEARANCE_SIGN, 11_300), worksites=sites, reason="A curve")
    assert only(plan, Item.CLEARANCE_SIGN)["distance_m"] == 200
    assert spans(plan["held"]) == [("Main", out(3000), 11_100)]


@pytest.mark.parametrize(
    ("procedure", "item"),
    list(
        zip(
            PROCEDURES,
            (Item.INNER, Item.INNER, Item.STOP_SIGN, Item.WORKSITE_MARKER, Item.TRACK_SIGNALS),
            strict=True,
        )
    ),
)
def test_gen_p8_a_move_too_near_is_drafted_and_then_refused_by_the_checker(procedure, item):
    move = (item, out(499))
    draft = moving([MAIN], move, document=draft_document, procedure=procedure)
    assert "9.501" in [p["km"] for p in placed(draft, item)]
    with pytest.raises(PlanRefusedError, match="Main") as refused:
        moving([MAIN], move, procedure=procedure)
    assert refused.value.field == "moves"
    assert refused.value.rule


@pytest.mark.parametrize(
    ("moves", "rule"),
    [
        ([("p9", "Main", 9)], "GEN.P8"),
        ([("p1", "Island", 9)], "GEN.P8"),
        ([("p1", "Main", 31)], "GEN.P7"),
        ([("p1", "Main", 6.9), ("p1", "Main", 6.8)], None),
    ],
)
def test_a_move_that_cannot_be_made_is_refused(moves, rule):
    listed = [dict(zip(("id", "track", "km"), move, strict=True)) for move in moves]
    refusal = refusal_on(MAIN, track("Island"), moves=listed)
    assert (refusal.rule, refusal.field) == (rule, "moves")
