"""One authority's step never leaves another's screen green with traffic coming."""

import pytest

from authorities.models import Authority
from authorities.rules import movements
from tests.support.fork import TWAS, are_clear, is_green, reasons
from tests.support.line import accepted, assert_record_sound, refusal
from tests.support.pages import signed_in

WITH_HANDSIGNALLERS = pytest.mark.parametrize("procedure", TWAS[:2])
CLIP = {"clipped_points": ["P1"]}


def behind_one_signal(fork, procedure):
    """A TOA and a TWA that hold no track in common, and are both protected by S10."""
    toa = fork.toa((11.5, 20), (18, 18.2), who="relief").until("working")
    fork.sign_on(toa, 18.1)
    return toa, fork.twa(procedure).until("working")


@WITH_HANDSIGNALLERS
def test_a_signal_that_another_relies_on_is_not_cleared_without_their_clearance(fork, procedure):
    toa, twa = behind_one_signal(fork, procedure)
    response = twa.attempt("begin_transit")
    assert refusal(response) == (422, "GEN.31")
    assert toa.number in response.json()["detail"]
    assert refusal(twa.attempt("clear_movement")) == (422, "GEN.18")
    assert is_green(toa)
    for job, other, who in ((toa, twa, "relief"), (twa, toa, "officer")):
        assert other.number in signed_in(who).get(f"/authorities/{job.number}/").text


def test_an_np04_suspension_needs_the_clearance_of_those_behind_its_signal(fork):
    fork.toa((11.5, 20), (18, 18.2), who="relief").until("working")
    twa = fork.twa("np04", (10.3, 10.9)).until("working")
    assert refusal(twa.attempt("suspend")) == (422, "GEN.31")


def test_the_command_refuses_it_even_if_the_rule_about_clearances_does_not(fork, monkeypatch):
    _, twa = behind_one_signal(fork, "npr702")
    monkeypatch.setattr(movements, "require_cleared", lambda *_: None)
    assert refusal(twa.attempt("begin_transit")) == (422, "GEN.29")
    assert twa.state == "working"


def test_an_authority_from_before_the_upgrade_is_still_found(fork):
    _, twa = behind_one_signal(fork, "npr702")
    Authority.objects.update(relied_cells=[])
    assert refusal(twa.attempt("begin_transit")) == (422, "GEN.31")


@WITH_HANDSIGNALLERS
def test_a_movement_stays_open_for_each_holder_until_they_report_it_past(fork, procedure):
    toa, twa = behind_one_signal(fork, procedure)
    toa.take("report_clear")
    twa.take("clear_movement")
    assert not is_green(toa)
    twa.take("begin_transit")
    assert "Open for 4M23: Signal S10" in reasons(toa)
    assert "OPEN" in signed_in("relief").get(f"/authorities/{toa.number}/").text
    twa.take("end_transit")
    assert (is_green(twa), is_green(toa), are_clear(toa)) == (True, False, [True])
    assert refusal(toa.attempt("sign_on", worker="Late", track="Main", km=fork.km(18))) == (
        422,
        "GEN.32",
    )
    assert refusal(toa.attempt("report_movement_ended", traffic="9Z99")) == (422, "GEN.32")
    toa.take("report_movement_ended")
    assert (is_green(toa), are_clear(toa)) == (True, [False])
    assert_record_sound()


def test_only_the_holder_who_withdraws_a_clearance_goes_straight_back_to_work(fork):
    toa, twa = behind_one_signal(fork, "npr702")
    toa.take("report_clear")
    twa.take("clear_movement").take("withdraw_clearance", "relief")
    assert is_green(toa)
    toa.take("report_clear")
    twa.take("clear_movement").take("withdraw_clearance")
    assert (is_green(toa), are_clear(toa)) == (False, [True])


def test_a_movement_that_is_off_a_neighbours_track_needs_nothing_from_them(fork):
    toa, twa = behind_one_signal(fork, "npr702")
    toa.take("report_clear").take("authorise_movement")
    assert is_green(twa)


def test_a_vehicle_is_not_moved_behind_anothers_signal_without_their_clearance(fork):
    fork.toa((11.6, 20), (18, 18.2), who="relief").until("working")
    nearer = fork.toa((10.2, 11.5), (10.8, 10.9)).until("working")
    assert refusal(nearer.attempt("authorise_movement")) == (422, "GEN.31")


def test_a_neighbour_with_no_coverage_clears_it_by_voice_with_their_own_code(fork):
    toa, twa = behind_one_signal(fork, "npr702")
    toa.take("report_clear")
    theirs, wrong = toa.seen("relief")["release_code"], twa.seen()["release_code"]
    relay = {"desk": "signaller", "speaker": "relief"}
    assert refusal(twa.relay("clear_movement", **relay, release_code=wrong)) == (422, "GEN.9")
    accepted(twa.relay("clear_movement", **relay, release_code=theirs))
    twa.take("begin_transit")


@pytest.mark.parametrize("procedure", [*TWAS, "npr701"])
def test_assisting_traffic_waits_for_everyone_on_its_path(fork, procedure):
    is_toa = procedure == "npr701"
    gang = fork.toa((31, 32.5), (32, 32.2)) if is_toa else fork.twa(procedure, (33.5, 33.7))
    gang.until("working")
    report = fork.report(39, 39.2).until("assisting")
    assert refusal(report.attempt("admit_assistance")) == (422, "GEN.32")
    assert report.action("clear_movement")
    report.take("clear_movement").take("admit_assistance")
    assert not is_green(gang)
    report.take("restore_blocking")
    assert not is_green(gang)
    assert is_green(gang.take("report_movement_ended"))


def test_assisting_traffic_does_not_wait_for_those_off_its_path(fork):
    gang = fork.twa().until("working")
    fork.report(39, 39.2).until("assisting").take("admit_assistance")
    assert is_green(gang)


def on_the_branch_behind_one_clip(fork):
    first = fork.toa((60.1, 62), (61, 61.2), track="Branch", **CLIP)
    second = fork.toa((62.1, 65), (63, 63.2), who="relief", track="Branch", **CLIP)
    return first.until("working"), second.until("working")


def test_only_the_last_to_rely_on_a_clip_takes_it_off(fork):
    first, second = on_the_branch_behind_one_clip(fork)
    staying = f"This STAYS, because {second.number} still needs it: Points clip at points P1"
    assert any(text.startswith(staying) for text in first.checks("hand_back").values())
    first.until("fulfilled")
    assert is_green(second)
    assert "STAYS" not in " ".join(second.checks("hand_back").values())


def test_a_shared_clip_that_is_found_off_is_off_for_everyone(fork):
    first, second = on_the_branch_behind_one_clip(fork)
    clip = first.placement("points_clip")
    first.take("report_not_in_place", placement=clip["id"])
    assert (is_green(first), is_green(second)) == (False, False)
    assert "exposed" in second.alarms()
    accepted(second.try_placing(second.placement("points_clip")))
    assert (is_green(first), is_green(second)) == (False, True)
    assert_record_sound()


@pytest.mark.parametrize("procedure", TWAS)
def test_two_plans_that_need_points_both_ways_clash(fork, procedure):
    fork.twa(procedure, (60.3, 60.5), **CLIP).until("confirmed")
    other = fork.twa(procedure, (60.3, 60.5), who="relief", track="Branch", **CLIP)
    assert refusal(other.attempt("confirm")) == (409, "GEN.30")


def test_two_toas_that_need_points_both_ways_clash(fork):
    fork.toa((62, 64), (63, 63.2), **CLIP).until("confirmed")
    other = fork.toa((62, 64), (63, 63.2), who="relief", track="Branch", **CLIP)
    assert refusal(other.attempt("confirm")) == (409, "GEN.30")


def markers(fork, toa):
    """By the way that each faces: its id, and its kilometre along the line."""
    found = (p for p in toa.placements().values() if p["track_signals"])
    return {
        p["facing"] == fork.way: (p["id"], round(float(fork.km(float(p["km"]))), 3)) for p in found
    }


@pytest.mark.parametrize("limits", [(11, 20), (15.3, 20)], ids=["joint", "next door"])
def test_a_later_toa_plans_round_its_neighbour_and_both_are_told_what_must_move(fork, limits):
    first = fork.toa((11, 15.25), (15, 15.2)).until("working")
    second = fork.toa(limits, (15.6, 15.8), who="relief")
    assert sorted(km for _, km in markers(fork, second).values()) == [14.5, 16.3]
    for job in (first, second):
        told = [one["message"] for one in job.seen()["warnings"] if one["rule"] == "GEN.39"]
        assert [f"{fork.km(15.7)} km" in message for message in told] == [True]
    if limits[0] < 15:
        second.take("agree_joint", "officer")
    second.until("issued").through("place_all")
    assert refusal(second.attempt("start_work")) == (422, "GEN.39")
    moving = {"placement": markers(fork, first)[False][0], "seen": fork.km(15.821)}
    first.take("correct_placement", **moving)
    assert is_green(second.take("start_work"))
    back = first.attempt("correct_placement", **moving | {"seen": fork.km(15.82)})
    assert refusal(back) == (422, "GEN.39")


@pytest.mark.parametrize("procedure", ["npr702", "anpr702"])
def test_a_handsignallers_track_signals_keep_clear_of_a_joint_toas_workers(fork, procedure):
    fork.toa((12, 25), (19.4, 19.6), who="relief").until("working")
    inner = fork.twa(procedure, (20, 20.2)).placement("inner_handsignaller")
    assert inner["km"] == fork.km(19.379)


def test_a_toa_sends_nothing_the_wrong_way_toward_a_worksite_that_does_not_face_it(fork):
    toa = fork.toa((10, 12), (11.6, 11.7), who="relief").until("working")
    fork.twa().take("agree_joint").until("working")
    toa.take("clear_movement", "officer")
    back = "decreasing" if fork.way == "increasing" else "increasing"
    assert refusal(toa.attempt("authorise_movement", direction=back)) == (422, "NPR701.J5")
    toa.take("authorise_movement")


def test_a_replacement_that_drops_a_shared_clip_is_told_that_it_stays(fork):
    old = fork.toa((60.1, 62), (61, 61.2), track="Branch", **CLIP).until("working")
    other = fork.toa((62.1, 65), (63, 63.2), who="relief", track="Branch", **CLIP).until("working")
    new = fork.toa((60.1, 62), (61, 61.2), track="Branch", replaces=old.number).until("issued")
    assert f"STAYS, because {other.number}" in str(new.through("place_all").checks("start_work"))
