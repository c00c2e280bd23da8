"""What the planner does at the very end of a rule's reach, and the room that it leaves to move."""

import pytest

from protection.document import draft_document
from protection.movement_order import order_of, people_of
from protection.movements import Movement, cards, protects_with_automatic
from protection.plan import Item
from tests.protection import builder as b
from tests.protection.builder import DECREASING, MAIN, TWO_WAY, out, past, plan_on, signal, site

REPORT = {"procedure": "npr720"}
TWO_WORKSITES = [site(out(0), out(-50)), site(past(-50), past(0))]


def ending_at(distance_m):
    return [b.track("Main", out(distance_m)), b.buffer_stop(out(distance_m))]


def group_of(plan, count):
    (group,) = (p for p in b.placed(plan, Item.TRACK_SIGNALS) if p["track_signals"] == count)
    return group


def test_npr720_p1_each_group_may_move_500_m_further_out():
    plan = plan_on(MAIN, **REPORT)
    assert b.spans(group_of(plan, 3)["band"]) == [("Main", out(1000), out(500))]
    assert b.spans(group_of(plan, 2)["band"]) == [("Main", out(3500), out(3000))]


@pytest.mark.parametrize(("end_m", "groups"), [(499, [99]), (500, [500, 99]), (510, [510, 99])])
def test_npr720_p2_a_tunnel_that_runs_to_a_buffer_stop_has_its_group_there(end_m, groups):
    plan = plan_on(*ending_at(end_m), b.stretch("tunnel", out(100), out(end_m)), **REPORT)
    assert b.spots(plan, Item.TRACK_SIGNALS) == [("Main", out(d)) for d in groups]


def test_npr720_p2_a_short_tunnel_inside_a_long_one_is_passed_with_it():
    tunnels = [
        b.stretch("tunnel", out(100), out(900)),
        b.stretch("tunnel", out(200), out(300), "B"),
    ]
    assert ("Main", out(901)) in b.spots(plan_on(MAIN, *tunnels, **REPORT), Item.TRACK_SIGNALS)


@pytest.mark.parametrize(("tunnel_to_m", "band"), [(None, (521, 1021)), (800, (500, 780))])
def test_npr720_p4_the_pilot_may_move_out_but_never_up_to_the_next_group(tunnel_to_m, band):
    tunnel = [b.stretch("tunnel", out(100), out(tunnel_to_m))] if tunnel_to_m else []
    plan = plan_on(MAIN, *tunnel, assistance_direction="increasing", **REPORT)
    pilot = b.only(plan, Item.QUALIFIED_WORKER)
    assert b.spans(pilot["band"]) == [("Main", out(band[1]), out(band[0]))]


@pytest.mark.parametrize(("to_m", "is_outside"), [(979, False), (980, True)])
def test_gen_p5_the_last_metre_of_a_band_is_inside_it(to_m, is_outside):
    plan = plan_on(MAIN, b.platform(out(450), out(to_m)))
    assert b.spots(plan, Item.INNER) == [("Main", out(to_m + 21))]
    assert (("outside_band", "GEN.P5") in b.warnings(plan)) == is_outside


def test_gen_p5_a_group_that_is_pushed_out_still_looks_for_the_open_air():
    plan = plan_on(MAIN, b.platform(out(450), out(1100)), b.stretch("tunnel", out(1110), out(1300)))
    assert b.spots(plan, Item.INNER) == [("Main", out(1301))]


def test_gen_p6_says_how_much_warning_is_left():
    (warning,) = plan_on(*ending_at(1700))["warnings"]
    assert "only 1200 m further out" in warning["message"]


@pytest.mark.parametrize(("worksites", "count"), [([site()], 0), (TWO_WORKSITES, 1)])
def test_npr702_p8_and_t9_a_sign_and_a_slip_are_only_for_several_worksites(worksites, count):
    plan = plan_on(MAIN, worksites=worksites)
    told = cards(plan, "increasing", Movement.SPECIAL, speed=20)
    assert len(b.placed(plan, Item.CLEARANCE_SIGN)) == count
    assert any("written slip" in step for card in told for step in card.steps) == bool(count)


@pytest.mark.parametrize(("kind", "is_automatic"), [("automatic", True), ("controlled", False)])
def test_a_plan_knows_whether_an_automatic_signal_protects_it(kind, is_automatic):
    plan = plan_on(MAIN, signal("S", out(700), kind))
    assert protects_with_automatic(plan, "increasing") == is_automatic


def test_a_movement_meets_only_the_clearance_handsignaller_for_its_own_way():
    plan = plan_on(
        TWO_WAY,
        *(signal("A", out(700), "automatic"), signal("B", past(900), "automatic")),
        signal("C", past(700), "automatic", DECREASING),
        signal("D", out(900), "automatic", DECREASING),
    )
    for way, names in (("increasing", ["A", "B"]), ("decreasing", ["C", "D"])):
        assert [person["signal"] for person in people_of(plan, way)] == names


def test_what_has_no_distance_is_met_in_the_order_of_its_kilometres():
    plan = plan_on(MAIN)
    spots = [out(300), out(1), out(0), past(0), past(1), past(300)]
    at = [
        {"distance_m": None, "facing": "increasing", "track": "Main", "km": site(m)["from_km"]}
        for m in spots
    ]
    expected = [(0, -300), (0, -1), (1, 0), (1, 200), (2, 1), (2, 300)]
    assert [order_of(plan, one) for one in at] == expected


@pytest.mark.parametrize(("gap_m", "platform", "is_midway"), [(701, 0, True), (700, 1, False)])
def test_npr701_p4_says_so_only_when_its_marker_is_not_midway(gap_m, platform, is_midway):
    assets = [MAIN, signal("S", out(2000)), *[b.platform(past(340), past(360))] * platform]
    sites = [site(), site(past(gap_m), past(gap_m + 100))]
    plan = plan_on(
        *assets, procedure="npr701", worksites=sites, limits=[site(out(2000), past(2000))]
    )
    (marker,) = (p for p in b.placed(plan, Item.WORKSITE_MARKER) if p["rule"] == "NPR701.P4")
    assert ("as near to it" not in marker["why"]) == is_midway


def test_npr701_p2_an_entry_signal_is_given_its_true_distance():
    joined = b.link("join", "J", ("Far", 8000), ("Main", out(600)))
    assets = [
        b.track("Main", out(600)),
        b.track("Far", 0, 8000),
        joined,
        signal("S", 7300, on="Far"),
    ]
    plan = plan_on(*assets, procedure="npr701", limits=[site(out(600), past(600))])
    assert b.only(plan, Item.SIGNAL_AT_STOP)["distance_m"] == 1300


def test_np04_p2_names_the_yard_only_where_it_is_the_reason():
    yard = b.stretch("yard", out(200), past(200))
    for assets, is_named in (([MAIN], False), ([MAIN, yard], True)):
        sign = b.only(plan_on(*assets, procedure="np04"), Item.STOP_SIGN)
        assert ("yard" in sign["why"]) == is_named


def test_a_plan_says_whether_its_method_was_chosen():
    def is_chosen(**asked):
        plan = plan_on(MAIN, signal("S", out(700)), **asked)
        return "Officer chose" in b.only(plan, Item.INNER)["why"]

    assert (is_chosen(), is_chosen(method="handsignallers_only", reason="Sighting")) == (
        False,
        True,
    )


def test_npr701_p2_a_signal_that_serves_by_itself_is_not_said_to_need_a_clip():
    plan = plan_on(
        MAIN, signal("S", out(2000)), procedure="npr701", limits=[site(out(2000), past(900))]
    )
    assert "clipped" not in b.only(plan, Item.SIGNAL_AT_STOP)["why"]


def test_npr720_p2_the_near_group_is_never_in_the_tunnel_mouth():
    assets = [MAIN, b.stretch("tunnel", out(300), out(600)), b.stretch("cutting", out(1), out(299))]
    assert ("Main", out(300)) not in b.spots(plan_on(*assets, **REPORT), Item.TRACK_SIGNALS)


@pytest.mark.parametrize(("line", "ahead_m"), [("Coast", 3000), ("Newman", 4000)])
def test_np04_p3_and_p4_a_moved_stop_sign_keeps_its_own_length_of_warning(line, ahead_m):
    loaded = b.track("Main", 190_000, 230_000, DECREASING, line)
    asked = {"procedure": "np04", "worksites": [site(205_000, 205_200)], "reason": "Sighting"}
    plan = plan_on(loaded, **asked)
    sign, ahead = (b.only(plan, item)["id"] for item in (Item.STOP_SIGN, Item.STOP_AHEAD_SIGN))

    def moving_to(ahead_at_m):
        moves = [(sign, 205_800), (ahead, ahead_at_m)]
        return {
            "moves": [{"id": id_, "track": "Main", "km": site(m)["from_km"]} for id_, m in moves]
        }

    assert plan_on(loaded, **asked, **moving_to(205_800 + ahead_m))["warnings"] == []
    assert b.refusal_on(loaded, **asked, **moving_to(205_799 + ahead_m)).rule.startswith("NP04.P")
    short = draft_document(b.railway(loaded), b.request(**asked, **moving_to(205_799 + ahead_m)))
    assert [warning["code"] for warning in short["warnings"]] == ["reduced_distance"]


@pytest.mark.parametrize(("from_m", "is_open"), [(out(0), False), (out(-1), True)])
def test_gen_27_a_track_is_open_unless_it_is_worksite_all_along_the_work(from_m, is_open):
    tracks = [b.track("Main", line="Vale"), b.track("Up", way=DECREASING, line="Vale")]
    plan = plan_on(*tracks, worksites=[site(), site(from_m, past(0), "Up")])
    assert plan["open_tracks"] == ["Up"] * is_open


@pytest.mark.parametrize(("further_m", "is_refused"), [(500, False), (501, True)])
def test_npr702_p6_both_signals_are_near_enough_to_their_points(further_m, is_refused):
    signals = [signal("A", out(750)), signal("B", 8000 - further_m, on="Branch")]
    assets = [MAIN, *b.branch_into(out(300)), *signals]
    asked = {"converging": [{"signals": ["A", "B"]}]}
    if is_refused:
        assert "more than 500 m past" in b.refusal_on(*assets, **asked).message
    else:
        assert any(p["shared_with"] for p in b.placed(plan_on(*assets, **asked), Item.INNER))
