"""A train describer's positions warn a desk, and answer nothing for it."""

from datetime import timedelta

import pytest
import time_machine
from django.utils import timezone

from authorities.integration import positions
from authorities.models import IdempotencyKey
from people.models import Scope, Token
from people.roles import Role
from tests.support.line import accepted, assert_record_sound, refusal
from tests.support.pages import signed_in


@pytest.fixture(autouse=True)
def _describer(line):
    user = line.add("describer", Role.TRAIN_DESCRIBER)
    line.tokens["describer"] = Token.issue(user, [Scope.POSITIONS])


def at(km, train="4M21", track="Down", seconds_ago=0):
    moment = timezone.now() - timedelta(seconds=seconds_ago)
    return {"train": train, "track": track, "km": km, "at": moment.isoformat()}


def post(line, *listed, who="describer"):
    return line.post(who, "positions/", {"network": line.name, "positions": listed})


def warnings(job):
    return {one["train"]: one["warning"] for one in job.seen("signaller")["trains"]}


def test_it_needs_both_the_role_and_the_scope(line):
    assert refusal(post(line, at("5"), who="signaller"))[0] == 403
    line.tokens["signaller"] = Token.issue(line.add("signaller", Role.AUDITOR), [Scope.POSITIONS])
    assert refusal(post(line, at("5"), who="signaller"))[0] == 403
    assert not line.network.positions.exists()


def test_each_bad_position_is_named_and_the_rest_are_taken(line):
    bad = [
        at("99"),
        at("5", track="Nowhere"),
        at("5", seconds_ago=-300),
        at(None),
        "x",
        at("5", "a\0"),
    ]
    answer = accepted(post(line, at("5"), *bad))
    assert (answer["taken"], [one["index"] for one in answer["refused"]]) == (1, [1, 2, 3, 4, 5, 6])
    assert refusal(post(line, *[at("5")] * 501))[0] == 400


def test_an_older_position_never_replaces_a_newer(line, job):
    post(line, at("12"))
    assert accepted(post(line, at("10.8", "4m 21", seconds_ago=60)))["taken"] == 0
    assert warnings(job) == {"4M21": ""}
    post(line, at(None, track=None))
    assert warnings(job) == {}


def test_it_warns_of_a_train_inside_the_protection_or_the_worksite(line, job):
    assert job.seen("signaller")["trains"] is None
    post(
        line,
        at("10.8", "A"),
        at("10.2", "B"),
        at("8", "C"),
        at("11", "D"),
        at("40", "E"),
        at("10.8", "F", "Up"),
    )
    assert warnings(job) == {
        "A": "is in the worksite",
        "B": "is inside the protection",
        "C": "",
        "D": "",
    }


def test_it_warns_when_it_disagrees_with_the_signaller_and_stops_nothing(line, job):
    post(line, at("2", seconds_ago=200))
    job.take("confirm", last_traffic_km="12")
    assert "has not passed" in warnings(job)["4M21"]
    entry = job.record[-1]["detail"]
    assert ("4M21" in entry["flagged"], entry["described"][0]["place"]) == (True, "Down 2.000 km")
    page = signed_in("controller").get(f"/authorities/{job.number}/").text
    assert all(words in page for words in ("The describer disagrees", "3 min ago", "Old:"))
    job.until("issued")
    assert "4M21" in job.record[-1]["detail"]["flagged"]
    assert_record_sound()


def test_it_fills_in_nothing_and_the_field_is_not_shown_it(line, job):
    before = job.action("confirm")
    post(line, at("12"))
    assert job.action("confirm") == before
    page = signed_in("signaller").get(f"/authorities/{job.number}/").text
    assert "4M21" in page
    assert "4M21" not in page.split('id="step"')[1].split("</form>")[0]
    assert refusal(job.send("confirm", {"checks": {}}))[0] == 400
    assert "describer" not in signed_in("officer").get(f"/authorities/{job.number}/").text
    assert job.seen()["trains"] is None
    with time_machine.travel(timezone.now() + timedelta(hours=13)):
        assert job.seen("signaller")["trains"] is None


def test_its_answers_do_not_pile_up(line, job, monkeypatch):
    monkeypatch.setattr(positions, "ANSWERS_KEPT", 2)
    for km in "12345":
        post(line, at(km))
    positions.forget_old_answers()
    assert [one.user.username for one in IdempotencyKey.objects.order_by("pk")] == [
        "officer",
        "describer",
        "describer",
    ]
