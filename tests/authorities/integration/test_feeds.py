"""The change feed, the map and the calendar."""

from concurrent.futures import ThreadPoolExecutor
from threading import Event

import pytest
from django.db import connection, transaction
from django.test import Client
from django.utils import timezone
from icalendar import Calendar

from authorities.tasks import seal_and_index
from people.models import Scope, Token, User
from people.roles import Role
from records.ledger import append
from records.models import Entry
from tests.support.line import SHEET, Line, accepted, refusal

pytestmark = pytest.mark.usefixtures("own_keys")


def follow(line, cursor="0", who="auditor"):
    seal_and_index()
    page, found = accepted(line.get(who, "changes/", cursor=cursor, limit=7)), []
    while found.extend(page["results"]) or page["next"]:
        page = accepted(line.get(who, page["next"]))
    return found, page["cursor"]


def test_the_feed_gives_each_entry_of_your_networks_once(line, job):
    Line("Hills").add("other", Role.AUDITOR)
    first, cursor = follow(line)
    assert follow(line, cursor) == ([], cursor)
    job.until("issued")
    more, _ = follow(line, cursor)
    assert [one["command"] for one in more] == ["confirm", "acknowledge", "authorise", "issue"]
    own = Entry.objects.exclude(chain="network:Hills").order_by("pk")
    assert [one["hash"] for one in first + more] == [one.hash for one in own]


@pytest.mark.django_db(transaction=True)
def test_an_entry_that_commits_late_is_not_skipped():
    line, written, read = Line().staffed(), Event(), Event()
    job = line.job()

    def slowly():
        with transaction.atomic():
            append(job.number, "slow", {"title": "Slow"}, at=timezone.now())
            written.set()
            read.wait(60)
        connection.close()

    with ThreadPoolExecutor() as pool:
        slow = pool.submit(slowly)
        written.wait(60)
        later = line.job()
        first, cursor = follow(line)
        read.set()
        slow.result()
    assert first[-1]["chain"] == later.number
    assert [one["command"] for one in follow(line, cursor)[0]] == ["slow"]


def test_a_bad_cursor_is_refused(line):
    for cursor, status in (("-1", 400), ("x", 400), ("9" * 30, 400), ("99999", 409)):
        assert refusal(line.get("auditor", "changes/", cursor=cursor))[0] == status


class MappedLine(Line):
    sheet = (
        SHEET.replace("to_track\n", "to_track,lat,lon\n")
        .replace("10,,increasing,controlled,,,\n", "10,,increasing,controlled,,,,-33,150\n", 1)
        .replace("12,,increasing,controlled,,,\n", "12,,increasing,controlled,,,,-33,150.02\n", 1)
    )


def test_the_map_draws_held_track_and_lists_what_it_cannot_draw(db):
    line = MappedLine().staffed()
    drawn, undrawn = line.job().take("confirm"), line.job("Down", "18.7", "18.9", ["D18", "D49"])
    line.job().take("decline")
    response = line.get("auditor", "live.geojson")
    assert response["Content-Type"] == "application/geo+json"
    first, second = response.json()["features"]
    assert (first["id"], first["geometry"]["coordinates"]) == (
        drawn.number,
        [[[150, -33], [150.009, -33]]],
    )
    assert (second["id"], second["geometry"]) == (undrawn.number, None)
    said = [
        (one["properties"]["is_all_drawn"], one["properties"]["holds_track"])
        for one in (first, second)
    ]
    assert said == [(True, True), (False, False)]


def events_of(name, scope=Scope.CALENDAR):
    secret = Token.issue(User.objects.get(username=name), [scope])
    response = Client().get(f"/calendar/{secret}.ics")
    return (
        Calendar.from_ical(response.content).walk("VEVENT") if response.status_code == 200 else None
    )


def test_a_calendar_has_an_officers_own_bookings_and_a_desks_whole_network(line):
    work = "Weld; grind, END:VEVENT \\n"
    own = line.job(work=work)
    line.job(who="relief").take("decline")
    (event,) = events_of("officer")
    assert (event["summary"], event["status"]) == (f"{own.number}: {work}", "TENTATIVE")
    assert event.end.isoformat()[:19] == own.seen()["ends"][:19]
    assert [one["status"] for one in events_of("signaller")] == ["TENTATIVE", "CANCELLED"]
    assert events_of("signaller", Scope.READ) is None
