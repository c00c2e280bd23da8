"""NP04.W9 to W14: suspension, handover, alteration, replacement and the end."""

from tests.support.line import assert_record_sound, refusal, rule_of_failed_check
from tests.support.ore_line import (
    ENTERING,
    JOINING,
    LEAVING,
    ON_PLAIN_LINE,
    REINSTATING,
    SUSPENDING,
    from_now,
)

ALTERING = "alter acknowledge_alteration confirm_alteration"


def test_it_is_suspended_and_reinstated_for_each_train(line, working):
    for _ in range(3):
        assert working.through("request_suspension suspend").seen()["blocks"]
        assert working.take("acknowledge_suspension").seen()["blocks"] == []
        assert working.through(REINSTATING).seen()["blocks"]
        assert refusal(working.attempt("start_work")) == (422, "NP04.W8")
        assert working.through("place_all start_work").state == "working"


def test_suspension_and_reinstatement_keep_their_order(line, working):
    assert refusal(working.attempt("acknowledge_suspension")) == (409, "NP04.W9")
    assert refusal(working.attempt("reinstate")) == (409, "NP04.W10")
    assert working.take("suspend").progress["suspended_for"] == "OR9"
    assert refusal(working.attempt("request_reinstatement"))[0] == 409
    assert refusal(line.job().attempt("confirm")) == (409, "GEN.11")
    working.through("acknowledge_suspension request_reinstatement")
    assert refusal(working.attempt("reinstate", last_traffic_km="10.8"))[0] == 422


def test_the_track_is_declared_available_only_where_the_limit_is_a_signal(line, working):
    assert "available" not in line.job(ON_PLAIN_LINE).until("working").checks("suspend")
    assert refusal(working.attempt("suspend", checks={"available": None})) == (422, "GEN.3")
    assert "available" in working.take("suspend").checks("acknowledge_suspension")


def test_the_officer_records_the_time_of_a_reinstatement(job):
    assert "reinstated" not in job.until("issued").checks("start_work")
    job.through(SUSPENDING, REINSTATING, "place_all")
    assert (
        rule_of_failed_check(job.attempt("start_work", checks={"reinstated": None})) == "NP04.W10"
    )


def test_a_network_cannot_switch_off_the_way_that_trains_pass(line, working):
    line.network.allows_suspension = False
    line.network.save()
    assert working.take("suspend").state == "suspended"


def test_all_three_sign_a_handover_and_the_diagram_shows_the_new_officer(working):
    assert refusal(working.attempt("hand_over", to="crew")) == (422, "NP04.W11")
    assert working.through("hand_over accept_handover").seen()["holder"] == "officer"
    signed = working.take("endorse_handover").record[-3:]
    assert [entry["actor"] for entry in signed] == ["officer", "relief", "controller"]
    assert {entry["rule"] for entry in signed} == {"NP04.W11"}
    assert "relief (Channel 9)" in signed[-1]["detail"]["endorsement"]


def test_an_alteration_takes_effect_once_it_is_repeated_and_acknowledged(working):
    assert refusal(working.take("alter").attempt("confirm_alteration"))[0] == 409
    assert refusal(working.attempt("acknowledge_alteration", work="Rails")) == (422, "GEN.4")
    assert working.take("acknowledge_alteration").seen()["work"] == "Rerailing"
    assert working.take("confirm_alteration").seen()["work"] == "Rails and sleepers"
    assert working.progress["alterations"][0]["changes"]["work"][0] == "Rerailing"
    assert working.record[-1]["rule"] == "NP04.W13"


def test_the_limits_are_never_altered(working):
    assert refusal(working.attempt("alter", worksites=[])) == (422, "GEN.24")


def test_an_end_is_not_altered_past_a_notice_that_is_cut_short_meanwhile(job):
    change = {"work": None, "ends": from_now(hours=7)}
    job.until("protected").take("alter", **change).take("acknowledge_alteration", **change)
    job.notice.take("amend", ends=from_now(hours=4)).take("approve")
    assert refusal(job.attempt("confirm_alteration")) == (422, "GEN.36")


def test_it_is_not_issued_while_its_notice_waits_for_approval(job):
    job.until("protected").notice.take("amend")
    assert refusal(job.attempt("issue")) == (422, "NP04.W2")


def test_a_replacement_takes_over_with_the_blocking_on_throughout(line, working):
    new = line.job(("Empty", "10.3", "11.2", "E10"), replaces=working.number).until("protected")
    working.through(JOINING)
    assert refusal(new.attempt("issue")) == (422, "GEN.24")
    working.take("leave_workgroup")
    assert [block["signal"] for block in new.take("issue").seen()["blocks"]] == ["E10"]
    assert (working.state, working.seen()["blocks"]) == ("cancelled", [])
    assert new.until("fulfilled").state == "fulfilled"
    assert_record_sound()


def test_it_is_fulfilled_only_after_a_hand_back_with_every_device_off(working):
    assert refusal(working.attempt("fulfil")) == (409, "NP04.W14")
    assert refusal(working.attempt("hand_back", checks={"devices_off": False})) == (422, "GEN.3")
    assert working.take("hand_back", restrictions="25 km/h").seen()["blocks"]
    seen = working.take("fulfil").seen()
    assert (seen["blocks"], [one["text"] for one in seen["restrictions"]]) == ([], ["25 km/h"])


def test_a_whole_life_is_endorsed_by_the_controller_and_replays_from_its_record(working):
    working.through(
        JOINING, "release_lock", ENTERING, "refit_lock move_inside release_lock", LEAVING
    )
    working.through(SUSPENDING, REINSTATING, "place_all start_work refit_lock", ALTERING)
    working.through("leave_workgroup hand_over accept_handover endorse_handover")
    for entry in working.take("hand_back", "relief").take("fulfil").record:
        endorsement = entry["detail"].get("endorsement", "")
        assert (working.number in endorsement) == (entry["actor"] == "controller"), entry["command"]
    assert "fulfilled" in endorsement
    assert_record_sound()
