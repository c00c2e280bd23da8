"""Alarms at desks."""

from datetime import datetime, timedelta

import pytest
import time_machine
from django.utils import timezone

from authorities import tasks
from authorities.alarms import heartbeat
from authorities.models import Authority
from network.models import Desk
from people.roles import Role
from tests.support.line import accepted, assert_record_sound, refusal
from tests.support.pages import signed_in
from tests.support.reports import reported
from tests.support.topics import woken
from tests.support.valley import Valley

LIFTING = "request_lift agree_lift lift_blocking"


def alarms(line, who):
    return accepted(line.get(who, "alarms/"))["results"]


def heard(line):
    found = {who: [alarm["kind"] for alarm in alarms(line, who)] for who in line.tokens}
    return {who: kinds for who, kinds in found.items() if kinds}


def acknowledge(line, who, alarm=None, **headers):
    alarm = alarm or alarms(line, who)[0]
    return line.post(who, f"alarms/{alarm['id']}/acknowledge/", {}, **headers)


def sweep_after(start=None, **time):
    with time_machine.travel((start or timezone.now()) + timedelta(**time), tick=False):
        tasks.sweep()


@pytest.fixture
def lifted(job):
    job.line.add("supervisor", Role.SUPERVISOR)
    return job.until("working").through(LIFTING)


def test_overdue_sounds_once_at_the_panel_and_outlasts_the_authority(line, job):
    ends = datetime.fromisoformat(job.until("working").seen()["ends"])
    sweep_after(ends, seconds=-1)
    assert heard(line) == {}
    sweep_after(ends)
    sweep_after(ends, seconds=30)
    version = job.until("fulfilled").seen()["version"]
    assert heard(line) == {"signaller": ["overdue"]}
    assert accepted(acknowledge(line, "signaller"))["acknowledged"]
    assert (heard(line), job.seen()["version"]) == ({}, version)
    assert job.record[-1]["command"] == "acknowledge_alarm"
    assert_record_sound()


def test_each_lift_sounds_and_restoring_does_not_silence_it(line, lifted):
    lifted.through(f"restore_blocking {LIFTING}")
    assert heard(line) == {"signaller": ["blocking_lifted"] * 2}


def test_each_movement_that_stays_open_too_long_sounds(line, job):
    job.until("working")
    for earlier in range(2):
        with time_machine.travel(timezone.now() + timedelta(hours=earlier)):
            job.take("begin_transit")
            sweep_after(minutes=19)
            assert (heard(line), job.alarms()) == ({}, [])
            sweep_after(minutes=20)
            assert job.alarms() == ["movement_open"]
            assert job.take("end_transit").alarms() == []
            assert heard(line) == {"signaller": ["movement_open"]}
            accepted(acknowledge(line, "signaller"))


def test_a_report_sounds_at_its_panel(db):
    line = Valley().staffed()
    reported(line)
    assert heard(line) == {"signaller": ["report"]}


def test_an_emergency_sounds_at_every_desk_until_each_takes_its_step(line, wide_job):
    wide_job.take("raise_emergency", what="Struck by plant")
    desks = ["signaller", "controller", "east_signaller", "outer_controller"]
    assert "Struck by plant" in alarms(line, "controller")[0]["message"]
    assert refusal(acknowledge(line, "signaller")) == (409, "GEN.26")
    while desks:
        assert heard(line) == {who: ["emergency"] for who in desks}
        wide_job.take("acknowledge_emergency", desks.pop())
    assert heard(line) == {}


def test_an_ignored_alarm_goes_to_the_controller_and_then_to_supervisors(line, lifted):
    sweep_after(minutes=1)
    assert set(heard(line)) == {"signaller"}
    sweep_after(minutes=2)
    assert set(heard(line)) == {"signaller", "controller"}
    assert "West" in alarms(line, "controller")[0]["ignored_at"]
    sweep_after(minutes=4)
    sweep_after(minutes=60)
    everyone = ("signaller", "controller", "supervisor")
    assert heard(line) == {who: ["blocking_lifted"] for who in everyone}
    assert [entry["command"] for entry in lifted.record].count("alarm_gone_up") == 2
    accepted(acknowledge(line, "supervisor"))
    assert set(heard(line)) == {"signaller", "controller"}
    assert_record_sound()


def test_an_acknowledged_alarm_does_not_go_up(line, lifted):
    accepted(acknowledge(line, "signaller"))
    sweep_after(minutes=10)
    assert heard(line) == {}


def test_an_alarm_passes_on_with_the_desk(line, lifted):
    line.add("night", Role.SIGNALLER)
    (alarm,) = alarms(line, "signaller")
    line.relieve("West", "night")
    assert heard(line) == {"night": ["blocking_lifted"]}
    assert refusal(acknowledge(line, "signaller", alarm)) == (403, "GEN.1")
    accepted(acknowledge(line, "night"))


@pytest.mark.parametrize(
    ("vacant", "hearer"), [(["West"], "controller"), (["West", "Central"], "supervisor")]
)
def test_a_vacant_desk_is_passed_over(line, job, vacant, hearer):
    line.add("supervisor", Role.SUPERVISOR)
    Desk.objects.filter(name__in=vacant).update(holder=None)
    job.take("raise_emergency")
    assert heard(line) == {hearer: ["emergency"]}


def test_an_alarm_that_nobody_can_hear_waits_for_the_desks_next_holder(line, job):
    job.until("working")
    Desk.objects.update(holder=None)
    sweep_after(hours=4)
    line.add("night", Role.SIGNALLER, "West")
    assert heard(line) == {"night": ["overdue"]}


def test_only_the_desks_holder_acknowledges_and_only_once(line, lifted):
    (alarm,) = alarms(line, "signaller")
    for who in ("officer", "east_signaller", "controller", "supervisor"):
        assert refusal(acknowledge(line, who, alarm)) == (403, "GEN.1")
    assert acknowledge(line, "signaller", {"id": alarm["id"] + 1}).status_code == 404
    first, retry = (acknowledge(line, "signaller", alarm, Idempotency_Key="k" * 16) for _ in "12")
    assert accepted(first) == accepted(retry)
    assert refusal(acknowledge(line, "signaller", alarm)) == (409, "GEN.15")


def test_a_fault_with_one_authority_does_not_silence_another(line, job, caplog):
    job.until("working")
    other = line.job(
        "Single", "10.7", "10.9", ["S10", "S12"], accepted_warnings=["no_clearance_signal"]
    ).until("confirmed")
    Authority.objects.filter(number=job.number).update(spells=[])
    sweep_after(hours=4)
    assert [alarm["authority"] for alarm in alarms(line, "signaller")] == [other.number]
    assert "Part of a task failed" in caplog.text


def test_only_its_holder_says_how_to_reach_a_desk(line):
    assert line.desk_step("West", "give_contact", "east_signaller", contact="1").status_code == 403
    accepted(line.desk_step("West", "give_contact", "signaller", contact="Channel 9"))
    assert (line.desk("West")["contact"], line.desk("West")["holder"]) == ("Channel 9", "signaller")


def test_desks_are_told_when_the_worker_has_stopped(line):
    def told():
        pages = (("signaller", "/networks/"), ("auditor", "/wall/"), ("officer", "/"))
        return ["Alarms are late" in signed_in(who).get(page).text for who, page in pages]

    tasks.sweep()
    assert told() == [False, False, False]
    with time_machine.travel(timezone.now() + heartbeat.LATE * 1.1):
        assert told() == [True, True, False]
        assert heartbeat.TOPIC in woken(tasks.sweep)
        assert told() == [False, False, False]
