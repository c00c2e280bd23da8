"""Search, the things worth a look, and the charts."""

import html
import re
from datetime import UTC, timedelta

import pytest
import time_machine
from django.utils import timezone

from audit import search
from audit.views import search as search_view
from authorities.models import Authority
from authorities.tasks import sweep
from people.models import User
from people.roles import Role
from records.models import Entry
from tests.support.line import Line
from tests.support.ore_line import OreLine
from tests.support.pages import signed_in


@pytest.fixture
def auditor(line):
    return signed_in("auditor")


def found(client, address="/audit/", **query):
    response = client.get(address, query or None)
    assert response.status_code == 200
    return [(entry.chain, entry.command) for entry, *_ in response.context["rows"]]


def test_each_filter_finds_its_entries(line, job, auditor):
    User.objects.filter(username="relief").update(full_name="Zoë Ångström")
    other = line.job("Up", "10.7", "10.9", ["U11", "U9"], who="relief", work="Rail grinding 軌道")
    job.take("confirm", last_traffic="4M 21")
    one, two = [(job.number, "confirm"), (job.number, "request")], [(other.number, "request")]
    for query, entries in [
        ({"number": job.number}, one),
        ({"number": f"twa-{int(job.number[4:])}"}, one),
        ({"number": f"toa-{int(job.number[4:])}"}, []),
        ({"person": "angstrom ZOE"}, two),
        ({"person": "signaller", "procedure": "npr702"}, one[:1]),
        ({"track": "Up"}, two),
        ({"track": "Down", "from_km": "10.1", "to_km": "9"}, one),
        ({"track": "Down", "from_km": "11", "to_km": "12"}, []),
        ({"from_km": "11.5"}, two),
        ({"state": "confirmed"}, one),
        ({"procedure": "np04"}, []),
        ({"train": "4m21"}, one[:1]),
        ({"text": "GRINDING rail"}, two),
        ({"text": "道"}, two),
        ({"text": "grinding", "state": "confirmed"}, []),
        ({"text": "'); --"}, []),
    ]:
        assert found(auditor, **query) == entries, query


def test_a_state_that_many_have_finds_the_same(line, job, auditor, monkeypatch):
    line.job().take("cancel")
    monkeypatch.setattr(search, "FEW_AUTHORITIES", 0)
    assert found(auditor, state="requested") == [(job.number, "request")]


def test_time_is_the_networks_and_includes_its_last_minute(line, job, auditor):
    at = Entry.objects.get(chain=job.number).at

    def within(since, until):
        query = {"number": job.number}
        for name, moment in (("since", since), ("until", until)):
            minute = moment.replace(second=0, microsecond=0).astimezone(line.network.zone)
            query |= {f"{name}_date": minute.date(), name: f"{minute:%H:%M}"}
            query[f"{name}_which"] = minute.astimezone(UTC).isoformat()
        return bool(found(auditor, **query))

    minute = timedelta(minutes=1)
    assert within(at, at)
    assert not within(at + minute, at + minute)
    assert not within(at - minute, at - minute)
    day = at.astimezone(line.network.zone).date()
    assert found(auditor, number=job.number, since_date=day, until_date=day)


@pytest.mark.parametrize(
    ("query", "why"),
    [
        ({"from_km": "ten"}, "ten"),
        ({"since": "10:00"}, "give the date"),
        ({"since_date": "2030-01-02", "until_date": "2030-01-01"}, "before the time from"),
        ({"state": "odd"}, "Choose one"),
        ({"text": "a\0"}, "U+0000"),
    ],
)
def test_a_bad_filter_is_named_and_nothing_is_listed(auditor, query, why):
    response = auditor.get("/audit/", query)
    assert (response.status_code, response.context["rows"]) == (400, [])
    assert why in response.text


@pytest.mark.parametrize("latest", [(1, 2), (7, 9), (4000,)])
def test_pages_miss_nothing_and_repeat_nothing(job, auditor, monkeypatch, latest):
    for module in (search, search_view):
        monkeypatch.setattr(module, "PAGE", 3)
    monkeypatch.setattr(search, "LATEST", latest)
    job.until("fulfilled")
    seen, address = [], f"/audit/?number={job.number}"
    while address:
        page = auditor.get(address).context
        seen, address = seen + [entry.sequence for entry, *_ in page["rows"]], page["older"]
    assert seen == list(range(len(job.record), 0, -1))


def test_only_those_who_audit_a_network_can_search_it(line, job, auditor):
    elsewhere = Line("Elsewhere").staffed()
    theirs = elsewhere.job()
    User.objects.get(username="auditor").grants.filter(network="Elsewhere").delete()
    assert found(auditor, number=theirs.number) == []
    for address in ("/audit/", "/audit/looks/", "/audit/past/"):
        assert auditor.get(address, {"network": elsewhere.network.pk}).status_code == 404
        assert signed_in("signaller").get(address).status_code == 403
    for page in ("story", "form"):
        assert auditor.get(f"/authorities/{theirs.number}/{page}/").status_code == 404


def figures(client):
    """Each figure on the page, with the commands of the entries that it leads to."""
    page = client.get("/audit/looks/").context
    listed = [*page["concerns"], *page["issuing"], *page["using"]]
    led_to = {label: [c for _, c in found(client, address)] for label, _, address, *_ in listed}
    assert {label: count for label, count, *_ in listed} == {k: len(v) for k, v in led_to.items()}
    return {label: commands for label, commands in led_to.items() if commands}, page


def test_each_thing_worth_a_look_leads_to_its_entries(line):
    line.add("supervisor", Role.SUPERVISOR)
    # The clock stands still, or on a busy machine the confirmation would not count as fast.
    with time_machine.travel(timezone.now(), tick=False) as clock:
        accepting = {"accepted_warnings": ["confined_place"], "reason": "No other place"}
        line.job("Down", "38.7", "38.9", ["D18", "D49"], **accepting)
        job = line.job().take("confirm")
        job.attempt("acknowledge", last_traffic="4M12")
        job.relay("acknowledge")
        for step in ("authorise", "issue"):
            clock.shift(timedelta(minutes=3))
            job.take(step)
        clock.shift(timedelta(hours=3, minutes=30))
        Authority.objects.get(number=job.number).outbox.update(due=timezone.now())
        sweep()
        job.take("hand_back")
        clock.shift(timedelta(minutes=1))
        job.take("take_over")
        looks, page = figures(signed_in("auditor"))
    assert looks == {
        "Overruns": ["alarm_overdue"],
        "Refused steps": ["acknowledge"],
        "Wrong read-backs": ["acknowledge"],
        "Steps relayed by voice": ["acknowledge"],
        "Takeovers": ["take_over"],
        "Accepted warnings": ["request"],
        "Checks answered implausibly fast": ["confirm"],
        "Everything flagged for audit": ["take_over"],
        "5 to 10 min": ["issue"],
        "100 to 125%": ["hand_back"],
    }
    assert [figure for _, figure, *_ in page["hours"]] == [3.0, 3.5]


def test_a_short_notice_is_worth_a_look(db):
    line = OreLine().staffed()
    line.notice().take("approve")
    assert found(signed_in("auditor"), look="short_notice")[0][1] == "approve"


@pytest.mark.parametrize(("took", "is_fast"), [("900", True), ("60000", False)])
def test_a_browsers_own_timing_says_whether_checks_were_rushed(job, auditor, took, is_fast):
    body = job.body("confirm")
    checks = {f"checks.{name}": "yes" for name in body.pop("checks")}
    form = {**body, **checks, "step": "confirm", "key": "k", "version": 1, "answering_ms": took}
    assert signed_in("signaller").post(f"/authorities/{job.number}/", form).status_code == 302
    assert bool(found(auditor, look="fast")) == is_fast


def test_what_users_typed_stays_text(line, auditor):
    line.job(work="<script>alert(1)</script>")
    line.post("officer", "authorities/", {"network": "Coast", "vehicles": [1], "to": {"<b>": []}})
    text = auditor.get("/audit/").text
    assert not re.search("<script>alert|<b>", text)
    assert "<script>alert(1)" in html.unescape(text)
