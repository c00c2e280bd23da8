"""NPR701.W10 and W11, and the other ways in which a TOA ends or does not."""

import pytest

from tests.support.line import refusal


@pytest.mark.parametrize("step", ["suspend", "request_suspension"])
def test_a_toa_is_never_suspended(job, step):
    assert refusal(job.until("working").attempt(step)) == (409, "GEN.21")


def test_the_hand_back_answers_for_everything_that_was_on_the_track(job):
    job.until("working")
    for check in ("traffic_clear", "equipment_clear", "workers_clear", "clips_off", "track_safe"):
        assert refusal(job.attempt("hand_back", checks={check: "na"})) == (422, "GEN.3")
    assert refusal(job.attempt("hand_back", checks={"certified": None})) == (422, "GEN.3")
    assert job.take("hand_back", checks={"certified": "na"}).record[-1]["rule"] == "NPR701.W10"


def test_the_number_is_read_back_before_the_blocking_comes_off(job):
    assert refusal(job.until("working").attempt("fulfil")) == (409, "NPR701.W11")
    assert refusal(job.take("hand_back").attempt("fulfil", number="TOA-0")) == (422, "GEN.4")
    assert job.blocks() == {"D10": True}
    assert job.take("fulfil", number=job.number.lower()).blocks() == {}


def test_the_controller_is_told_with_the_restrictions(job):
    job.until("working").take("hand_back", restrictions="20 km/h").take("fulfil")
    assert "20 km/h" in job.checks("note_fulfilment")["restrictions"]
    assert refusal(job.take("note_fulfilment").attempt("note_fulfilment")) == (409, "NPR701.W11")


@pytest.mark.parametrize("ending", ["decline", "cancel"])
def test_blocking_left_by_an_early_end_stays_on_record_until_the_desk_takes_it_off(job, ending):
    assert job.until("advised").take(ending).blocks() == {"D10": True}
    assert job.take("remove_blocking").blocks() == {}


def test_a_work_train_is_let_in_with_the_blocking_lifted_by_agreement(job):
    job.until("working").take("request_lift").take("agree_lift").take("lift_blocking")
    assert job.take("authorise_movement").take("end_movement").blocks() == {"D10": False}
    assert job.take("restore_blocking").blocks() == {"D10": True}
