"""NP04.W1 and W2: the operating notice, and the request that stands on it."""

from datetime import timedelta

import pytest
import time_machine
from django.utils import timezone

from tests.support.line import accepted, refusal
from tests.support.ore_line import OVER_POINTS, from_now, later


def flags(notice):
    return [entry["command"] for entry in notice.record if entry["detail"].get("flagged")]


def test_a_draft_with_only_the_contracts_fields_is_approved_at_48_hours(line):
    with time_machine.travel(timezone.now(), tick=False):
        notice = line.notice(starts=from_now(hours=48), ends=from_now(hours=52))
    assert notice.state == "drafted"
    assert notice.seen()["plan"]["approaches"][0]["method"] == "sign_at_signal"
    with later(hours=47):
        assert notice.take("approve", short_notice_reason=None).state == "approved"
    assert flags(notice) == []


def test_a_later_draft_needs_a_reason_and_is_flagged(line):
    with time_machine.travel(timezone.now(), tick=False):
        notice = line.notice(starts=from_now(hours=48, seconds=-1), ends=from_now(hours=52))
    assert refusal(notice.attempt("approve", short_notice_reason=None)) == (422, "NP04.W1")
    assert notice.take("approve").seen()["progress"]["short_notice_reason"] == "A broken rail"
    assert flags(notice) == ["approve"]


def test_bringing_the_start_forward_starts_the_48_hours_again(line):
    notice = line.notice(starts=from_now(days=30), ends=from_now(days=31))
    with later(days=10):
        notice.take("amend", starts=from_now(hours=1))
        assert refusal(notice.attempt("approve", short_notice_reason=None)) == (422, "NP04.W1")


def test_a_late_amendment_of_the_work_is_not_short_notice(line):
    notice = line.notice(starts=from_now(days=3), ends=from_now(days=4))
    with later(days=2):
        notice.take("amend", work="Tamping").take("approve", short_notice_reason=None)
    assert (notice.seen()["work"], flags(notice)) == ("Tamping", [])


def test_safeworking_answers_for_the_points_crossings_and_traffic(line):
    notice = line.notice(OVER_POINTS, traffic_planned="A tamper")
    said = " ".join(check["text"] for check in notice.action("approve")["checks"])
    assert "Points secured: X1." in said
    assert "X2" in said
    assert "A tamper" in said


def test_only_a_crossing_that_is_there_can_be_disabled(line):
    assert refusal(line.draft(crossings_disabled=["Dingo Creek"])) == (422, "NP04.W1")
    notice = line.notice(crossings_disabled=["Gidgee Road"])
    assert refusal(notice.attempt("amend", crossings_disabled=["Nowhere"])) == (422, "NP04.W1")


def test_an_amendment_keeps_the_limits_and_ends_after_it_starts(line):
    notice = line.notice()
    assert refusal(notice.attempt("amend", worksites=[])) == (422, "NP04.W1")
    assert refusal(notice.attempt("amend", ends=from_now(hours=-1))) == (422, "NP04.W1")


def test_nobody_approves_their_own_draft(line):
    line.add("officer", line.staff["safeworking"][0])
    assert refusal(line.notice().attempt("approve", "officer")) == (403, "GEN.2")


def test_a_request_needs_an_approved_notice(line):
    notice = line.notice()
    assert refusal(line.ask(notice="ON-999999")) == (422, "NP04.W2")
    assert refusal(line.ask(notice=notice.number)) == (422, "NP04.W2")
    notice.take("approve")
    assert accepted(line.ask(notice=notice.number.lower()))["notice"] == notice.number
    assert refusal(line.ask(notice=notice.take("cancel").number)) == (422, "NP04.W2")


@pytest.mark.parametrize(
    "where",
    [
        ("Empty", "10.299", "10.9", "E10"),
        ("Empty", "10.3", "10.901", "E10"),
        ("Loaded", "10.3", "10.9", "L11"),
    ],
)
def test_the_notice_must_cover_the_limits(line, where):
    number = line.notice().take("approve").number
    assert refusal(line.ask(where, notice=number)) == (422, "NP04.W2")


@pytest.mark.parametrize(("name", "hours"), [("starts", -1), ("ends", 9)])
def test_the_notice_must_cover_the_times(line, name, hours):
    response = line.ask(**{name: (timezone.now() + timedelta(hours=hours)).isoformat()})
    assert refusal(response) == (422, "NP04.W2")
    assert name in response.json()["errors"]


def test_the_officer_must_hold_the_latest_issue(line):
    number = line.notice().take("approve").take("amend").take("approve").number
    assert refusal(line.ask(notice=number, amendment=1)) == (422, "NP04.W2")
    assert accepted(line.ask(notice=number, amendment=2))["state"] == "requested"


@pytest.mark.parametrize(
    ("state", "name"),
    [("requested", "confirm"), ("confirmed", "acknowledge"), ("protected", "issue")],
)
def test_an_amendment_is_approved_and_then_confirmed_before_the_next_step(job, state, name):
    about_the_first = job.until(state).body(name)
    job.notice.take("amend")
    assert job.action(name) is None
    assert refusal(job.send(name, about_the_first)) == (422, "NP04.W2")
    job.notice.take("approve")
    unconfirmed = job.send(name, about_the_first)
    assert list(unconfirmed.json()["errors"]) == ["checks.notice_2"]
    assert "(NP04.W2)" in unconfirmed.json()["detail"]
    assert job.take(name).state != state


def test_the_officer_confirms_an_issue_approved_after_the_read_back(job):
    job.until("protected").notice.take("amend").take("approve")
    assert "notice_2" in job.take("issue").checks("start_work")


def test_a_notice_is_not_withdrawn_or_cut_short_under_an_authority_that_holds_track(job):
    notice = job.until("confirmed").notice
    assert refusal(notice.attempt("cancel")) == (409, "NP04.W1")
    assert refusal(notice.attempt("amend", ends=from_now(hours=1))) == (422, "NP04.W1")
    assert refusal(notice.attempt("amend", starts=from_now(hours=1))) == (422, "NP04.W1")
    notice.take("amend", ends=from_now(hours=4))
    job.take("cancel")
    assert notice.take("cancel").state == "cancelled"


def test_a_request_whose_notice_is_withdrawn_can_only_end(job):
    job.notice.take("cancel", "safeworking")
    refused = job.attempt("confirm")
    assert (refusal(refused), "withdrawn" in refused.json()["detail"]) == ((422, "NP04.W2"), True)
    assert job.take("decline").state == "declined"


def test_notices_and_authorities_are_listed_apart(line, job):
    for route, number in (("notices/", job.notice.number), ("authorities/", job.number)):
        assert [one["number"] for one in accepted(line.get("auditor", route))["results"]] == [
            number
        ]
