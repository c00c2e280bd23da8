"""NPR701.J1 and J2: following a train, disabled traffic, and movements inside the limits."""

import pytest

from tests.support.line import assert_record_sound, refusal, rule_of_failed_check
from tests.support.reports import reported
from tests.support.valley import vehicle

AWAY = {"last_traffic_km": "10.3", "last_traffic_status": "moving_away"}


@pytest.fixture
def following(line):
    return line.job(between=["D10", "D12"]).take("confirm", **AWAY)


def test_the_two_signals_enclose_every_worksite_and_access_point(line):
    assert refusal(line.ask(between=["D12", "D14"])) == (422, "NPR701.J1")
    wide = {"limits": ("10", "20"), "access_points": ["Far Gate"]}
    assert refusal(line.ask(between=["D10", "D12"], **wide)) == (422, "NPR701.J1")
    assert line.ask(between=["D10", "D20"], **wide).status_code == 201


def test_a_train_is_followed_only_between_two_signals(job):
    assert refusal(job.attempt("confirm", **AWAY)) == (422, "NPR701.J1")


def test_a_train_is_not_followed_on_a_two_way_track(line):
    toa = line.job("Branch", "11.7", "11.9", ("10", "14"), between=["B10", "B14"])
    assert refusal(toa.attempt("confirm", **AWAY)) == (422, "NPR701.J1")


def test_a_train_short_of_the_limits_is_approaching_and_not_moving_away(line):
    response = line.job(between=["D10", "D12"]).attempt(
        "confirm", **AWAY | {"last_traffic_km": "9"}
    )
    assert refusal(response) == (422, "NPR701.J1")


@pytest.mark.parametrize("step", ["place", "start_work", "sign_on", "authorise_movement"])
def test_nobody_starts_until_the_train_is_past(following, step):
    checks = {"workers_safe": True, "fit": True}
    assert refusal(following.until("issued").attempt(step, checks=checks)) == (422, "NPR701.J1")


def test_it_is_past_only_beyond_the_second_signal(following):
    for km in ("11", "12"):
        assert refusal(following.attempt("report_passed", last_traffic_km=km)) == (422, "NPR701.J1")
    assert refusal(following.attempt("report_passed", last_traffic_km="99")) == (422, "GEN.7")
    assert refusal(following.attempt("report_passed", last_traffic_km=None)) == (400, "NPR701.J1")
    assert refusal(following.attempt("report_passed", last_traffic="4M12")) == (422, "GEN.4")
    following.until("issued").take("report_passed").until("working")


def test_a_train_that_has_left_the_track_is_past(following):
    following.take("report_passed", last_traffic_km=None, last_traffic_place="Mill siding")
    assert following.until("working").state == "working"


def test_the_second_signal_may_lie_beyond_a_jump_in_the_kilometres(line):
    toa = line.with_every_desk().job("Down", "58", "58.2", ("57", "60"), between=["D57", "F101"])
    toa.take("confirm", "east_signaller", **AWAY | {"last_traffic_km": "57.5"})
    for track, km, status in [("Down", "59", 422), ("Flats", "100.5", 422), ("Flats", "102", 200)]:
        where = {"last_traffic_track": track, "last_traffic_km": km}
        assert toa.attempt("report_passed", "east_signaller", **where).status_code == status


def test_the_assurance_can_be_given_again_while_the_train_is_still_moving_away(following):
    following.until("acknowledged").take("reconfirm", **AWAY).take("acknowledge").take("issue")
    assert refusal(following.attempt("place")) == (422, "NPR701.J1")


def test_disabled_traffic_is_restrained_and_moves_only_on_the_holders_recorded_word(line, job):
    reported(line)
    restrained = next(id_ for id_ in job.checks("confirm") if id_.startswith("restrained"))
    assert rule_of_failed_check(job.attempt("confirm", checks={restrained: False})) == "NPR701.J2"
    job.take("confirm", last_traffic="7K40", last_traffic_km="10.8").until("advised")
    assert "(restrained)" in job.checks("acknowledge")["last_traffic"]
    job.take("acknowledge", last_traffic="7K40").until("working")
    assert refusal(job.attempt("authorise_movement", "signaller")) == (403, "GEN.1")
    entry = job.take("authorise_movement", traffic="7K40").record[-1]
    assert (entry["actor"], entry["rule"], job.state) == ("officer", "NPR701.J2", "transit")
    assert job.take("end_movement", traffic="7K40").state == "working"


def test_a_movement_waits_for_the_workers_who_then_go_back(job):
    job.until("working").take("sign_on")
    assert refusal(job.attempt("authorise_movement")) == (422, "GEN.18")
    job.take("report_clear").take("authorise_movement")
    assert refusal(job.attempt("end_movement", traffic="HV2")) == (422, "GEN.4")
    assert refusal(job.take("end_movement").attempt("hand_back")) == (422, "GEN.18")


def test_a_vehicle_alone_on_its_track_may_turn_back(line):
    toa = line.job(worksites=None, vehicles=[vehicle()]).until("working")
    assert toa.take("authorise_movement", direction="decreasing").state == "transit"


def test_a_vehicle_that_fails_becomes_a_report_of_the_whole_limits(line, job):
    """GEN.28"""
    job.until("working").take("authorise_movement").take("withdraw_transit", stands="in_worksite")
    (alarm,) = job.seen()["alarms"]
    assert "Disabled traffic HV1 at Down 10.000 to 12.000 km" in alarm["message"]
    assert job.state == "working"
    assert_record_sound()
