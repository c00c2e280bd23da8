"""GEN.37: a restriction with a stretch, and a speed or a closure."""

from datetime import timedelta

import pytest
import time_machine
from django.utils import timezone

from authorities.alarms.desk_alarms import heard_by
from people.models import User
from tests.support.line import accepted, assert_record_sound, refusal
from tests.support.pages import signed_in


def enter(fork, who="signaller", at=(10.7, 10.8), **said):
    return fork.post(who, "restrictions/", {"network": "Fork", **fork.spans(*at)[0], **said})


def standing(fork):
    return [one["text"] for one in accepted(fork.get("officer", "restrictions/"))["results"]]


@pytest.mark.parametrize("procedure", ["npr702", "anpr702"])
def test_a_desks_own_restriction_reaches_the_checks_and_cards_and_holds_the_speed(fork, procedure):
    job = fork.twa(procedure).until("working")
    accepted(enter(fork, speed=25, reason="It was 10 km/h"))
    assert "25 km/h" in job.checks("begin_transit")["restrictions"]
    assert refusal(job.attempt("begin_transit", movement="special", speed=26)) == (422, "GEN.37")
    job.take("begin_transit", movement="special", speed=25)
    assert all("25 km/h" in str(card) for card in job.seen()["cards"])


@pytest.mark.parametrize(
    ("procedure", "name"),
    [("npr702", "begin_transit"), ("anpr702", "begin_transit"), ("np04", "suspend")],
)
def test_no_train_is_passed_over_a_closure(fork, procedure, name):
    job = fork.twa(procedure).until("working")
    accepted(enter(fork, closed=True))
    assert refusal(job.attempt(name, traffic="4M23")) == (422, "GEN.37")


def test_a_toas_own_traffic_is_told_of_a_closure_and_may_use_it(fork):
    toa = fork.toa((10, 12), (10.7, 10.9)).until("working")
    accepted(enter(fork, closed=True, reason="Washaway"))
    assert "Closed: Washaway" in toa.checks("authorise_movement")["restrictions"]
    toa.take("authorise_movement")


def test_a_holder_adds_one_after_the_hand_back_and_the_desk_hears(fork):
    job = fork.twa().until("fulfilled")
    assert "Add a restriction" in signed_in("officer").get(f"/authorities/{job.number}/").text
    assert refusal(enter(fork, "relief", speed=20)) == (403, "GEN.1")
    assert refusal(enter(fork, "officer", (30, 31), speed=20)) == (403, "GEN.1")
    assert accepted(enter(fork, "officer", speed=20))["authority"] == job.number
    (alarm,) = heard_by(User.objects.get(username="signaller"))
    assert ("20 km/h" in alarm.message, job.commands()[-1]) == (True, "enter_restriction")
    assert_record_sound()


def test_it_stands_until_it_expires(fork):
    expires = timezone.now() + timedelta(hours=1)
    accepted(enter(fork, speed=20, expires=expires.isoformat()))
    assert standing(fork)[0].startswith("20 km/h until ")
    with time_machine.travel(expires):
        assert standing(fork) == []


def test_only_a_controller_lifts_it_and_only_once(fork):
    route = f"restrictions/{accepted(enter(fork, speed=20))['id']}/lift/"
    said = {"reason": "Tamped", "checks": {"fit": True}}
    assert refusal(fork.post("officer", route, said)) == (403, "GEN.1")
    assert refusal(fork.post("controller", route, {"reason": "Tamped"})) == (422, "GEN.3")
    assert standing(fork) == ["20 km/h"]
    accepted(fork.post("controller", route, said))
    assert (standing(fork), refusal(fork.post("controller", route, said))) == ([], (409, "GEN.19"))


@pytest.mark.parametrize(
    ("who", "said", "answer"),
    [
        ("signaller", {}, (400, "GEN.37")),
        ("signaller", {"speed": 20, "closed": True}, (400, "GEN.37")),
        ("signaller", {"closed": "yes"}, (400, None)),
        ("signaller", {"speed": 20, "to_km": "101"}, (422, "GEN.7")),
        ("signaller", {"speed": 20, "expires": "2020-01-01T00:00Z"}, (422, "GEN.37")),
        ("auditor", {"speed": 20}, (403, "GEN.1")),
        ("auditor", {}, (403, "GEN.1")),
    ],
)
def test_what_cannot_be_so_is_refused(fork, who, said, answer):
    assert (refusal(enter(fork, who, **said)), standing(fork)) == (answer, [])


def test_the_page_enters_one_and_lifts_it(fork):
    desk, said = signed_in("controller"), {**fork.spans(10, 11)[0], "closed": "yes", "key": "a"}
    assert desk.post("/restrictions/", {**said, "speed": "x", "key": "b"}).status_code == 400
    assert desk.post("/restrictions/", said).status_code == 302
    ((restriction, _),) = desk.get("/restrictions/").context["standing"]
    lifting = {"reason": "Repaired", "checks.fit": "yes", "key": "c"}
    assert desk.post(f"/restrictions/?lift={restriction.pk}", lifting).status_code == 302
    assert standing(fork) == []


def test_a_speed_just_past_the_work_is_told_and_stops_a_faster_transit(fork):
    job = fork.twa().until("working").take("begin_transit", movement="special", speed=60)
    accepted(enter(fork, at=(11, 11.1), speed=10))
    assert {card["steps"][0][:4] for card in job.seen()["cards"]} == {"STOP"}
    assert "10 km/h" in job.take("withdraw_transit").checks("begin_transit")["restrictions"]


def test_a_following_train_is_told_by_the_outer(fork):
    accepted(enter(fork, at=(13, 13.5), speed=20))
    job = fork.twa(site=(15, 15.2)).until("working")
    outer, _ = job.through("begin_transit announce_following end_transit").seen()["cards"]
    assert "20 km/h" in outer["reminders"][0]


@pytest.mark.parametrize(
    ("said", "read"),
    [
        ("Nil to report", []),
        ("nothing", []),
        ("Track closed, do not use", [(None, True)]),
        ("The crossing is closed. 40 kph, then 20 km/h", [(20, False)]),
    ],
)
def test_free_text_is_read_for_a_speed_or_a_closure(fork, said, read):
    fork.twa().until("working").take("hand_back", restrictions=said)
    listed = accepted(fork.get("officer", "restrictions/"))["results"]
    assert [(one["speed"], one["closed"]) for one in listed] == read
