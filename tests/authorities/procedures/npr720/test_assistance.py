"""NPR720.W6 and W7: the written advice, the pilot, and letting the assisting traffic in."""

import pytest
from django.urls import reverse

from people.models import User
from tests.support.line import refusal
from tests.support.pdfs import text_of
from tests.support.reports import reported
from tests.support.valley import stretch

BOTH_TRACKS = stretch("Up", "10.7", "10.9") + stretch("Down", "10.7", "10.9")


def test_no_advice_is_written_before_the_line_is_protected(report):
    assert refusal(report.attempt("advise_assistance")) == (409, "NPR720.W6")


@pytest.mark.parametrize(
    ("direction", "km", "is_allowed"),
    [
        ("increasing", "10.2", True),
        ("increasing", "10.201", False),
        ("increasing", "11.5", False),
        ("increasing", "-3", False),
        ("decreasing", "11.4", True),
        ("decreasing", "11.399", False),
        ("decreasing", "900", False),
    ],
)
def test_the_pilot_waits_500_m_out_on_the_side_that_help_comes_from(
    report, direction, km, is_allowed
):
    answer = report.take("protect").attempt("advise_assistance", direction=direction, pilot_km=km)
    assert answer.json().get("rule") == (None if is_allowed else "NPR720.P4")


@pytest.mark.parametrize(
    ("where", "direction", "status"),
    [(("10.2", "10.4"), "increasing", 200), (("9.6", "9.8"), "decreasing", 422)],
)
def test_nearer_the_pilot_waits_only_at_a_signal_that_faces_the_help(
    line, where, direction, status
):
    report = reported(line, "Down", *where).take("protect")
    said = {"direction": direction, "pilot_km": "10"}
    assert report.attempt("advise_assistance", **said).status_code == status


def test_the_pilot_may_wait_beyond_a_jump_in_the_kilometres(line):
    report = reported(line.with_every_desk(), "Flats", "100.1", "100.3")
    report.take("protect", "east_signaller")
    for km, status in [("59.7", 422), ("59.5", 200)]:
        assert (
            report.attempt("advise_assistance", "east_signaller", pilot_km=km).status_code == status
        )


def test_the_pilot_is_not_posted_by_track_signals_that_are_laid(report):
    report.place_all().take("protect")
    assert refusal(report.attempt("advise_assistance", pilot_km="10.18")) == (422, "NPR720.P4")
    report.take("advise_assistance", pilot_km="10.179")


def test_track_signals_are_not_laid_by_the_pilot(report):
    report.take("protect").take("advise_assistance", pilot_km="10.2")
    three = next(p for p in report.placements().values() if p["track_signals"] == 3)
    assert refusal(report.try_placing(three)) == (422, "NPR720.P4")


def test_the_pilots_card_says_to_show_stop_and_where_the_traffic_is(report):
    (card,) = report.take("protect").take("advise_assistance", pilot_km=10.1).seen()["instructions"]
    assert "show STOP to 0L01" in card
    assert "Down 10.700 to 10.900 km" in card
    assert "10.100" in report.checks("acknowledge_advice")["pilot"]


@pytest.mark.parametrize("said", [{}, {"pilot_km": None}, {"pilot_km": "None"}])
def test_the_advice_says_so_when_there_is_no_pilot(report, said):
    report.take("protect").take("advise_assistance", **said)
    assert "no pilot" in report.checks("acknowledge_advice")["pilot"]


@pytest.mark.parametrize("wrong", [{"length_m": 20}, {"length_m": None}, {"km": "17.0"}])
def test_the_length_and_the_place_are_read_back(report, wrong):
    assert refusal(report.until("advised").attempt("acknowledge_advice", **wrong)) == (422, "GEN.4")
    assert refusal(report.attempt("admit_assistance")) == (409, "NPR720.W7")


def test_blocking_is_lifted_for_one_movement_under_an_alarm(report):
    report.until("assisting").take("admit_assistance")
    assert [alarm["kind"] for alarm in report.seen()["alarms"]] == ["blocking_lifted"]
    assert refusal(report.attempt("advise_assistance")) == (409, "NPR720.W7")
    report.take("restore_blocking")
    assert (report.blocks(), report.seen()["alarms"]) == ({"D10": True}, [])
    for step in ("admit_assistance", "restore_blocking"):
        assert refusal(report.attempt(step)) == (409, "NPR720.W7")
    report.take("advise_assistance", assisting_traffic="0L02").until("assisting")
    assert report.take("admit_assistance").blocks() == {"D10": False}


def test_blocking_stays_on_the_other_track(line):
    report = reported(line, worksites=BOTH_TRACKS).take("protect")
    assert refusal(report.attempt("advise_assistance", track="Branch")) == (422, "NPR720.W6")
    report.take("advise_assistance", track="Down").take("acknowledge_advice")
    assert "U13" not in " ".join(report.checks("admit_assistance").values())
    assert report.take("admit_assistance").blocks() == {"D10": False, "U13": True}


def test_blocking_stays_on_the_other_side(line):
    report = reported(line, "Branch").until("assisting").take("admit_assistance")
    assert report.blocks() == {"B10": False, "B14": True}


@pytest.mark.parametrize("track", ["Down", "Old Loop"])
def test_the_written_advice_can_be_printed(line, client, track):
    report = reported(line.with_every_desk(), track).take("protect")
    for who in ("middle_signaller", "east_signaller")[: len(report.seen()["panels"]) - 1]:
        report.take("protect", who)
    report.take("advise_assistance", pilot_km="10.1")
    client.force_login(User.objects.get(username="crew"))
    page, form = (client.get(reverse(n, args=[report.number])) for n in ("authority", "form"))
    assert "Written advice To 0L01" in text_of(form.content)
    for text in (page.text, text_of(form.content)):
        for words in ("200 m", "0L01", f"{track} 10.700", "restricted speed", "10.100 km"):
            assert words in text


def test_the_plan_shows_the_pilot_where_the_advice_has_them(report):
    report.take("protect").take("advise_assistance", pilot_km="10.05")
    assert report.placement("qualified_worker")["km"] == "10.050"
