"""What the desk's pages decide on the server. Chromium plays them in tests/browser."""

import re
from datetime import UTC, timedelta

import pytest
import time_machine
from django.utils import timezone

from authorities.models import Authority
from people.models import User
from tests.support.pages import signed_in


def page(who, address, **query):
    response = signed_in(who).get(address, query)
    assert response.status_code == 200
    return response


def queue_of(who):
    return [row.authority.number for row in page(who, "/").context["queue"]]


def test_the_queue_has_whoever_waits_at_the_track_before_a_request(line, job):
    back = line.job("Down", "18.7", "18.9", ["D18", "D49"]).until("handed_back")
    far = line.job("Down", "59.7", "59.9", ["D59", "E101"])
    assert queue_of("signaller") == [back.number, job.number]
    assert queue_of("east_signaller") == [far.number]
    job.take("raise_emergency")
    assert queue_of("signaller") == [job.number, back.number]


def test_the_queue_says_when_a_request_cannot_yet_be_confirmed(line):
    line.job(starts=(timezone.now() + timedelta(minutes=70)).isoformat())
    assert "not before" in page("signaller", "/").text
    with time_machine.travel(timezone.now() + timedelta(minutes=11)):
        assert "not before" not in page("signaller", "/").text


def test_another_desks_authority_is_drawn_once_the_view_reaches_it(line):
    far = line.job("Down", "59.7", "59.9", ["D59", "E101"])
    assert far.number not in page("signaller", "/").text
    for query in ({"find": "D59"}, {"find": far.number.lower()}, {"line": "Coast"}):
        assert f'data-number="{far.number}"' in page("signaller", "/", **query).text


@pytest.mark.parametrize("address", ["/", "/graph/", "/week/", "/blocks/", "/wall/"])
def test_an_odd_address_shows_the_usual_view(job, address):
    odd = {"line": "Coast", "from_m": "9" * 30, "to_m": "-1", "width": "x", "find": "<b>\0"}
    odd |= {"day": "9999-12-31", "since": "25:00", "since_date": "x", "hours": "0"}
    assert "<b>" not in page("signaller", address, **odd).text
    assert signed_in("signaller").get(address, {"network": "0"}).status_code == 404


def test_the_wall_display_has_nothing_to_press(job):
    text = page("signaller", "/wall/").text
    assert job.take("raise_emergency").number in text
    text = re.sub(r"<div inert>.*?</svg>", "", page("signaller", "/wall/").text)
    assert "Emergency" in text
    assert (
        re.findall(
            r"<(?:a|form|button|input)\b[^>]*", text[text.index("<main") : text.index("</main")]
        )
        == []
    )
    assert signed_in("signaller").post("/wall/").status_code == 405


def test_the_graph_has_past_live_and_requested_with_suspensions_clashes_and_endorsements(line, job):
    job.until("working").through("suspend acknowledge_suspension")
    over = line.job("Down", "18.7", "18.9", ["D18", "D49"]).until("fulfilled")
    rival = line.job()
    with time_machine.travel(timezone.now() + timedelta(hours=1)):
        response = page("signaller", "/graph/")
    svg = response.context["graphs"][0][1]
    for kind, number in (
        ("suspended", job.number),
        ("in-force", over.number),
        ("asked", rival.number),
    ):
        assert f'class="{kind}"><title>{number}' in svg
    assert f"Clash: {job.number} and {rival.number}" in svg
    assert "Fulfil: signaller" in response.text
    assert signed_in("signaller").get(response.context["earlier"]).context["rows"] == []


def test_an_overdue_authority_is_still_on_the_graph_and_the_week(job):
    job.until("working")
    with time_machine.travel(timezone.now() + timedelta(days=9)):
        assert "working, OVERDUE" in page("signaller", "/graph/").text
        assert job.number in page("signaller", "/week/").text


def test_the_week_puts_a_night_job_on_both_its_days_and_names_its_clash(line):
    today = timezone.now().astimezone(line.network.zone)
    starts = (today + timedelta(days=2)).replace(hour=22, minute=0)
    ends = (starts + timedelta(days=1)).replace(hour=4)
    one, other = (line.job(starts=starts.isoformat(), ends=ends.isoformat()) for _ in range(2))
    with time_machine.travel(today.astimezone(UTC), tick=False):
        days = [booked for _, booked in page("signaller", "/week/").context["days"]]
    assert list(map(len, days)) == [0, 0, 2, 2, 0, 0, 0]
    assert (days[2][0][1], days[3][0][1]) == ("22:00 to …", "… to 04:00")
    assert (days[2][0][0].number, days[2][0][2][0].number) == (one.number, other.number)


def test_the_register_of_blocks_follows_a_block_from_on_to_off(job):
    def seen():
        context = page("signaller", "/blocks/").context
        on = [(where[2], needs[0][1]["is_lifted"]) for where, needs in context["standing"]]
        return on, [block["signal"] for _, block in context["taken_off"]]

    job.until("working")
    assert seen() == ([("D10", False)], [])
    job.through("request_lift agree_lift lift_blocking")
    assert seen() == ([("D10", True)], [])
    job.through("restore_blocking hand_back fulfil")
    assert seen() == ([], ["D10"])


def test_one_that_has_ended_with_its_blocking_on_is_not_drawn_as_holding_track(anpr_line):
    job = anpr_line.job().until("confirmed")
    Authority.objects.update(state="cancelled")
    text = page("signaller", "/").text
    assert f"{job.number} · Cancelled, still blocked" in text
    assert "D10 blocked" in text
    assert re.search(f'data-number="{job.number}"></g>', text)


def test_a_desks_rows_follow_each_step_and_the_holders_name(job, client):
    client.force_login(User.objects.get(username="signaller"))
    assert "Requested</span>" in client.get("/").text
    job.take("confirm")
    User.objects.filter(username="officer").update(full_name="A <new> name")
    row = client.get("/").text.split("<tbody>")[1]
    assert ("Confirmed</span>" in row, "A &lt;new&gt; name" in row) == (True, True)
