"""NP04.W3 to W8: from the confirmation to the start of work."""

import pytest

from people.roles import Role
from tests.support.line import accepted, refusal
from tests.support.ore_line import ON_PLAIN_LINE, TWO_PANELS, later

FIRST = {"track": "Empty", "from_km": "10.3", "to_km": "10.4"}
SECOND = {"track": "Empty", "from_km": "10.7", "to_km": "10.9"}


def test_the_officers_landmark_must_be_on_that_track(line):
    assert refusal(line.ask(landmark="L11")) == (422, "GEN.7")
    assert line.ask(landmark=None).status_code == 400


def test_the_controller_is_not_shown_the_officers_landmark_until_both_have_found_it(job):
    assert "landmark" not in job.seen("controller")
    assert job.take("confirm").seen("controller")["landmark"] == "E10"


@pytest.mark.parametrize("found", ["L11", "Gidgee Road", "Loaded/E10", "Nowhere"])
def test_both_must_find_the_same_landmark(job, found):
    response = job.attempt("confirm", landmark=found)
    assert refusal(response) == (422, "NP04.W3")
    assert "E10" not in response.json()["detail"].replace(found, "")


@pytest.mark.parametrize("found", ["e 10", "Empty/E10"])
def test_the_landmark_is_compared_as_it_is_spoken(job, found):
    assert job.take("confirm", landmark=found).state == "confirmed"


def test_the_last_traffic_must_be_past_the_worksite(job):
    assert refusal(job.attempt("confirm", last_traffic_km="10.2")) == (422, "NP04.W3")
    assert job.take("confirm", last_traffic_km="12").state == "confirmed"


def test_the_last_traffic_is_read_back_after_the_confirmation(job):
    assert refusal(job.attempt("acknowledge")) == (409, "NP04.W4")
    assert refusal(job.take("confirm").attempt("acknowledge", last_traffic="OR1")) == (422, "GEN.4")
    assert job.take("acknowledge", last_traffic="or 7").state == "acknowledged"


def test_the_ta2_is_dictated_read_back_and_authorised_in_that_order(job):
    job.until("acknowledged")
    steps = ["dictate", "read_back", "authorise"]
    for due in steps:
        for name in set(steps) - {due}:
            assert refusal(job.attempt(name)) == (409, "NP04.W5")
        job.take(due)
    assert job.progress["authorisation"]["at"][:19] == job.record[-1]["at"][:19]


@pytest.mark.parametrize(
    "wrong",
    [{"number": "TWA-0"}, {"track": "Loaded"}, {"from_km": "10.301"}, {"to_km": "10.899"}],
)
def test_a_wrong_read_back_of_the_ta2_is_refused_and_recorded(job, wrong):
    job.until("acknowledged").take("dictate")
    assert refusal(job.attempt("read_back", **wrong)) == (422, "GEN.4")
    assert job.record[-1]["outcome"] == "refused"
    assert job.action("authorise") is None
    job.take("read_back", number=job.number.lower(), track="EMPTY", from_km=10.9, to_km="10+300")


def test_each_of_several_worksites_is_read_back(line):
    job = line.job(worksites=[FIRST, SECOND]).until("acknowledged").take("dictate")
    job.take("read_back", **SECOND)
    assert refusal(job.attempt("read_back", **SECOND)) == (422, "NP04.W5")
    assert refusal(job.attempt("authorise")) == (409, "NP04.W5")
    assert job.take("read_back", **FIRST).take("authorise").state == "authorised"


def test_the_whole_stretch_may_be_read_back_at_once(line):
    job = line.job(worksites=[FIRST, SECOND]).until("acknowledged").take("dictate")
    assert job.take("read_back", from_km="10.3", to_km="10.9").action("authorise")


def test_blocking_is_asked_for_applied_and_confirmed_before_anything_is_placed(job):
    job.until("authorised")
    steps = ["request_blocking", "apply_blocking", "confirm_blocking"]
    for due in steps:
        for name in set(steps) - {due}:
            assert refusal(job.attempt(name)) == (409, "NP04.W6")
        assert refusal(job.attempt("place")) == (409, "NP04.W7")
        job.take(due)
    assert [block["signal"] for block in job.seen()["blocks"]] == ["E10"]


def test_blocking_is_not_applied_with_traffic_nearby(job):
    job.until("authorised").take("request_blocking")
    assert refusal(job.attempt("apply_blocking", checks={"nothing_nearby": False})) == (
        422,
        "GEN.3",
    )
    assert job.seen()["blocks"] == []


def test_blocking_with_no_signal_is_still_taken_off_after_an_early_cancel(line):
    job = (
        line.job(ON_PLAIN_LINE)
        .until("authorised")
        .through("request_blocking apply_blocking cancel")
    )
    job.take("remove_blocking")
    assert refusal(job.attempt("remove_blocking")) == (409, "GEN.14")


def test_a_stop_sign_needs_its_lock_and_its_place(job):
    sign = job.until("blocked").placement("stop_sign")
    assert refusal(job.try_placing(sign, lock=None)) == (422, "NP04.W7")
    assert refusal(job.try_placing(sign, seen="L11")) == (422, "NP04.W7")
    assert accepted(job.try_placing(sign))["progress"]["placed"][sign["id"]]["lock"] == "L1"


def test_protection_is_not_reported_without_the_shorting_device(job):
    for placement in job.until("blocked").placements().values():
        if placement["item"] != "shorting_device":
            accepted(job.try_placing(placement))
    assert refusal(job.attempt("report_protected")) == (422, "NP04.W7")


def test_it_is_issued_only_once_protected_and_worked_only_once_issued(job):
    assert refusal(job.until("blocked").attempt("issue")) == (409, "NP04.W8")
    assert refusal(job.until("protected").attempt("start_work")) == (409, "NP04.W8")
    assert refusal(job.attempt("issue", checks={"protected": False})) == (422, "GEN.3")
    assert job.until("working").state == "working"


def test_a_stale_assurance_is_given_again_and_read_back_before_the_issue(job):
    job.until("protected")
    with later(minutes=16):
        assert refusal(job.attempt("issue")) == (422, "GEN.17")
        assert refusal(job.take("reconfirm").attempt("issue")) == (422, "GEN.17")
        assert job.take("acknowledge").state == "protected"
        assert job.take("issue").state == "issued"


def test_the_assurance_does_not_outlive_a_change_of_controller(line, job):
    job.until("protected")
    line.add("night", Role.RAIL_CONTROLLER)
    line.relieve("Inland", "night")
    assert refusal(job.attempt("issue")) == (403, "GEN.1")
    assert refusal(job.attempt("issue", "night")) == (422, "GEN.17")
    assert (
        job.take("reconfirm", "night").take("acknowledge").take("issue", "night").state == "issued"
    )


def test_every_panel_gives_its_assurance_before_blocking_is_applied(line):
    job = line.job(TWO_PANELS).until("authorised").take("request_blocking")
    assert job.seen()["panels"] == ["Coastal", "Inland"]
    assert refusal(job.attempt("apply_blocking")) == (422, "NP04.W3")
    assert refusal(job.take("assure").attempt("apply_blocking", "coastal")) == (403, "GEN.1")
    assert job.through("apply_blocking confirm_blocking").until("fulfilled").state == "fulfilled"
