"""Placing protection, starting work, passing traffic, and the workers."""

import pytest

from tests.support.line import accepted, refusal
from tests.support.valley import Valley

NO_SIGNAL = ("Down", "30", "30.2", ["D18", "D49"])
AUTOMATIC = ("Down", "14.7", "14.9", ["D14", "D16"])
KEY_SWITCH = ("Down", "16.7", "16.9", ["D16", "D18"])


def check_ids(job, name):
    return {check["id"] for check in job.action(name)["checks"]}


def test_inner_handsignaller_is_refused_before_the_outer(line):
    job = line.job(*NO_SIGNAL).until("issued")
    inner, outer = job.placement("inner_handsignaller"), job.placement("outer_handsignaller")
    assert refusal(job.try_placing(inner)) == (422, "NPR702.W8")
    accepted(job.try_placing(outer))
    accepted(job.try_placing(inner))


def test_the_signal_read_on_the_spot_must_be_the_planned_one(job):
    job.until("issued")
    for seen in ("D12", "10.000"):
        assert refusal(job.attempt("place", seen=seen)) == (422, "NPR702.W8")
    job.take("place", seen="d 10")


@pytest.mark.parametrize(
    ("km", "status"), [("28.999", 422), (29, 200), ("29+500", 200), (29.501, 422)]
)
def test_the_kilometre_read_on_the_spot_must_lie_in_the_band(line, km, status):
    job = line.job(*NO_SIGNAL).until("issued")
    accepted(job.try_placing(job.placement("outer_handsignaller"), seen="26.5"))
    assert job.try_placing(job.placement("inner_handsignaller"), seen=km).status_code == status


def test_a_milepost_read_on_the_spot_is_not_taken_for_a_kilometre(line):
    job = line.job(*NO_SIGNAL).until("issued")
    outer = job.placement("outer_handsignaller")
    response = job.try_placing(outer, seen=f"MP {outer['km']}")
    assert refusal(response) == (422, "NPR702.W8")
    assert "may be in miles" in response.json()["detail"]


def test_a_placement_is_made_once_and_must_be_in_the_plan(job):
    job.until("issued").take("place")
    again = job.body("place", checks={"at_stop": True})
    assert refusal(job.send("place", again)) == (409, "NPR702.W8")
    assert refusal(job.attempt("place", placement="p9")) == (422, "NPR702.W8")


@pytest.mark.parametrize(
    ("where", "options", "wrong"),
    [
        (AUTOMATIC, {}, None),
        (AUTOMATIC, {}, "key_switch"),
        (KEY_SWITCH, {}, "maintenance_representative"),
        (KEY_SWITCH, {"affected_signals": ["D16"]}, "key_switch"),
    ],
)
def test_an_automatic_signal_is_held_in_the_way_that_the_plan_relies_on(
    line, where, options, wrong
):
    job = line.job(*where, **options).until("issued")
    signal = job.placement("signal_at_stop")
    assert refusal(job.try_placing(signal, held_by=wrong)) == (422, "NPR702.W8")
    accepted(job.try_placing(signal))


def test_issued_is_not_working_until_every_placement_is_made(job):
    job.until("issued").take("place")
    response = job.attempt("start_work")
    assert refusal(response) == (422, "NPR702.W9")
    assert "Inner Handsignaller" in response.json()["detail"]


def test_starting_work_decides_on_each_open_track_and_each_dead_end(line, job):
    """GEN.27 and GEN.P6"""
    job.until("issued").place_all()
    undecided = job.attempt("start_work", checks={"open_track_1": None})
    assert (refusal(undecided), "GEN.27" in undecided.json()["detail"]) == ((422, "GEN.3"), True)
    stub = line.job("Single", "29.7", "29.8", ["S29", "End"], accepted_warnings=["dead_end"])
    assert check_ids(stub.until("issued").place_all(), "start_work") == {
        "protection_right",
        "dead_end",
    }


def test_only_the_tables_movements_are_offered_and_allowed(line):
    job = line.job(*AUTOMATIC).until("working")
    movement = next(f for f in job.action("begin_transit")["fields"] if f["name"] == "movement")
    assert movement["enum"] == ["caution", "special"]
    assert "clear_beyond" in check_ids(job, "begin_transit")
    assert refusal(job.attempt("begin_transit", movement="normal")) == (422, "NPR702.T4")
    assert refusal(job.attempt("begin_transit", direction="decreasing")) == (422, "NPR702.W10")


def test_a_speed_goes_with_special_conditions_and_only_with_them(job):
    job.until("working")
    assert refusal(job.attempt("begin_transit", movement="special")) == (422, "NPR702.T9")
    assert refusal(job.attempt("begin_transit", speed=20)) == (422, "NPR702.T9")
    assert refusal(job.attempt("begin_transit", movement="special", speed=0)) == (400, None)
    cards = accepted(job.attempt("begin_transit", movement="special", speed=20))["cards"]
    assert "20 km/h" in " ".join(cards[0]["steps"])


def test_one_movement_is_open_at_a_time_and_is_closed_by_its_number(job):
    job.until("working").take("begin_transit")
    assert refusal(job.attempt("begin_transit", traffic="4M25")) == (409, "NPR702.W10")
    assert refusal(job.attempt("hand_back")) == (409, "NPR702.W12")
    assert refusal(job.attempt("end_transit", traffic="4M25")) == (422, "GEN.4")
    assert job.take("end_transit").record[-1]["rule"] == "NPR702.W11"


@pytest.mark.parametrize("closing", ["end_transit", "withdraw_transit"])
def test_traffic_that_comes_before_work_starts_leaves_it_issued(job, closing):
    """GEN.28"""
    assert job.until("issued").place_all().take("begin_transit").take(closing).state == "issued"


def test_a_key_is_accounted_for_after_each_train_and_at_the_end(line):
    job = line.job(*KEY_SWITCH).until("working").take("begin_transit", movement="normal")
    assert {"key_out", "at_stop"} <= check_ids(job, "end_transit")
    assert "key_restored" in check_ids(job.take("end_transit"), "hand_back")
    assert "key_restored" in check_ids(job.take("hand_back"), "fulfil")


@pytest.mark.parametrize("step", ["begin_transit", "hand_back", "suspend", "cancel"])
def test_nothing_is_given_up_while_a_worker_is_not_reported_clear(job, step):
    job.until("working").take("sign_on")
    assert refusal(job.attempt(step)) == (422, "GEN.18")
    job.take("report_clear", worker="welders").take(step)


def test_workers_are_reported_clear_afresh_for_each_train(job):
    job.until("working").take("sign_on").take("report_clear")
    job.take("begin_transit").take("end_transit")
    assert refusal(job.attempt("begin_transit")) == (422, "GEN.18")
    job.take("sign_off").take("begin_transit")


def test_a_workgroup_signs_on_only_inside_the_worksite(job):
    job.until("working")
    assert refusal(job.attempt("sign_on", km="10.901")) == (422, "GEN.18")
    assert refusal(job.attempt("sign_on", track="Up")) == (422, "GEN.18")
    assert refusal(job.attempt("sign_on", track="Dwon")) == (422, "GEN.7")
    assert refusal(job.attempt("sign_on", landmark="U11")) == (422, "GEN.7")
    assert refusal(job.attempt("report_clear", checks={"clear": True})) == (422, "GEN.18")


def test_a_worker_is_reported_clear_once(job):
    job.until("working").through("sign_on report_clear")
    assert refusal(job.attempt("report_clear", checks={"clear": True})) == (409, "GEN.18")


def test_a_newcomer_sends_nobody_out_while_traffic_moves_on_the_shared_track(db):
    line = Valley().staffed()
    toa = line.job().until("working").take("authorise_movement")
    twa = line.twa().take("agree_joint", "officer").until("issued")
    assert refusal(twa.attempt("place")) == (422, "GEN.12")
    toa.take("end_movement")
    twa.place_all()


def test_the_number_signed_on_has_a_limit(job, monkeypatch):
    monkeypatch.setattr("authorities.procedures.shared.workers.MOST_WORKERS", 1)
    job.until("working").take("sign_on")
    assert refusal(job.attempt("sign_on", worker="Grinders")) == (422, "GEN.18")
