"""GEN.11, GEN.12 and GEN.14, once two authorities are on the same track."""

import pytest

from people.roles import Role
from tests.support import ore_line
from tests.support.junction import Junction, confirming
from tests.support.line import accepted, assert_record_sound, refusal, rule_of_failed_check
from tests.support.racing import at_once, ready
from tests.support.reports import try_reporting
from tests.support.valley import Valley, vehicle

WRONG_WAY = {"worksites": None, "vehicles": [vehicle(direction="decreasing")]}


@pytest.fixture
def line(db):
    return Junction().staffed()


def working_together(line, **more):
    twa = line.twa().until("working")
    return twa, line.job(**more).take("agree_joint").until("working")


def test_the_holder_agrees_on_their_own_account_or_by_voice_with_their_code(line, job):
    line.twa().take("confirm")
    for who in ("officer", "signaller"):
        assert refusal(job.attempt("agree_joint", who)) == (403, "GEN.1")
    relayed = job.body("agree_joint", relayed_for="relief")
    assert refusal(job.send("agree_joint", relayed, "signaller")) == (422, "GEN.9")
    assert {"conferred", "extra_blocking"} <= set(job.take("agree_joint").checks("confirm"))


def test_the_agreement_lapses_when_the_other_plan_is_replaced(line, job):
    old = line.twa().until("issued")
    job.take("agree_joint")
    line.twa("Down", "10.7", "11.1", replaces=old.number).until("issued")
    assert refusal(job.attempt("confirm")) == (409, "GEN.12")
    job.take("agree_joint").take("confirm")


def test_the_agreement_lapses_when_the_other_changes_hands(line, job):
    line.add("third", Role.PROTECTION_OFFICER)
    twa = line.twa().take("confirm")
    job.take("agree_joint")
    twa.take("hand_over", to="third").take("accept_handover", "third").take("endorse_handover")
    assert refusal(job.attempt("confirm")) == (409, "GEN.12")
    job.take("agree_joint", "third").take("confirm")


def test_there_is_room_for_two_toas_and_a_twa_if_every_holder_agrees(line, job):
    line.add("third", Role.PROTECTION_OFFICER)
    job.take("confirm")
    line.job(who="relief").take("agree_joint").take("confirm")
    twa = line.twa(who="third").take("agree_joint", "officer")
    assert refusal(twa.attempt("confirm")) == (409, "GEN.12")
    twa.take("agree_joint", "relief").take("confirm")


def test_a_third_toa_waits_until_one_has_gone(line, job):
    job.take("confirm")
    line.job(who="relief").take("agree_joint").take("confirm")
    third = line.job().take("agree_joint").take("agree_joint", "officer")
    refused = third.attempt("confirm")
    assert (refusal(refused), "two TOAs" in refused.json()["detail"]) == ((409, "GEN.11"), True)
    job.take("cancel")
    third.take("confirm")


def test_of_two_toas_that_race_for_the_second_place_one_gets_it(transactional_db):
    line = Valley().staffed()
    line.job(who="relief").take("confirm")
    rivals = [line.job().take("agree_joint") for _ in range(2)]
    answers = at_once([ready(rival, "confirm") for rival in rivals])
    assert sorted(answer.status_code for answer in answers) == [200, 409]


@pytest.mark.parametrize(
    ("said", "rule"),
    [
        ({}, "NPR702.W14"),
        ({"procedure": "anpr702", "between": None, "location": "Here"}, "ANPR702.W8"),
    ],
)
def test_a_twa_faces_a_track_vehicle_that_runs_the_wrong_way(line, said, rule):
    line.job(**WRONG_WAY).take("confirm")
    assert refusal(confirming(line.twa(**said).take("agree_joint"))()) == (422, rule)
    accepted(confirming(line.twa(wrong_direction=True, **said).take("agree_joint"))())


def test_a_wrong_way_vehicle_does_not_join_a_twa_that_has_its_back_to_it(line):
    line.twa().take("confirm")
    assert refusal(line.job(**WRONG_WAY).take("agree_joint").attempt("confirm")) == (
        422,
        "NPR701.J5",
    )


@pytest.mark.parametrize(("there", "rule"), [("npr701", "NPR701.J4"), ("npr702", "NPR701.J5")])
def test_a_vehicle_runs_only_the_way_that_the_others_protection_is_placed_for(line, there, rule):
    line.booking(there, "relief").until("working")
    toa = line.job(worksites=None, vehicles=[vehicle()]).take("agree_joint")
    facing = next(id_ for id_ in toa.checks("confirm") if id_.startswith("facing"))
    assert rule_of_failed_check(toa.attempt("confirm", checks={facing: False})) == rule
    toa.until("working").take("clear_movement")
    assert refusal(toa.attempt("authorise_movement", direction="decreasing")) == (422, rule)
    toa.take("authorise_movement")


def test_each_movement_needs_the_other_holders_clearance_and_their_workers_clear(line):
    twa, toa = working_together(line)
    twa.take("sign_on")
    assert refusal(toa.attempt("authorise_movement")) == (422, "GEN.12")
    assert refusal(toa.take("request_clearance").attempt("clear_movement")) == (422, "GEN.18")
    twa.take("report_clear")
    toa.take("clear_movement")
    assert refusal(twa.attempt("sign_on")) == (422, "GEN.12")
    assert refusal(toa.attempt("authorise_movement", traffic="HV2")) == (422, "GEN.12")
    toa.take("authorise_movement").take("end_movement")
    assert refusal(toa.attempt("authorise_movement")) == (422, "GEN.12")
    twa.take("report_movement_ended")
    assert refusal(twa.attempt("hand_back")) == (422, "GEN.18")
    assert_record_sound()


def test_a_train_passes_a_twa_only_with_the_toas_clearance(line):
    twa, _ = working_together(line)
    assert refusal(twa.attempt("begin_transit")) == (422, "GEN.12")
    twa.take("clear_movement", traffic="4M23").take("begin_transit")


def test_two_different_movements_are_never_open_in_shared_track(line):
    twa, toa = working_together(line)
    toa.take("clear_movement")
    twa.take("clear_movement", traffic="4M23")
    answers = [toa.attempt("authorise_movement"), twa.attempt("begin_transit")]
    assert (422, "GEN.12") in [refusal(answer) for answer in answers if answer.status_code != 200]


@pytest.mark.parametrize("order", [1, -1], ids=["the TWA ends first", "the TOA ends first"])
def test_a_block_that_both_need_stays_on_until_the_last_has_gone(line, order):
    first, last = working_together(line)[::order]
    checks = first.take("hand_back").checks("fulfil")
    stays = next(id_ for id_, text in checks.items() if last.number in text and "D10" in text)
    assert rule_of_failed_check(first.attempt("fulfil", checks={stays: None})) == "GEN.14"
    first.take("fulfil")
    assert last.blocks() == {"D10": True}
    assert "Blocking is off signal D10" in " ".join(
        last.take("hand_back").checks("fulfil").values()
    )
    assert last.take("fulfil").blocks() == {}
    assert_record_sound()


def test_reports_from_the_next_track_never_deadlock_with_steps_in_shared_track(transactional_db):
    line = Valley().staffed()
    twa, toa = working_together(line)
    for n in range(4):
        toa.take("clear_movement", traffic=f"HV{n}")
        reports = [lambda t=t: try_reporting(line, "Up", traffic=t) for t in (f"1A{n}", f"2A{n}")]
        answers = at_once([ready(toa, "withdraw_clearance"), *reports])
        assert [answer.status_code for answer in answers] == [200, 201, 201]
    assert twa.commands().count("alert") == 8
    assert_record_sound()


def test_a_clearance_is_for_the_traffic_that_was_asked_about(line):
    _, toa = working_together(line)
    assert refusal(toa.take("request_clearance").attempt("clear_movement", traffic="X9")) == (
        422,
        "GEN.12",
    )


def test_a_clearance_that_ends_sends_nobody_back_into_their_own_movement(line):
    twa, toa = working_together(line)
    twa.through("sign_on report_clear").take("clear_movement", traffic="4M23").take("begin_transit")
    toa.take("clear_movement").take("withdraw_clearance")
    assert [worker["is_clear"] for worker in twa.seen()["progress"]["workers"]] == [True]
    twa.through("end_transit report_movement_ended")
    assert refusal(twa.attempt("hand_back")) == (422, "GEN.18")


def workers_clear(job):
    return [worker["is_clear"] for worker in job.seen()["progress"]["workers"]]


def test_workers_stay_clear_until_the_last_clearance_ends(line):
    line.add("third", Role.PROTECTION_OFFICER)
    twa, toa = working_together(line)
    second = line.job(who="third").take("agree_joint", "officer").take("agree_joint", "relief")
    second.until("working")
    twa.through("sign_on report_clear")
    toa.take("clear_movement", "relief", traffic="HR1")
    second.take("clear_movement", "relief", traffic="HR2").take("withdraw_clearance", "third")
    assert workers_clear(twa) == [True]
    assert workers_clear(twa.take("report_movement_ended")) == [True]
    toa.take("withdraw_clearance", "relief")
    assert workers_clear(twa) == [False]


def test_blocking_that_goes_back_sends_nobody_in_front_of_cleared_traffic(line):
    twa, toa = working_together(line)
    twa.through("sign_on report_clear request_lift agree_lift lift_blocking")
    toa.take("clear_movement", "relief", traffic="HR1")
    assert workers_clear(twa.take("restore_blocking")) == [True]


def test_no_movement_is_cleared_while_another_workgroup_is_at_work(line):
    line.add("ganger", Role.PROTECTION_OFFICER)
    twa = ore_line.Twa(line, line.booking("np04", "officer").number)
    twa.usual = {
        name: (who.replace("controller", "signaller"), said)
        for name, (who, said) in twa.usual.items()
    }
    twa.until("issued")
    twa.take("join_workgroup", track="Down").take("admit_workgroup")
    toa = line.job(who="relief").take("agree_joint", "officer").until("working")
    assert refusal(toa.attempt("clear_movement", "officer", traffic="HR1")) == (422, "GEN.18")
    twa.take("release_lock")
    toa.take("clear_movement", "officer", traffic="HR1")
    assert refusal(twa.attempt("refit_lock")) == (422, "GEN.12")
