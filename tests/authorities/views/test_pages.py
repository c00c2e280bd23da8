"""What the pages decide on the server. Chromium plays them in tests/browser."""

import re
from datetime import UTC, datetime

import pytest
import time_machine
from django.db import connection
from django.test import Client
from django.test.utils import CaptureQueriesContext

from authorities.models import Authority
from people.roles import Role
from tests.support.line import Line
from tests.support.pages import signed_in

PLANNED = "/request/?track=Down&from_km=10.7&to_km=10.9&plan=1"


def send_request(**typed):
    client = signed_in("officer")
    seen = client.get(PLANNED).context["seen"]
    usual = {"work": "Welding", "contact": "Ch 4", "between": "D10, D12"}
    return client.post(PLANNED, {**usual, "seen": seen, "key": "k", **typed})


def night_of(day, starts):
    return {"starts_date": day, "starts": starts, "ends_date": day, "ends": "06:00"}


@time_machine.travel(datetime(2031, 1, 1, tzinfo=UTC))
def test_an_hour_that_daylight_saving_repeats_is_asked_about(line):
    typed = night_of("2031-04-06", "02:30")
    page = send_request(**typed).text
    assert "twice on that day. Say which you mean. (GEN.6)" in page
    first, second = re.findall(r'name="starts_which" value="([^"]+)">', page)
    assert (first, second) == ("2031-04-05T15:30:00+00:00", "2031-04-05T16:30:00+00:00")
    shown = signed_in("officer").get(send_request(**typed, starts_which=second).url)
    assert Authority.objects.get().starts.isoformat() == second
    assert "02:30 AEST, Sun 6 Apr 2031" in shown.text


@time_machine.travel(datetime(2031, 1, 1, tzinfo=UTC))
@pytest.mark.parametrize(
    ("typed", "told"),
    [
        (night_of("2031-10-05", "02:30"), "clocks skip 02:30"),
        (night_of("2031-10-04", "2:30 pm"), "24-hour clock"),
        (night_of("2030-10-04", "02:30"), "already passed"),
        ({**night_of("2031-10-04", "02:30"), "seen": "another plan"}, "and the plan too"),
    ],
)
def test_a_request_that_cannot_be_sent_says_why_and_keeps_what_was_typed(line, typed, told):
    page = send_request(**typed).text
    assert told in page
    assert 'value="Welding"' in page
    assert not Authority.objects.exists()


def test_a_worksite_that_cannot_be_planned_comes_back_with_the_cause(line):
    page = signed_in("officer").get(PLANNED.replace("10.9", "99")).text
    assert "99.000 km is off the track" in page
    assert 'value="99"' in page


def test_a_form_from_an_older_version_keeps_its_text_and_asks_its_checks_again(job):
    checks = {f"checks.{check['id']}": "yes" for check in job.action("confirm")["checks"]}
    job.take("hand_over")
    posted = {"step": "confirm", "version": "1", "key": "k", "last_traffic": "4M21", **checks}
    response = signed_in("signaller").post(f"/authorities/{job.number}/", posted)
    assert response.status_code == 412
    assert 'value="4M21"' in response.text
    assert " checked" not in response.text


def test_what_was_typed_is_shown_even_when_its_step_has_gone(job):
    job.take("cancel")
    posted = {"step": "decline", "version": "1", "key": "k", "reason": "No path tonight"}
    assert (
        "No path tonight" in signed_in("signaller").post(f"/authorities/{job.number}/", posted).text
    )


def test_pages_are_for_the_networks_own_people(line, job):
    Line("Elsewhere").add("stranger", Role.AUDITOR)
    pages = [f"/authorities/{job.number}/{page}" for page in ("", "record/", "slip/")]
    for page in [*pages, f"/networks/{line.network.pk}/record/"]:
        assert Client().get(page).url.startswith("/sign-in/")
        assert signed_in("stranger").get(page).status_code == 404
    assert signed_in("auditor").get("/request/").status_code == 403


def test_a_page_is_never_cached_and_runs_only_its_own_scripts(job):
    response = signed_in("auditor").get(f"/authorities/{job.number}/")
    assert response["Cache-Control"] == "no-store"
    assert response["Content-Security-Policy"].startswith("default-src 'self'")


def test_the_timeline_shows_a_refusal_of_any_shape(line, job):
    for body in (b"<b>", b'{"checks": 7, "items": {"a": [null]}}'):
        job.send("confirm", body)
    page = signed_in("auditor").get(f"/authorities/{job.number}/record/").text
    assert "&lt;b&gt;" in page
    assert page.count('class="refused"') == 2
    assert "Appoint" in signed_in("auditor").get(f"/networks/{line.network.pk}/record/").text


@pytest.mark.parametrize("who", ["officer", "signaller", "controller", "auditor"])
@pytest.mark.parametrize("page", ["/", "/authorities/"])
def test_a_list_takes_as_many_queries_for_six_authorities_as_for_one(line, job, who, page):
    client, counts = signed_in(who), []
    for more in (0, 5):
        numbers = [job.number, *(line.job().number for _ in range(more))]
        # The first look also reads whichever authorities have changed.
        client.get(page)
        with CaptureQueriesContext(connection) as queries:
            text = client.get(page).text
        assert all(number in text for number in numbers)
        counts.append(len(queries))
    assert counts[0] == counts[1]
