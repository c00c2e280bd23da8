"""From the confirmation to the issue."""

from datetime import timedelta

import pytest
import time_machine
from django.utils import timezone

from network.models import Desk
from people.roles import Role
from tests.support.line import accepted, refusal


def later(**gap):
    return time_machine.travel(timezone.now() + timedelta(**gap))


@pytest.mark.parametrize("km", ["9", "10.699", "10.8", "10.900"])
def test_last_traffic_that_is_not_past_the_worksite_is_refused(job, km):
    assert refusal(job.attempt("confirm", last_traffic_km=km)) == (422, "NPR702.W2")
    assert job.state == "requested"


@pytest.mark.parametrize(
    "said",
    [
        {"last_traffic_km": "10.901"},
        {"last_traffic_km": 101.5, "last_traffic_track": "Extension"},
        {"last_traffic_km": "9", "last_traffic_status": "stabled"},
        {"last_traffic_place": "Platform 2"},
    ],
)
def test_last_traffic_that_is_past_held_or_gone_is_accepted(job, said):
    assert job.take("confirm", **said).state == "confirmed"


def test_past_means_a_lower_kilometre_on_a_track_that_runs_down_them(line):
    job = line.job("Up", "10.7", "10.9", ["U9", "U11"])
    assert refusal(job.attempt("confirm", last_traffic_km="11")) == (422, "NPR702.W2")
    job.take("confirm", last_traffic_km="10.699")


def test_on_a_two_way_track_the_last_traffic_need_only_be_outside_the_worksite(line):
    job = line.job(
        "Single", "10.7", "10.9", ["S10", "S12"], accepted_warnings=["no_clearance_signal"]
    )
    assert refusal(job.attempt("confirm", last_traffic_km="10.8")) == (422, "NPR702.W2")
    job.take("confirm", last_traffic_km="3")


def test_last_traffic_is_located_once_and_on_the_map(job):
    assert refusal(job.attempt("confirm", last_traffic_place=None)) == (400, "NPR702.W2")
    both = {"last_traffic_km": "12", "last_traffic_place": "Yard"}
    assert refusal(job.attempt("confirm", **both)) == (400, "NPR702.W2")
    assert refusal(job.attempt("confirm", last_traffic_km="61")) == (422, "GEN.7")
    elsewhere = {"last_traffic_km": "12", "last_traffic_track": "Up"}
    assert refusal(job.attempt("confirm", **elsewhere)) == (422, "NPR702.W2")


def test_with_work_on_two_tracks_the_last_traffics_track_is_not_guessed(line):
    worksites = [{"track": track, "from_km": "10.7", "to_km": "10.9"} for track in ("Down", "Up")]
    job = line.job(worksites=worksites)
    assert refusal(job.attempt("confirm", last_traffic_km="12")) == (422, "NPR702.W2")
    job.take("confirm", last_traffic_km="12", last_traffic_track="Down")


@pytest.mark.parametrize("answer", [False, None, "", "na"])
def test_each_check_needs_its_own_yes(job, answer):
    for check in job.action("confirm")["checks"]:
        response = job.attempt("confirm", checks={check["id"]: answer})
        assert refusal(response) == (422, "GEN.3")
        assert list(response.json()["errors"]) == [f"checks.{check['id']}"]


def test_there_is_no_tick_all(job):
    body = job.body("confirm")
    assert refusal(job.send("confirm", {**body, "checks": {"all": True}})) == (422, "GEN.3")
    assert refusal(job.send("confirm", {**body, "checks": True})) == (400, "GEN.3")
    assert refusal(job.attempt("confirm", checks={"work": 1})) == (400, "GEN.3")


def test_not_applicable_passes_where_the_check_allows_it(job):
    job.until("working").take(
        "hand_back", checks={"signals_restored": "na", "crossings_work": "na"}
    )
    assert job.state == "handed_back"


def test_a_read_back_ignores_case_and_spaces_and_nothing_else(job):
    job.until("confirmed")
    response = job.attempt("acknowledge", last_traffic="4M12")
    assert refusal(response) == (422, "GEN.4")
    assert "4M21" not in response.json()["detail"]
    assert (job.record[-1]["outcome"], job.record[-1]["rule"]) == ("refused", "GEN.4")
    assert job.take("acknowledge", last_traffic=" 4 m21").record[-1]["rule"] == "NPR702.W3"


def test_confirmation_is_at_most_an_hour_early_and_never_after_the_end(line):
    starts = timezone.now() + timedelta(minutes=62)
    job = line.job(starts=starts.isoformat())
    assert refusal(job.attempt("confirm")) == (422, "GEN.10")
    with later(hours=3, minutes=1):
        assert refusal(job.attempt("confirm")) == (422, "GEN.10")
    with later(minutes=3):
        job.take("confirm")


def test_the_authorisation_carries_the_controllers_name_and_location(job):
    job.until("acknowledged")
    assert refusal(job.attempt("authorise", issuing_panel="East")) == (422, "NPR702.W6")
    detail = job.take("authorise").record[-1]["detail"]
    assert (detail["name"], detail["desk"]) == ("controller", "Central")


def test_issue_comes_only_after_authorisation_and_with_the_signal_blocked(job):
    assert refusal(job.until("acknowledged").attempt("issue")) == (409, "NPR702.W7")
    job.take("authorise")
    blocked = next(c["id"] for c in job.action("issue")["checks"] if "D10" in c["text"])
    assert refusal(job.attempt("issue", checks={blocked: False})) == (422, "GEN.3")
    assert accepted(job.attempt("issue"))["blocks"][0]["signal"] == "D10"


def test_a_stale_assurance_is_given_again_and_read_back_before_issue(job):
    job.until("authorised")
    with later(minutes=14):
        assert job.action("issue")
    with later(minutes=16):
        assert refusal(job.attempt("issue")) == (422, "GEN.17")
        job.take("reconfirm", last_traffic="4M23")
        assert refusal(job.attempt("issue")) == (422, "GEN.17")
        assert refusal(job.attempt("acknowledge")) == (422, "GEN.4")
        assert job.take("acknowledge", last_traffic="4M23").take("issue").state == "issued"


def test_an_assurance_and_the_desks_steps_do_not_outlive_a_change_of_signaller(line, job):
    job.until("authorised")
    Desk.objects.filter(name="West").update(holder=line.add("next", Role.SIGNALLER))
    assert refusal(job.attempt("issue")) == (403, "GEN.1")
    assert refusal(job.attempt("issue", "next")) == (422, "GEN.17")


def test_one_person_never_takes_the_field_side_and_the_control_side(line):
    line.add("signaller", Role.PROTECTION_OFFICER)
    assert refusal(line.job(who="signaller").attempt("confirm")) == (403, "GEN.2")
    job = line.job().until("confirmed")
    assert refusal(job.attempt("hand_over", to="signaller")) == (403, "GEN.2")


def test_one_person_never_both_authorises_and_issues(line, job):
    Desk.objects.filter(name="Central").update(holder=None)
    line.add("signaller", Role.NETWORK_CONTROLLER, "Central")
    job.until("acknowledged").take("authorise", "signaller")
    assert refusal(job.attempt("issue")) == (403, "GEN.2")
