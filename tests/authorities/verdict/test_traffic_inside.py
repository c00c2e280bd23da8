"""GEN.32: a movement has a direction and an end, and traffic inside is known until it leaves."""

import pytest
from django.utils import timezone

from tests.support.fork import TWAS, is_green
from tests.support.line import refusal
from tests.support.pages import signed_in


def with_a_tamper_inside(fork, job):
    inside = {"last_traffic_km": fork.km(10.8), "last_traffic_status": "part_of_the_work"}
    return job.take("confirm", **inside).until("working")


def test_a_toas_movement_has_a_stopping_point_that_is_read_back(fork):
    toa, stop = fork.toa((10, 12), (10.7, 10.9)).until("working"), fork.km(11.5)
    assert refusal(toa.attempt("authorise_movement", km=stop)) == (422, "GEN.32")
    wrong = toa.attempt("authorise_movement", km=stop, read_back_km=fork.km(11.6))
    assert refusal(wrong) == (422, "GEN.4")
    toa.take("authorise_movement", km=stop, read_back_km=stop)
    assert f"as far as {stop} km" in signed_in("signaller").get(f"/authorities/{toa.number}/").text


def test_a_toa_is_not_handed_back_with_its_own_vehicle_inside(fork):
    toa = fork.toa((10, 12), (10.7, 10.9)).until("working").take("authorise_movement")
    assert is_green(toa.take("end_movement", stands="inside"))
    assert refusal(toa.attempt("hand_back")) == (422, "GEN.32")
    toa.take("report_outside").take("hand_back")


@pytest.mark.parametrize("name", ["suspend", "hand_back", "cancel"])
def test_a_twa_is_not_given_up_with_traffic_that_was_inside_from_the_start(fork, name):
    twa = with_a_tamper_inside(fork, fork.twa())
    assert refusal(twa.attempt(name)) == (422, "GEN.32")
    assert "4M21 is inside" in twa.checks("begin_transit")["inside"]
    twa.take("begin_transit", traffic="4M21").take("end_transit", traffic="4M21").take(name)


def test_traffic_inside_passes_to_a_replacement_only_if_it_covers_all_the_old_track(fork):
    old = with_a_tamper_inside(fork, fork.toa((10, 12), (10.7, 10.9)))
    elsewhere = fork.toa((12.1, 20), (15, 15.2), replaces=old.number).until("acknowledged")
    assert refusal(elsewhere.take("hand_back_uncovered").attempt("issue")) == (422, "GEN.24")
    elsewhere.take("cancel")
    wider = fork.toa((10, 14), (10.7, 10.9), replaces=old.number).until("issued")
    assert wider.seen()["progress"]["inside"] == ["4M21"]


@pytest.mark.parametrize("procedure", [*TWAS, "npr701"])
def test_a_joint_holders_vehicle_is_named_and_does_not_hold_up_the_hand_back(fork, procedure):
    with_a_tamper_inside(fork, fork.toa((10, 14), (13, 13.1), who="relief"))
    job = fork.toa((10, 14), (11, 11.1)) if procedure == "npr701" else fork.twa(procedure)
    job.take("agree_joint").until("working")
    assert "has 4M21 inside" in str(job.checks("hand_back"))
    job.take("hand_back")


def test_a_clearance_gives_the_direction_and_holds_the_movement_to_it(fork):
    both = {"both_directions": True, "accepted_warnings": ["no_protecting_signal"]}
    fork.toa((10, 14), (13, 13.1), who="relief", **both).until("working")
    toa = fork.toa((10, 14), (11, 11.1), **both).take("agree_joint").until("working")
    back = "decreasing" if fork.way == "increasing" else "increasing"
    unknown = toa.take("clear_movement").attempt("authorise_movement", direction=back)
    assert refusal(unknown) == (422, "GEN.32")
    toa.take("withdraw_clearance", "relief").take("request_clearance", direction=fork.way)
    assert f"runs with km {fork.way}" in toa.checks("clear_movement")["workers_safe"]
    assert refusal(toa.attempt("clear_movement", direction=back)) == (422, "GEN.32")
    toa.take("clear_movement")
    assert refusal(toa.attempt("authorise_movement", direction=back)) == (422, "GEN.32")
    toa.take("authorise_movement")


def test_handing_back_a_suspended_np04_authority_leaves_the_train_open_for_a_neighbour(fork):
    toa = fork.toa((11.5, 20), (18, 18.2), who="relief").until("working")
    twa = fork.twa("np04", (10.3, 10.9)).until("working").take("clear_movement", traffic="OR9")
    twa.through("request_suspension suspend acknowledge_suspension hand_back")
    assert not is_green(toa)


def test_the_past_has_the_verdict_of_its_own_moment(fork):
    toa = fork.toa((11.5, 20), (18, 18.2), who="relief").until("working")
    twa, moments = fork.twa().until("working"), [timezone.now()]
    twa.through("clear_movement begin_transit")
    moments.append(timezone.now())
    twa.take("end_transit")
    assert is_green(toa.take("report_movement_ended"))
    before, during = (
        signed_in("auditor").get("/audit/past/", {"at": at.isoformat()}) for at in moments
    )
    assert before.text.count("Work under way, with its protection in place") == 2
    assert "4M23 is cleared to pass" in during.text
    assert "work may go on" not in before.text + during.text
