"""GEN.15: blocking that comes off for a while."""

import pytest

from tests.support.line import assert_record_sound, refusal

LIFTED = "request_lift agree_lift lift_blocking"


def lifted(job):
    return [block["is_lifted"] for block in job.seen()["blocks"]]


def test_it_takes_the_holders_agreement_and_an_alarm_stands_until_it_is_back(job):
    job.until("working").take("sign_on")
    assert refusal(job.attempt("lift_blocking")) == (409, "GEN.15")
    assert refusal(job.take("request_lift").attempt("lift_blocking")) == (409, "GEN.15")
    assert refusal(job.attempt("agree_lift")) == (422, "GEN.18")
    job.through("report_clear agree_lift lift_blocking")
    assert (job.alarms(), job.alarms("officer")) == (["blocking_lifted"],) * 2
    assert lifted(job) == [True]
    job.take("restore_blocking")
    assert (job.alarms(), lifted(job)) == ([], [False])
    assert refusal(job.attempt("hand_back")) == (422, "GEN.18")
    assert_record_sound()


@pytest.mark.parametrize("stage", ["request_lift agree_lift", LIFTED])
@pytest.mark.parametrize("step", ["sign_on", "start_work"])
def test_nobody_is_sent_on_to_the_track_meanwhile(job, stage, step):
    job.until("issued").place_all().through(stage)
    assert refusal(job.attempt(step)) == (422, "GEN.15")


def test_the_holder_can_take_the_agreement_back(job):
    job.until("working").through("request_lift agree_lift withdraw_lift")
    assert refusal(job.attempt("lift_blocking")) == (409, "GEN.15")


def test_a_train_that_passes_meanwhile_sends_nobody_back(job):
    job.until("working").through("sign_on report_clear request_lift agree_lift")
    (worker,) = job.through("begin_transit end_transit lift_blocking").seen()["progress"]["workers"]
    assert worker["is_clear"]


def test_the_agreement_does_not_pass_to_a_relief(job):
    job.until("working").through("request_lift agree_lift")
    job.through("hand_over accept_handover endorse_handover")
    assert refusal(job.attempt("lift_blocking")) == (409, "GEN.15")
    job.take("agree_lift", "relief").take("lift_blocking")


def test_a_relief_is_told_that_it_is_lifted(job):
    job.until("working").through(f"{LIFTED} hand_over")
    assert refusal(job.attempt("accept_handover", checks={"lifted": None})) == (422, "GEN.3")


@pytest.mark.parametrize("step", ["begin_transit", "suspend", "hand_back"])
def test_it_can_go_back_on_whatever_the_holder_does_next(job, step):
    job.until("working").through(f"{LIFTED} {step} restore_blocking")
    assert (job.alarms(), lifted(job)) == ([], [False])


def test_with_no_blocking_there_is_nothing_to_lift(line):
    job = line.job("Down", "14.7", "14.9", ["D14", "D16"]).until("issued")
    assert refusal(job.attempt("request_lift")) == (409, "GEN.15")


def test_a_block_that_another_authority_needs_is_not_lifted(line, job):
    job.until("working").through("request_lift agree_lift")
    alone = job.body("lift_blocking")
    other = line.job("Down", "12.7", "12.9", ["D12", "D14"], affected_signals=["D10"])
    other.until("issued")
    assert refusal(job.send("lift_blocking", alone)) == (422, "GEN.14")
    job.take("lift_blocking")
    assert not any(lifted(other))
