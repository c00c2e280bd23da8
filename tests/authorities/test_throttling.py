"""The limit on requests, and what it never holds back."""

from collections import OrderedDict
from uuid import uuid4

import pytest

from authorities import throttling
from authorities.commands.handsignaller_posts import postings_of
from authorities.models import Authority
from tests.support.line import accepted
from tests.support.pages import signed_in

REPORT = {"cause": "obstruction", "work": "A tree"}


@pytest.fixture
def now(job, settings, monkeypatch):
    """Three a minute from here on, by a clock that the test moves."""
    job.until("working")
    now = [1000.0]
    monkeypatch.setattr(throttling, "monotonic", lambda: now[0])
    monkeypatch.setattr(throttling, "_whole_at", OrderedDict())
    settings.REQUESTS_A_MINUTE = 3
    return now


def use_up(get):
    answers = [get() for _ in range(4)]
    assert [one.status_code for one in answers] == [200, 200, 200, 429]
    assert answers[-1]["Retry-After"] == "20"
    return answers[-1]


def test_a_token_is_slowed_alone_and_recovers(now, line):
    assert (
        use_up(lambda: line.get("officer", "desks/"))["Content-Type"] == "application/problem+json"
    )
    assert line.get("signaller", "desks/").status_code == 200
    assert signed_in("officer").get("/").status_code == 200
    now[0] += 20
    assert [line.get("officer", "desks/").status_code for _ in range(2)] == [200, 429]


def test_an_emergency_and_a_report_pass_by_the_api(now, job, line):
    use_up(lambda: line.get("officer", "desks/"))
    assert line.ask().status_code == 429
    accepted(job.send("raise_emergency", {}, If_Match=None))
    where = [{"track": "Up", "from_km": "20", "to_km": "20.1"}]
    said = {"network": line.name, "procedure": "npr720", "worksites": where, **REPORT}
    accepted(line.post("officer", "authorities/", said))


def test_they_pass_by_the_pages(now, job, line):
    tablet, page = signed_in("officer"), f"/authorities/{job.number}/"
    use_up(lambda: tablet.get(page))
    assert tablet.get(page, {"step": "raise_emergency"}).status_code == 200
    assert tablet.post(page, {"step": "raise_emergency", "key": uuid4().hex}).status_code == 302
    where = {"track": f"{line.network.pk}:Up", "from_km": "20", "key": uuid4().hex}
    assert tablet.post("/report/", where | REPORT).status_code == 302
    assert {"emergency", "report"} <= {one.kind for one in line.network.soundings.all()}


def test_an_emergency_passes_from_a_card(now, job, client):
    posting = postings_of(Authority.objects.get(number=job.number))[0]
    card = f"/card/{job.number}/{posting.post.placement}/{posting.secret}/"
    use_up(lambda: client.get(card))
    assert client.post(card, {"what": "A runaway"}).status_code == 302
    assert "emergency" in job.alarms()
