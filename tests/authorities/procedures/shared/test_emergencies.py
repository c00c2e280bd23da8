"""GEN.26, the emergency call, and GEN.28, a movement that does not go as planned."""

from people.roles import Role
from tests.support.line import Job, accepted, assert_record_sound, refusal


def test_it_needs_no_version_and_no_exact_words(line, job):
    line.add("flag", Role.HANDSIGNALLER)
    accepted(job.send("raise_emergency", {"help": "now"}, "flag", If_Match=None))
    assert (job.record[-1]["rule"], job.record[-1]["detail"]["said"]) == ("GEN.26", {"help": "now"})


def test_it_is_ended_only_once_each_desk_has_acknowledged(wide_job):
    job = wide_job.take("confirm").take("raise_emergency")
    for desk in ("signaller", "east_signaller", "controller"):
        job.take("acknowledge_emergency", desk)
        assert job.alarms("officer") == ["emergency"]
    assert refusal(job.attempt("acknowledge_emergency")) == (409, "GEN.26")
    assert refusal(job.attempt("end_emergency")) == (422, "GEN.26")
    job.take("acknowledge_emergency", "outer_controller")
    assert job.take("end_emergency").alarms() == []
    assert_record_sound()


def test_it_reaches_the_tablets_alongside_and_no_others(line, job):
    beside = line.job("Up", "10.7", "10.9", ["U9", "U11"], who="relief")
    far_off = line.job("Down", "16.7", "16.9", ["D16", "D18"], who="relief")
    job.take("raise_emergency")
    assert (beside.alarms("relief"), far_off.alarms("relief")) == (["emergency"], [])


def test_it_outlasts_the_authority(job):
    job.through("raise_emergency cancel acknowledge_emergency")
    assert job.alarms() == ["emergency"]
    assert job.take("acknowledge_emergency", "controller").take("end_emergency").alarms() == []


def test_a_second_call_keeps_the_first_and_is_acknowledged_afresh(job):
    job.take("raise_emergency", what="A worker is hurt.").take("acknowledge_emergency")
    (alarm,) = job.take("raise_emergency", what="A rail is broken.").seen()["alarms"]
    assert "A worker is hurt." in alarm["message"]
    assert "A rail is broken." in alarm["message"]
    assert "acknowledge_emergency" in job.offered("signaller")


def test_a_movement_is_withdrawn_by_locating_it_and_restoring_protection(job):
    assert refusal(job.until("working").attempt("withdraw_transit")) == (409, "GEN.28")
    job.take("begin_transit")
    assert refusal(job.attempt("withdraw_transit", traffic="4M99")) == (422, "GEN.4")
    for check in ("located", "track_signals_back"):
        assert refusal(job.attempt("withdraw_transit", checks={check: False})) == (422, "GEN.3")
    assert (job.take("withdraw_transit").state, job.alarms()) == ("working", [])


def test_traffic_that_fails_in_the_worksite_is_reported_and_only_help_is_passed(line, job):
    job.until("working").take("begin_transit").take("withdraw_transit", stands="in_worksite")
    (alarm,) = job.seen()["alarms"]
    report = Job(line, alarm["number"])
    report.usual = {"protect": ("signaller", {}), "advise_assistance": ("signaller", {})}
    assert (report.seen()["procedure"], report.record[0]["rule"]) == ("npr720", "GEN.28")
    assert refusal(job.attempt("begin_transit", traffic="4M25")) == (422, "NPR720.W1")
    help_ = {"assisting_traffic": "0Z01", "direction": "increasing", "pilot_km": "none"}
    report.take("protect").take("advise_assistance", **help_, length_m=150)
    job.take("begin_transit", traffic="0Z01").take("end_transit", traffic="0Z01")
    assert_record_sound()
