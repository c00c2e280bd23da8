"""NPR701.W1 to W7: from the request to the issue."""

from datetime import timedelta

import pytest
import time_machine
from django.utils import timezone

from tests.support.line import assert_record_sound, refusal, rule_of_failed_check
from tests.support.valley import stretch, vehicle

BRANCH = ("Branch", "11.7", "11.9", ("10", "14"))


def test_a_whole_life_needs_only_the_fields_of_the_rule_sheet_and_replays(job):
    job.until("fulfilled").take("note_fulfilment")
    assert [name for name in job.commands() if name != "place"] == [
        *("request", "confirm", "authorise", "advise", "acknowledge", "issue"),
        *("start_work", "hand_back", "fulfil", "note_fulfilment"),
    ]
    assert_record_sound()


@pytest.mark.parametrize(
    ("said", "status"),
    [
        ({"limits": None}, 400),
        ({"limits": ("10", "10.8")}, 422),
        ({"worksites": None}, 422),
        ({"access_points": ["Far Gate"]}, 422),
        ({"access_points": ["Nowhere"]}, 422),
        ({"vehicles": [vehicle("HV1"), vehicle("hv 1")]}, 422),
    ],
)
def test_the_limits_contain_everything_and_something_is_in_them(line, said, status):
    assert refusal(line.ask(**said)) == (status, "NPR701.W1")


def test_a_track_vehicle_gives_its_direction(line):
    assert line.ask(vehicles=[{"id": "HV1"}]).status_code == 400


@pytest.mark.parametrize(
    ("field", "value", "named"),
    [
        ("access_points", ["Ford Road"], "Ford Road"),
        ("vehicles", [vehicle(), vehicle("HV2")], "HV2"),
    ],
)
def test_access_points_or_a_convoy_serve_in_place_of_a_worksite(line, field, value, named):
    toa = line.job(worksites=None, **{field: value})
    assert named in toa.checks("confirm")[field]
    assert named in toa.take("confirm").checks("authorise")[field]
    assert toa.until("fulfilled").state == "fulfilled"


@pytest.mark.parametrize(("step", "state"), [("confirm", "requested"), ("acknowledge", "advised")])
def test_each_entry_is_answered_on_its_own(line, step, state):
    """NPR701.W2 at the desk, and NPR701.W6 on the ground."""
    toa = line.job(*BRANCH).until(state)
    entries = [id_ for id_ in toa.checks(step) if id_.startswith("entry_")]
    assert len(entries) == 2
    for entry in entries:
        for answer in (None, False, "na"):
            assert refusal(toa.attempt(step, checks={entry: answer})) == (422, "GEN.3")


def test_blocking_goes_on_at_every_entry_with_the_confirmation(line):
    assert line.job(*BRANCH).take("confirm").blocks() == {"B10": True, "B14": True}


@pytest.mark.parametrize(
    ("said", "recorded"), [(None, "Blocking facilities"), ("A gate", "A gate")]
)
def test_the_signaller_records_how_an_entry_with_no_signal_is_closed(line, said, recorded):
    toa = line.job("Down", "4", "4.2", ("3", "5"), accepted_warnings=["no_protecting_signal"])
    assert (
        rule_of_failed_check(toa.attempt("confirm", checks={"open_entries": None})) == "NPR701.P2"
    )
    told = toa.take("confirm", entries_closed_by=said).seen()["progress"]["told"]
    assert list(told.values()) == [recorded]


@pytest.mark.parametrize("km", ["10.2", "10.8"])
def test_the_last_traffic_is_past_the_worksite(job, km):
    assert refusal(job.attempt("confirm", last_traffic_km=km)) == (422, "NPR701.W2")
    job.take("confirm", last_traffic_km="11")


def test_the_last_traffic_is_past_every_access_point_too(line):
    toa = line.job(access_points=["Ford Road"])
    assert refusal(toa.attempt("confirm", last_traffic_km="11")) == (422, "NPR701.W2")


def test_limits_that_reach_into_another_signallers_yard_need_that_signallers_assurance(line):
    toa = line.with_every_desk().job("Down", "27", "27.2", ("26", "28.5")).take("confirm")
    assert toa.seen()["panels"] == ["Middle", "West"]
    toa.take("assure")
    assert refusal(toa.attempt("authorise", issuing_panel="West")) == (422, "NPR701.W3")
    assert "blocking is on against" in toa.checks("assure", "middle_signaller")["blocking"]
    toa.take("assure", "middle_signaller")
    assert refusal(toa.attempt("authorise")) == (422, "NPR701.W4")
    toa.take("authorise", issuing_panel="Middle")
    assert refusal(toa.attempt("advise")) == (403, "GEN.1")
    toa.take("advise", "middle_signaller").take("acknowledge").take("issue", "middle_signaller")


def test_of_two_control_areas_only_the_coordinator_authorises(line):
    toa = line.with_every_desk().job("Down", "44.8", "45.2", ("44", "46"))
    toa.take("confirm", "middle_signaller")
    toa.take("assure", "middle_signaller").take("assure", "east_signaller")
    choice = {"coordinator": "outer_controller", "issuing_panel": "East"}
    toa.take("nominate", **choice)
    assert refusal(toa.attempt("authorise", "outer_controller")) == (422, "NPR701.W3")
    toa.take("nominate", "outer_controller", **choice)
    assert refusal(toa.attempt("authorise")) == (403, "NPR701.W3")
    toa.take("authorise", "outer_controller").take("advise", "east_signaller")
    toa.take("acknowledge").take("issue", "east_signaller").until("working")
    toa.take("request_extension").take("refer_extension", "east_signaller")
    assert refusal(toa.attempt("authorise_extension")) == (403, "NPR701.W9")
    toa.take("authorise_extension", "outer_controller")


@pytest.mark.parametrize(
    ("state", "step", "rule"),
    [
        ("requested", "authorise", "NPR701.W4"),
        ("confirmed", "advise", "NPR701.W5"),
        ("requested", "acknowledge", "NPR701.W6"),
        ("advised", "issue", "NPR701.W7"),
        ("acknowledged", "place", "NPR701.W8"),
    ],
)
def test_no_step_comes_before_its_turn(job, state, step, rule):
    assert refusal(job.until(state).attempt(step)) == (409, rule)


def test_the_officer_cannot_acknowledge_before_being_advised(job):
    assert job.until("authorised").attempt("acknowledge").status_code == 409


def test_the_last_traffic_is_read_back(job):
    assert refusal(job.until("advised").attempt("acknowledge", last_traffic="4M12")) == (
        422,
        "GEN.4",
    )


def test_the_advice_goes_stale_and_is_given_again(job):
    job.until("acknowledged")
    with time_machine.travel(timezone.now() + timedelta(minutes=16)):
        assert refusal(job.attempt("issue")) == (422, "GEN.17")
        assert refusal(job.take("reconfirm").attempt("issue")) == (422, "GEN.17")
        job.take("acknowledge").take("issue")


def test_stabled_traffic_is_protected_and_its_departure_is_told(line):
    limits = stretch("Down", "20", "23") + stretch("Siding", "0", "2")
    said = line.wording("Down", "21.9", "22", stabled=stretch("Siding", "1.5", "1.9"))
    toa = line.job_class(
        line, line.post("officer", "authorities/", said | {"limits": limits}).json()["number"]
    )
    assert rule_of_failed_check(toa.attempt("confirm", checks={"stabled": False})) == "NPR701.J3"
    toa.take("confirm", departure="05:40").until("advised")
    assert "05:40" in toa.checks("acknowledge")["departure"]
    toa.until("issued")
    for placement in toa.placements().values():
        if placement["rule"] != "NPR701.P6":
            toa.try_placing(placement)
    response = toa.attempt("start_work")
    assert refusal(response) == (422, "NPR701.W8")
    assert "Siding 1.499" in response.json()["detail"]
