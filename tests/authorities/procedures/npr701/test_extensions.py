"""NPR701.W9"""

from datetime import datetime, timedelta

import pytest
import time_machine

from authorities.models import Authority
from authorities.tasks import sweep
from people.roles import Role
from tests.support.line import assert_record_sound, refusal

STEPS = ("request_extension", "refer_extension", "authorise_extension", "acknowledge_extension")


@pytest.fixture
def toa(job):
    return job.until("issued")


def extended(toa):
    for step in STEPS:
        toa.take(step)
    return toa


def on_the_form(toa):
    facts = Authority.objects.get(number=toa.number).facts()
    return [text.partition(": ")[2] for label, text in facts if label == "Extension"]


def test_it_goes_up_and_comes_down_in_order_and_the_end_moves_last(toa):
    before, after = toa.seen()["ends"], toa.later(hours=1)
    for n, step in enumerate(STEPS, start=1):
        for early in STEPS[n:]:
            assert refusal(toa.attempt(early)) == (409, "NPR701.W9")
        assert toa.seen()["ends"] == before
        toa.take(step)
    assert (toa.state, toa.seen()["ends"]) == ("issued", after)
    assert on_the_form(toa) == ["authorised by controller"]
    assert_record_sound()


def test_the_new_end_is_later(toa):
    assert refusal(toa.attempt("request_extension", ends=toa.later(hours=0))) == (422, "NPR701.W9")


def test_an_alteration_is_no_way_round_it(toa):
    assert refusal(toa.attempt("alter", ends=toa.later(hours=1))) == (422, "NPR701.W9")


def test_refusing_a_second_leaves_the_first_on_the_form(toa):
    ends = extended(toa).seen()["ends"]
    assert on_the_form(toa.take("request_extension")) == ["authorised by controller", "asked for"]
    assert on_the_form(toa.take("decline_extension")) == ["authorised by controller"]
    assert toa.seen()["ends"] == ends
    assert extended(toa).seen()["ends"] > ends


def test_one_person_does_not_both_refer_and_authorise_it(line, toa):
    line.network.desks.filter(name="Central").update(holder=None)
    line.add("signaller", Role.NETWORK_CONTROLLER, "Central")
    toa.take("request_extension").take("refer_extension")
    assert refusal(toa.attempt("authorise_extension", "signaller")) == (403, "GEN.2")


def test_every_other_signaller_notes_the_new_end_once(line):
    toa = line.with_every_desk().job("Down", "29.8", "30.2", ("29", "31")).take("confirm")
    toa.take("assure").take("assure", "middle_signaller").take("authorise", issuing_panel="West")
    extended(toa.until("issued"))
    assert toa.action("note_extension") is None
    toa.take("note_extension", "middle_signaller")
    assert refusal(toa.attempt("note_extension", "middle_signaller")) == (409, "NPR701.W9")


def test_a_later_booking_that_now_clashes_is_warned(line, toa):
    next_one, much_later = (
        line.twa(starts=toa.later(minutes=minutes), ends=toa.later(minutes=minutes + 45))
        for minutes in (30, 90)
    )
    assert next_one.seen()["warnings"] == []
    toa.take("request_extension")
    assert toa.checks("refer_extension")["clash"] == f"It then clashes with {next_one.number}."
    for step in STEPS[1:]:
        toa.take(step)
    assert [warning["number"] for warning in next_one.seen()["warnings"]] == [toa.number]
    assert next_one.record[-1]["rule"] == "NPR701.W9"
    assert (much_later.seen()["warnings"], much_later.commands()) == ([], ["request"])


def test_the_overdue_alarm_moves_with_the_end(toa):
    def alarms():
        sweep()
        return [alarm["kind"] for alarm in toa.seen("signaller")["alarms"]]

    with time_machine.travel(datetime.fromisoformat(toa.later(minutes=1))) as clock:
        assert alarms() == ["overdue"]
        extended(toa)
        assert alarms() == []
        clock.shift(timedelta(minutes=50))
        assert alarms() == ["ending_soon"]
        clock.shift(timedelta(minutes=10))
        assert alarms() == ["overdue"]
