"""NPR702.W4 to W7, where the track lies on several panels and in several control areas."""

import pytest

from people.roles import Role
from tests.support.line import SHEET, Line, accepted, assert_record_sound, refusal

EAST_ISSUES = {"coordinator": "outer_controller", "issuing_panel": "East"}
ACROSS = ("Down", "50.2", "50.4", ["D49", "D59"])


def assured(job):
    return job.until("acknowledged").take("assure").take("assure", "east_signaller")


def nominated(job):
    return assured(job).take("nominate").take("nominate", "outer_controller")


def test_every_affected_signaller_assures_before_it_is_authorised(wide_job):
    job = wide_job.until("acknowledged").take("nominate").take("nominate", "outer_controller")
    response = job.take("assure").attempt("authorise")
    assert refusal(response) == (422, "NPR702.W4")
    assert "East" in response.json()["detail"]
    assert refusal(job.attempt("assure")) == (409, "NPR702.W4")
    job.take("assure", "east_signaller").through("authorise apply_panel_blocking").until(
        "fulfilled"
    )
    assert_record_sound()


@pytest.mark.parametrize(("step", "rule"), [("assure", "NPR702.W4"), ("nominate", "NPR702.W5")])
def test_one_panel_in_one_area_needs_neither_step(job, step, rule):
    assert refusal(job.until("acknowledged").attempt(step)) == (409, rule)


def test_all_controllers_name_the_same_coordinator_who_alone_authorises(wide_job):
    job = assured(wide_job).take("nominate", **EAST_ISSUES)
    assert refusal(job.attempt("authorise", "outer_controller")) == (422, "NPR702.W5")
    assert refusal(job.attempt("nominate", "outer_controller")) == (422, "NPR702.W5")
    job.take("nominate", "outer_controller", **EAST_ISSUES)
    assert refusal(job.attempt("authorise")) == (403, "NPR702.W5")
    other_panel = job.attempt("authorise", "outer_controller", issuing_panel="West")
    assert refusal(other_panel) == (422, "NPR702.W6")
    job.take("authorise", "outer_controller")
    assert refusal(job.attempt("issue")) == (403, "GEN.1")
    job.take("apply_panel_blocking", "signaller")
    assert job.take("issue", "east_signaller").seen()["area"] == "Outer"


@pytest.mark.parametrize("said", [{"coordinator": "signaller"}, {"issuing_panel": "North"}])
def test_only_affected_desks_can_be_named(wide_job, said):
    assert refusal(wide_job.until("acknowledged").attempt("nominate", **said)) == (422, "NPR702.W5")


def test_a_controller_who_names_another_coordinator_makes_all_name_afresh(wide_job):
    job = nominated(wide_job).take("nominate", **EAST_ISSUES)
    assert refusal(job.attempt("authorise", "outer_controller")) == (422, "NPR702.W5")


def test_what_a_relieved_controller_named_binds_nobody(line, wide_job):
    job = assured(wide_job).take("nominate")
    line.add("night", Role.NETWORK_CONTROLLER)
    line.relieve("Central", "night")
    job.take("nominate", "outer_controller", **EAST_ISSUES).take("nominate", "night", **EAST_ISSUES)
    assert job.take("authorise", "outer_controller").state == "authorised"


def test_in_one_area_the_controller_names_the_issuing_panel(db):
    line = type("OneArea", (Line,), {"sheet": SHEET.replace("Outer", "Central")})()
    line.staff = {name: post for name, post in line.staff.items() if name != "outer_controller"}
    job = assured(line.staffed().job(*ACROSS))
    assert refusal(job.attempt("authorise")) == (422, "NPR702.W6")
    job.take("authorise", issuing_panel="East").take("apply_panel_blocking", "signaller")
    job.take("issue", "east_signaller")


def test_one_person_at_both_desks_speaks_once_for_both(line, wide_job):
    line.relieve("East", "signaller")
    line.relieve("Outer", "controller")
    job = wide_job.until("acknowledged")
    assert "East and West" in job.action("assure")["checks"][0]["text"]
    assert job.through("assure nominate").until("fulfilled").state == "fulfilled"


@pytest.mark.parametrize("holders", [["night"], ["night", "east_signaller"]], ids=["left", "back"])
def test_an_assurance_lapses_when_its_panel_changes_hands(line, wide_job, holders):
    job = nominated(wide_job).take("authorise")
    line.add("night", Role.SIGNALLER)
    for holder in holders:
        line.relieve("East", holder)
    assert refusal(job.attempt("issue")) == (422, "NPR702.W4")
    job.take("assure", holders[-1]).take("issue")
    assert_record_sound()


def test_the_other_panel_assures_again_for_a_reinstatement(wide_job):
    job = nominated(wide_job).through("authorise apply_panel_blocking").until("working")
    job.through("suspend acknowledge_suspension request_reinstatement apply_panel_blocking")
    (again,) = (c for c in job.action("reinstate")["checks"] if c["id"].startswith("assured"))
    assert "East" in again["text"]
    assert refusal(job.attempt("reinstate", checks={again["id"]: False})) == (422, "GEN.3")
    assert accepted(job.attempt("reinstate"))["state"] == "issued"


def test_a_single_panel_has_no_assurance_to_give(job):
    refused = job.until("acknowledged").attempt("assure")
    assert (refused.status_code, "Only one panel" in refused.json()["detail"]) == (409, True)
