"""GEN.24: altering an authority's details, and replacing it to change anything else."""

from datetime import datetime, timedelta

import pytest

from authorities.models import Block, HeldTrack
from tests.support.alarms import alarms_at
from tests.support.line import accepted, assert_record_sound, refusal

HANDED_OVER = "hand_over accept_handover endorse_handover"


def longer(line, old, **more):
    """Protected by the same signal and Handsignaller."""
    return line.job("Down", "10.7", "11.2", replaces=old.number, **more)


def further_on(line, old):
    return line.job("Down", "12.7", "12.9", ["D12", "D14"], replaces=old.number)


def test_an_alteration_counts_once_repeated_and_confirmed_and_the_old_value_stays(job):
    job.until("working").take("alter")
    assert refusal(job.attempt("confirm_alteration")) == (409, "GEN.24")
    assert refusal(job.attempt("acknowledge_alteration", work="Tamping")) == (422, "GEN.4")
    assert job.take("acknowledge_alteration", work="grinding").seen()["work"] == "Welding"
    seen = accepted(job.attempt("confirm_alteration"))
    assert seen["work"] == "Grinding"
    assert seen["progress"]["alterations"][0]["changes"] == {"work": ["Welding", "Grinding"]}
    assert_record_sound()


@pytest.mark.parametrize("name", ["procedure", "track", "worksites", "limits", "method"])
def test_procedure_track_limits_and_protection_are_not_altered(job, name):
    assert refusal(job.until("issued").attempt("alter", **{name: "x"})) == (422, "GEN.24")


def test_an_alteration_changes_something_and_ends_after_the_start(job):
    assert refusal(job.attempt("alter", work=None)) == (400, "GEN.24")
    assert refusal(job.attempt("alter", ends="2001-01-01T00:00:00Z")) == (422, "GEN.24")


def test_a_later_end_moves_the_alarm(job):
    assert alarms_at(job.until("working"), minutes=1) == ["overdue"]
    ends = (datetime.fromisoformat(job.seen()["ends"]) + timedelta(hours=1)).isoformat()
    job.take("alter", ends=ends).take("acknowledge_alteration", ends=ends).take(
        "confirm_alteration"
    )
    assert (alarms_at(job, minutes=-30), alarms_at(job, minutes=1)) == ([], ["overdue"])


def test_a_relief_repeats_an_alteration_for_themselves(job):
    job.until("working").through(f"alter acknowledge_alteration {HANDED_OVER}")
    assert refusal(job.attempt("confirm_alteration")) == (409, "GEN.24")
    job.take("acknowledge_alteration", "relief").take("confirm_alteration")


@pytest.mark.parametrize("fixture", ["line", "anpr_line"])
def test_a_replacement_leaves_no_gap_in_blocking_placements_or_held_track(request, fixture):
    line = request.getfixturevalue(fixture)
    old = line.job().until("working").take("sign_on")
    new = longer(line, old)
    for state in new.life:
        new.until(state)
        assert Block.objects.filter(signal="D10", is_lifted=False).exists()
        assert HeldTrack.objects.filter(metres__contains=10_800).exists()
        if state == "issued":
            break
        assert old.state == "working"
    progress = new.seen()["progress"]
    assert (old.state, old.seen()["blocks"], old.record[-1]["rule"]) == ("cancelled", [], "GEN.24")
    assert progress["placed"].keys() == new.placements().keys()
    assert [worker["name"] for worker in progress["workers"]] == ["Welders"]
    assert refusal(line.job().attempt("confirm")) == (409, "GEN.11")
    new.through("start_work sign_off hand_back fulfil")
    assert (Block.objects.count(), HeldTrack.objects.count()) == (0, 0)
    assert_record_sound()


def test_what_stayed_on_is_not_asked_for_and_may_be_sighted_again(line, job):
    new = longer(line, job.until("working")).until("issued")
    assert "place" not in new.offered()
    assert refusal(new.attempt("place", seen="D12")) == (422, "NPR702.W8")
    assert new.until("working").state == "working"


def test_a_block_that_only_the_old_one_needed_stays_until_the_desk_takes_it_off(line, job):
    new = further_on(line, job.until("working")).until("authorised")
    new.through("hand_back_uncovered issue")
    assert (new.seen()["progress"]["placed"], len(job.seen()["blocks"])) == ({}, 1)
    assert refusal(job.take("remove_blocking").attempt("remove_blocking")) == (409, "GEN.14")
    assert list(Block.objects.values_list("signal", flat=True)) == ["D12"]
    assert_record_sound()


def test_workers_whom_the_new_one_would_not_protect_are_first_reported_clear(line, job):
    new = further_on(line, job.until("working").take("sign_on")).until("authorised")
    assert (refusal(new.attempt("issue")), job.state) == ((422, "GEN.18"), "working")
    job.take("report_clear")
    assert new.take("hand_back_uncovered").take("issue").seen()["progress"]["workers"] == []


@pytest.mark.parametrize(
    ("begin", "finish"),
    [
        ("begin_transit", "end_transit"),
        ("request_lift agree_lift lift_blocking", "restore_blocking"),
    ],
)
def test_it_is_not_issued_in_the_middle_of_a_movement_or_a_lift(line, job, begin, finish):
    new = longer(line, job.until("working")).until("authorised")
    job.through(begin)
    assert "issue" not in new.offered("signaller")
    assert refusal(new.attempt("issue")) == (422, "GEN.24")
    job.through(finish)
    new.take("issue")


def test_only_the_holder_replaces_and_only_what_holds_track(line, job):
    assert refusal(line.ask(replaces=job.number)) == (422, "GEN.24")
    job.until("working")
    assert refusal(line.ask(replaces="TWA-0")) == (422, "GEN.24")
    assert refusal(line.ask(who="relief", replaces=job.number)) == (403, "GEN.24")


@pytest.mark.parametrize(("state", "step"), [("requested", "confirm"), ("authorised", "issue")])
def test_the_two_must_still_have_one_holder(line, job, state, step):
    new = longer(line, job.until("working")).until(state)
    job.through(HANDED_OVER)
    assert refusal(new.attempt(step)) == (422, "GEN.24")
    new.through(f"{HANDED_OVER} {step}")


def test_only_one_replacement_at_a_time_holds_track(line, job):
    first, second = longer(line, job.until("working")), further_on(line, job)
    first.take("confirm")
    assert refusal(second.attempt("confirm")) == (409, "GEN.24")
    first.take("cancel")
    assert (job.state, len(job.seen()["blocks"])) == ("working", 1)
    second.take("confirm")


def test_a_replacement_is_replaced_in_its_turn(line, job):
    second = longer(line, job.until("working")).until("issued")
    third = longer(line, second).until("issued")
    assert {held.authority.number for held in HeldTrack.objects.all()} == {third.number}
    assert_record_sound()


def test_cancelling_a_replacement_leaves_out_what_the_old_one_needs(anpr_line):
    old = anpr_line.job().until("working")
    new = longer(anpr_line, old).until("protected")
    assert f"except what {old.number} still needs" in str(new.action("cancel")["checks"])
    assert "STAYS ON" in str(new.take("cancel").action("cancel", "signaller")["checks"])
