"""NPR702.W1, and the general rules that a request must pass."""

from datetime import date, timedelta

import pytest
from django.utils import timezone

from authorities.commands.network_import import import_network
from authorities.models import Authority
from people.models import Competency
from records.ledger import entries_of
from tests.support.line import SHEET, accepted, assets_of, refusal


def test_a_request_is_planned_and_held_by_whoever_sent_it(line):
    response = line.ask()
    made = accepted(response)
    assert (response.status_code, response["ETag"]) == (201, '"1"')
    assert (made["state"], made["holder"], made["panel"]) == ("requested", "officer", "West")
    assert made["plan"]["approaches"][0]["method"] == "signal_inner"


@pytest.mark.parametrize(
    ("between", "expected"),
    [
        (["D12", "D14"], (422, "NPR702.W1")),
        (["D10", "D10"], (422, "NPR702.W1")),
        (["D10"], (400, "NPR702.W1")),
        (["D10", "Nowhere"], (422, "GEN.7")),
        (["U9", "U11"], (422, "GEN.7")),
        (["S10", "S12"], (422, "GEN.7")),
        (["D10", "S12"], (422, "NPR702.W1")),
    ],
)
def test_the_named_signals_must_enclose_the_worksite_on_its_own_line(line, between, expected):
    assert refusal(line.ask(between=between)) == expected
    assert not Authority.objects.exists()


@pytest.mark.parametrize(
    "where",
    [
        ("Down", "10.7", "10.9", ["D12", "Down/D10"]),
        ("Down", "10.7", "10.9", ["D10", "U11"]),
        ("Down", "59.6", "59.8", ["D59", "E101"]),
    ],
)
def test_signals_may_come_in_either_order_face_either_way_or_lie_past_a_join(line, where):
    assert line.ask(*where).status_code == 201


def test_a_landmark_must_be_near_and_on_the_same_track(line):
    assert refusal(line.ask(landmark="U11")) == (422, "GEN.7")
    assert refusal(line.ask(landmark="D49")) == (422, "GEN.7")
    assert line.ask(landmark="D12").status_code == 201


def test_a_request_that_touches_two_panels_finds_both_from_the_plan(line):
    made = accepted(line.ask("Down", "50.2", "50.3", ["D49", "D59"]))
    assert (made["panels"], made["panel"]) == (["East", "West"], "East")


def test_each_warning_is_accepted_before_the_request_goes_in(line):
    where = ("Down", "11.4", "11.5", ["D10", "D12"])
    assert refusal(line.ask(*where)) == (422, "GEN.P8")
    assert refusal(line.ask(*where, accepted_warnings=["dead_end"])) == (422, "GEN.P8")
    assert line.ask(*where, accepted_warnings=["reduced_distance"]).status_code == 201


def test_track_signals_in_a_tunnel_need_a_reason(line):
    where, warned = (
        ("Down", "40", "40.1", ["D18", "D49"]),
        {"accepted_warnings": ["confined_place"]},
    )
    assert refusal(line.ask(*where, **warned)) == (422, "GEN.P4")
    assert line.ask(*where, **warned, reason="No open ground").status_code == 201


def test_a_time_with_no_offset_is_not_guessed(line):
    response = line.ask(starts="2031-04-06T02:30:00")
    assert refusal(response) == (400, None)
    assert "GEN.6" in response.json()["errors"]["starts"]


def test_the_work_ends_after_it_starts(line):
    ends = (timezone.now() - timedelta(minutes=1)).isoformat()
    assert refusal(line.ask(ends=ends)) == (422, "NPR702.W1")


def test_every_malformed_field_is_named_at_once(line):
    response = line.ask(work=" ", contact=7, ends="soon", colour="red")
    assert set(response.json()["errors"]) == {"work", "contact", "ends", "colour"}


def test_the_planners_refusal_keeps_its_rule(line):
    assert refusal(line.ask("Sideways")) == (422, "GEN.P7")


def test_a_procedure_that_the_network_does_not_use_is_refused(line):
    assert "does not use np04" in line.ask(procedure="np04").json()["detail"]


def test_a_refused_request_goes_into_the_networks_record(line):
    assert refusal(line.ask(who="signaller")) == (403, "GEN.1")
    entry = entries_of(line.network.chain).last()
    assert (entry.command, entry.actor, entry.outcome) == ("request", "signaller", "refused")
    assert entry.detail["said"]["work"] == "Welding"


@pytest.mark.parametrize("step", ["request", "issue", "hand_over", "endorse_handover"])
def test_competency_must_be_current(line, job, step):
    job.until("authorised")
    if step == "endorse_handover":
        job.take("hand_over").take("accept_handover")
    Competency.objects.update(expires=date(2001, 1, 1))
    assert refusal(line.ask() if step == "request" else job.attempt(step)) == (422, "GEN.8")


def test_a_request_has_no_checks_and_only_np04_has_notices(line):
    assert refusal(line.ask(checks={"all": True})) == (400, None)
    assert refusal(line.post("officer", "notices/", line.wording())) == (422, "NP04.W1")


def test_track_that_no_panel_controls_cannot_be_asked_for(line):
    import_network(
        "Coast", assets_of(SHEET.replace("West,,0,50", "West,,10.5,50")), ["npr702"], "UTC"
    )
    response = line.ask()
    assert refusal(response) == (422, "NPR702.W1")
    assert "No panel" in response.json()["detail"]


def test_a_signal_name_that_could_mean_two_is_not_guessed(line):
    twins = (
        "signal,X,Up,12,,decreasing,controlled,,,\nsignal,X,Single,3,,increasing,controlled,,,\n"
    )
    import_network("Coast", assets_of(SHEET + twins), ["npr702"], "UTC")
    assert refusal(line.ask(between=["D10", "X"])) == (422, "GEN.7")
    assert line.ask(between=["D10", "Up/X"]).status_code == 201


def test_one_signal_named_twice_is_refused_for_that(line):
    assert "two different signals" in line.ask(between=["D10", "D10"]).json()["detail"]
