"""NPR720.W1: a report is always taken, once for each train, and alerts all that it touches."""

import pytest

from authorities.models import Authority
from authorities.rules import obstruction_reports
from people.models import User
from tests.support.line import assert_record_sound, refusal
from tests.support.racing import at_once
from tests.support.reports import Report, reported, try_reporting
from tests.support.valley import Valley, stretch

NESTED = [[[[[[[[[[[[[["deep"]]]]]]]]]]]]]]
EVERY_PANEL = ["East", "Middle", "West"]


def alarms(record, who="signaller"):
    return [(alarm["rule"], alarm["number"]) for alarm in record.seen(who)["alarms"]]


def test_a_lapsed_competency_does_not_stop_a_report(line):
    User.objects.get(username="officer").competencies.all().delete()
    assert refusal(line.ask()) == (422, "GEN.8")
    assert reported(line, who="officer").take("secure", "officer").state == "reported"


@pytest.mark.parametrize(
    ("worksites", "panels"),
    [
        (stretch("Old Loop", "10.7", "10.9"), EVERY_PANEL),
        (stretch("Down", "900", "901"), EVERY_PANEL),
        (stretch("Down", "by the bridge", None), EVERY_PANEL),
        (["Down", None, {"track": ["Down"]}, {"track": "\x00\ud800"}, NESTED], EVERY_PANEL),
        (stretch("Branch", "29.9", "30.4"), ["West"]),
        ([{"track": "Down", "from_km": 10.7}], ["West"]),
        ([{"track": "Down", "from_km": 10 + n / 10, "to_km": 11} for n in range(60)], ["West"]),
    ],
    ids=["track", "km", "words", "nonsense", "overhanging", "a point", "sixty"],
)
def test_with_no_plan_to_be_had_it_is_still_taken_protected_and_cleared(line, worksites, panels):
    report = reported(line.with_every_desk(), worksites=worksites)
    assert (report.seen()["plan"], report.seen()["panels"]) == (None, panels)
    for who in ["signaller", "middle_signaller", "east_signaller"][: len(panels)]:
        report.take("protect", who)
    assert report.take("secure").take("advise_assistance").take("clear").state == "fulfilled"
    assert_record_sound()


def test_near_the_edge_of_the_map_it_is_planned_as_far_as_the_map_goes(line):
    report = reported(line, worksites=stretch("Down", "0.1", "0.2"))
    assert report.seen()["plan"]["warnings"][0]["code"] == "past_map_edge"
    assert report.through("protect secure advise_assistance clear").state == "fulfilled"


def test_a_fault_in_the_planner_does_not_stop_a_report(line, monkeypatch):
    monkeypatch.setattr(obstruction_reports, "plan_on", lambda version, request: 1 / 0)
    assert reported(line).take("protect").blocks() == {"D10": True}


def test_an_option_that_cannot_be_met_does_not_cost_the_plan(line):
    assert reported(line, clipped_points=["99Z"], colour="red").seen()["plan"]["approaches"]


def test_it_must_say_where(line):
    assert refusal(try_reporting(line, worksites=[])) == (400, "NPR720.W1")


def test_a_signaller_reports_and_then_protects_it_too(line):
    assert reported(line, who="signaller").take("secure").until("fulfilled").state == "fulfilled"


def test_a_relayed_report_names_both_people_and_is_the_crews(line):
    report = reported(line, who="signaller", relayed_for="crew")
    assert (report.seen()["holder"], report.record[0]["actor"]) == ("crew", "signaller")
    assert (
        report.send("secure", report.body("secure", relayed_for="crew"), "signaller").status_code
        == 200
    )


def test_an_auditor_reports_nothing(line):
    assert refusal(try_reporting(line, who="auditor")) == (403, "GEN.1")


def test_a_second_report_of_a_train_joins_the_first_until_it_is_cleared(line, report):
    again = reported(line, "Down", "10.75", "10.8", who="officer", traffic="7k 40")
    assert (again.number, report.commands()) == (report.number, ["report", "report"])
    report.until("fulfilled")
    assert reported(line).number != report.number
    assert_record_sound()


def test_obstructions_with_no_train_are_separate_records(line):
    tree = {"cause": "obstruction", "traffic": None, "length_m": None}
    assert reported(line, **tree).number != reported(line, **tree).number


def test_saying_the_same_again_leaves_the_assurance_and_the_advice_as_they_were(line, report):
    report.until("advised")
    assert reported(line, length_m=350).take("acknowledge_advice").state == "assisting"


def test_the_same_unknown_place_again_is_no_widening(line):
    report = reported(line.with_every_desk(), "Old Loop").take("protect")
    reported(line, "Old Loop")
    assert report.action("protect") is None


def test_a_second_report_of_more_line_needs_the_assurance_again(line, report):
    report.take("place").until("assisting").take("admit_assistance")
    reported(line, "Up")
    seen = report.seen()
    assert (seen["state"], len(seen["worksites"])) == ("reported", 2)
    assert len(seen["progress"]["placed"]) == 1
    assert report.take("protect").blocks() == {"D10": True, "U13": True}
    assert alarms(report) == []
    assert_record_sound()


def test_eight_reports_of_one_train_at_once_make_one_record(transactional_db):
    line = Valley().staffed()
    line.job().take("confirm")
    places = [(track, f"1{n}.7", f"1{n}.9") for track in ("Down", "Up") for n in range(4)]
    answers = at_once([lambda place=place: try_reporting(line, *place) for place in places])
    assert [answer.status_code for answer in answers] == [201] * 8
    (report,) = Authority.objects.filter(procedure="npr720")
    assert len(report.worksites) == 8
    assert_record_sound()


@pytest.mark.parametrize(
    ("where", "is_touched"),
    [
        (("Down", "10.7", "10.9"), True),
        (("Up", "10.7", "10.9"), True),
        (("Down", "15", "15.2"), True),
        (("Old Loop", "1", "2"), True),
        (("Down", "5", "5.2"), False),
        (("Branch", "10.7", "10.9"), False),
    ],
    ids=["on it", "beside it", "ahead", "off the map", "behind", "elsewhere"],
)
def test_it_alerts_each_authority_that_it_touches_and_goes_in_its_record(line, where, is_touched):
    twa = line.twa().take("confirm")
    report = reported(line, *where)
    expected = [("NPR720.W1", report.number)]
    assert alarms(report) == expected
    assert alarms(twa) == alarms(twa, "relief") == expected * is_touched
    assert twa.commands().count("alert") == is_touched
    report.take("cancel")
    assert alarms(twa) == []


def test_nothing_is_passed_toward_it_but_the_assisting_traffic(line):
    twa = line.twa().until("working")
    report = reported(line, "Down", "11.5", "11.7")
    for traffic in ("4M23", "0L01"):
        assert refusal(twa.attempt("begin_transit", traffic=traffic)) == (422, "NPR720.W1")
    report.until("advised")
    assert refusal(twa.attempt("begin_transit")) == (422, "NPR720.W1")
    twa.take("begin_transit", traffic="0L01").take("end_transit", traffic="0L01")
    report.take("clear")
    twa.take("begin_transit")


def test_a_toas_vehicle_is_held_up_only_by_a_report_inside_its_limits(line, job):
    job.until("working")
    reported(line, "Down", "15", "15.2")
    job.through("authorise_movement end_movement")
    reported(line, "Down", "11.5", "11.7", traffic="7K41")
    assert refusal(job.attempt("authorise_movement")) == (422, "NPR720.W1")


def test_traffic_that_fails_in_a_worksite_becomes_a_report_and_can_be_assisted(line):
    """GEN.28"""
    twa = line.twa().until("working").take("begin_transit")
    twa.take("withdraw_transit", stands="in_worksite")
    report = Report(line, alarms(twa)[0][1])
    assert (report.seen()["traffic"], report.record[0]["rule"]) == ("4M23", "GEN.28")
    assert refusal(report.take("protect").attempt("advise_assistance")) == (422, "NPR720.W6")
    report.take("advise_assistance", length_m=200).take("acknowledge_advice")
    assert refusal(report.attempt("admit_assistance")) == (422, "GEN.32")
    report.take("clear_movement", "relief").take("admit_assistance")
    twa.take("begin_transit", traffic="0L01").take("end_transit", traffic="0L01")
    report.take("clear")
    assert twa.blocks() == {"D10": True}
    assert_record_sound()
