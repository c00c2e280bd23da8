"""Metres that two tracks share, lines that work fouls, and signals and lines that are far off."""

import pytest

from protection.document import draft_document, needs_same_protection, plan_document
from protection.plan import ADVISORY_WARNINGS, Item
from protection.request import PROCEDURES
from tests.protection.both_ways import both_ways
from tests.protection.builder import (
    DECREASING,
    MAIN,
    branch_into,
    link,
    only,
    out,
    past,
    plan_on,
    points,
    railway,
    request,
    signal,
    site,
    spots,
    stretch,
    track,
    warnings,
)
from tests.protection.checker.plans import NP04, at, broken
from tests.protection.worked_cases import by_id, shared_railway

# The work is on Spur, and 500 m from it is the metre that Spur shares with Main.
ON_SPUR = {"worksites": [site(6500, 6600, "Spur")]}
ENDS = ("Main", 9000), ("Spur", 6000)
MEETINGS = {
    "points": [MAIN, track("Spur", 6000), points("3", *ENDS)],
    "join": [track("Main", 0, 9000), track("Spur", 6000), link("join", "J", *ENDS)],
    "diamond": [MAIN, track("Spur"), link("crossing", "X", *ENDS)],
}
ON_THAT_METRE = at("inner_handsignaller", 6000, 3, "Spur")


@both_ways
@pytest.mark.parametrize("kind", ["tunnel", "cutting"])
@pytest.mark.parametrize(
    ("meeting", "spot"),
    [("points", ("Main", 8899)), ("join", ("Main", 8899)), ("diamond", ("Spur", 5999))],
)
def test_gen_p4_the_metre_where_tracks_meet_is_on_both(way, meeting, spot, kind):
    assets = [*MEETINGS[meeting], stretch(kind, 8900, 9000)]
    plan = way.plan(assets, **ON_SPUR)
    assert way.spots(plan, Item.INNER) == [spot]
    assert f"{kind} Alder rules out 500 m" in only(plan, Item.INNER)["why"]
    assert "GEN.P4" in way.broken(assets, [ON_THAT_METRE], **ON_SPUR)


@both_ways
def test_gen_p4_warns_where_the_points_are_no_way_out_of_the_tunnel(way):
    plan = way.plan([*MEETINGS["points"], stretch("tunnel", 8000, 9500)], **ON_SPUR)
    assert ("confined_place", "GEN.P4") in warnings(plan)


def test_gen_p4_warns_of_a_group_that_is_moved_onto_covered_points():
    assets = [*MEETINGS["points"], stretch("tunnel", 8990, 9500)]
    inner = only(plan_on(*assets, **ON_SPUR), Item.INNER)
    asked = request(**ON_SPUR, moves=[{"id": inner["id"], "track": "Spur", "km": "6.000"}])
    assert ("confined_place", "GEN.P4") in warnings(draft_document(railway(*assets), asked))


def test_gen_p4_a_metre_is_shared_through_two_links():
    third = [track("Bay", 0, 900), points("4", ("Main", 9000), ("Bay", 0))]
    assets = [*MEETINGS["points"], *third, stretch("tunnel", 0, 300, on="Bay")]
    assert spots(plan_on(*assets, **ON_SPUR), Item.INNER) == [("Main", 8999)]
    inside = [ON_THAT_METRE, at("outer_handsignaller", 6500, 2)]
    assert broken(assets, inside, **ON_SPUR) == "GEN.P4"


def diamond(m):
    return [MAIN, track("Tram"), link("crossing", "X", ("Main", m), ("Tram", 9000))]


@both_ways
@pytest.mark.parametrize("procedure", PROCEDURES)
@pytest.mark.parametrize(("gap_m", "is_foul"), [(1, True), (50, True), (51, False)])
def test_gen_39_work_near_points_or_a_diamond_lists_the_other_line(way, procedure, gap_m, is_foul):
    spur = [MAIN, track("Spur"), points("3", ("Main", past(gap_m)), ("Spur", 0))]
    for assets, work, other in (
        (diamond(out(gap_m)), site(), "Tram"),
        (diamond(past(gap_m)), site(), "Tram"),
        (spur, site(), "Spur"),
        (spur, site(gap_m, 300, "Spur"), "Main"),
    ):
        plan = way.plan(assets, procedure=procedure, worksites=[work])
        assert plan["open_tracks"] == plan["fouled_tracks"] == ([other] if is_foul else [])


def test_gen_39_a_line_that_is_protected_there_is_not_open():
    assert plan_on(*diamond(10_100))["open_tracks"] == []
    near, far = (site(m, m + 100, "Tram") for m in (9020, 12_000))
    assert plan_on(*diamond(out(10)), worksites=[site(), near])["open_tracks"] == []
    assert plan_on(*diamond(out(10)), worksites=[site(), far])["open_tracks"] == ["Tram"]
    limits = [site(), site(8000, 9500, "Tram")]
    assert plan_on(*diamond(out(10)), procedure="npr701", limits=limits)["open_tracks"] == []


def test_gen_39_is_measured_through_a_join_which_is_no_other_line():
    assets = [track("Main", 0, past(20)), track("Next"), track("Spur")]
    assets += [link("join", "J", ("Main", past(20)), ("Next", 0))]
    assets += [points("3", ("Next", 30), ("Spur", 0))]
    assert plan_on(*assets)["open_tracks"] == ["Spur"]


def test_a_plan_that_was_stored_before_fouled_lines_were_listed_is_the_same():
    fresh, plain = plan_on(*diamond(out(10))), plan_on(MAIN)
    stored = {name: value for name, value in plain.items() if name != "fouled_tracks"}
    assert needs_same_protection(stored, fresh)
    assert not needs_same_protection(plain, fresh)
    assert not needs_same_protection(stored, {**plain, "open_tracks": ["Up"]})


@both_ways
@pytest.mark.parametrize(("distance_m", "is_distant"), [(5000, False), (5001, True)])
def test_gen_31_warns_of_a_signal_far_from_the_limits(way, distance_m, is_distant):
    assets = [MAIN, signal("S", out(1000 + distance_m))]
    for sites in ([site()], []):
        plan = way.plan(assets, procedure="npr701", worksites=sites, limits=[site(out(1000))])
        assert warnings(plan) == ({("distant_signal", "GEN.31")} if is_distant else set())
        assert all(f"S is {distance_m} m" in one["message"] for one in plan["warnings"])


def test_gen_31_measures_each_signal_by_its_own_route_and_only_advises():
    lamps = [signal("Near", out(900)), signal("Far", 1000, on="Branch")]
    plan = plan_on(MAIN, *branch_into(out(200)), *lamps, procedure="npr701")
    (warning,) = plan["warnings"]
    assert "Far is 7200 m" in warning["message"]
    assert warning["code"] in ADVISORY_WARNINGS
    assert needs_same_protection({**plan, "warnings": []}, plan)


@pytest.mark.parametrize(
    ("line", "from_m", "gap_m"),
    [
        *((name, 316_000, 4000) for name in ("MAC", "MAC mainline", "mac Main Line", "MAC-Main")),
        ("Newman mainline", 203_000, 4000),
        *((name, 316_000, 3000) for name in ("Macleod", "MAC branch", "Newman mainline", "")),
    ],
)
def test_np04_p4_knows_a_line_by_the_name_that_the_procedure_gives_it(line, from_m, gap_m):
    assets = [track("Main", 190_000, 330_000, DECREASING, line)]
    asked, sign_m = {"worksites": [site(from_m, from_m + 200)], **NP04}, from_m + 700
    assert spots(plan_on(*assets, **asked), Item.STOP_AHEAD_SIGN) == [("Main", sign_m + gap_m)]
    short = [at("shorting_device", from_m), at("stop_sign", sign_m)]
    short.append(at("stop_ahead_sign", sign_m + 3000))
    assert broken(assets, short, **asked) == ("NP04.P4" if gap_m == 4000 else "")


def test_the_odd_places():
    network, asked = (
        shared_railway("faults/inputs/odd-places.csv"),
        by_id("faults/inputs/odd-places.jsonl"),
    )
    for id_, fouled in (
        ("beside-diamond", "Cross"),
        ("spur-foul-of-main", "Single"),
        ("720-foul-of-main", "Single"),
    ):
        assert fouled in plan_document(network, asked[id_])["open_tracks"]
    assert ("distant_signal", "GEN.31") in warnings(
        plan_document(network, asked["toa-signal-55km"])
    )
    ahead = spots(plan_document(network, asked["mac-mainline"]), Item.STOP_AHEAD_SIGN)
    assert ("MAC Main", 320_700) in ahead
