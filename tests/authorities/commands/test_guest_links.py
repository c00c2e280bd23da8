"""Handsignallers' cards and workers' sign-on, which need no account."""

import json
from uuid import uuid4

import pytest
from django.urls import reverse

from authorities.commands import worker_sign_on
from authorities.commands.handsignaller_posts import (
    acknowledge_card,
    linked_posting,
    postings_of,
    raise_emergency_from,
    withdraw_link,
)
from authorities.exceptions import RefusedError, StaleError, UnknownError
from authorities.models import Authority
from authorities.workflow.orders import StepRequest
from people.models import User
from tests.support.line import accepted, assert_record_sound


def stored(job):
    return Authority.objects.with_related().get(number=job.number)


def card(job):
    return postings_of(stored(job))[0]


def link_of(posting):
    return posting.authority.number, posting.post.placement, posting.secret


def acknowledge(seen, **more):
    acknowledge_card(seen, {"name": "A. Flag", "instruction": seen.instruction, **more}, "Phone")


def withdraw(job, who):
    order = StepRequest(User.objects.get(username=who), {}, uuid4().hex)
    return withdraw_link(job.number, card(job).post.placement, order)


def count(job, command):
    return [entry["command"] for entry in job.record].count(command)


def ask(job, name="Sam"):
    return worker_sign_on.ask_to_sign_on(stored(job), {"name": name, "track": "Down"}, "Phone")


@pytest.fixture
def working(job):
    return job.until("working")


def test_a_link_opens_one_post_of_one_authority(line):
    job, twin = (
        line.job(
            "Single", "10.7", "10.9", ["S10", "S12"], accepted_warnings=["no_clearance_signal"]
        )
        for _ in range(2)
    )
    (number, post, secret), (_, other_post, _) = map(link_of, postings_of(stored(job))[:2])
    assert linked_posting(number, post, secret).post.placement == post
    for wrong in (
        (number, other_post, secret),
        (twin.number, post, secret),
        (number, post, worker_sign_on.secret_of(stored(job))),
        (number, "p99", secret),
    ):
        with pytest.raises(UnknownError):
            linked_posting(*wrong)
    with pytest.raises(UnknownError):
        worker_sign_on.linked_worksite(twin.number, worker_sign_on.secret_of(stored(job)))


def test_the_holder_withdraws_a_link_and_it_stops_at_once(working):
    old = card(working)
    acknowledge(old)
    assert withdraw(working, "relief").status == 403
    assert linked_posting(*link_of(old)).is_acknowledged
    assert withdraw(working, "officer").status == 200
    for use in (acknowledge, lambda seen: raise_emergency_from(seen, "")):
        with pytest.raises(UnknownError):
            use(old)
    assert not linked_posting(*link_of(card(working))).is_acknowledged
    assert old.secret not in json.dumps(working.record)
    assert_record_sound()


def test_links_die_with_the_authority(working):
    link, workers = link_of(card(working)), worker_sign_on.secret_of(stored(working))
    assert worker_sign_on.linked_worksite(working.number, workers).number == working.number
    working.until("fulfilled")
    with pytest.raises(UnknownError):
        linked_posting(*link)
    with pytest.raises(UnknownError):
        worker_sign_on.linked_worksite(working.number, workers)


def test_a_card_is_acknowledged_afresh_for_each_movement_even_of_the_same_train(working):
    acknowledge(card(working))
    seen = {card(working).instruction}
    for step in ("begin_transit", "end_transit") * 2:
        version = working.take(step).seen()["version"]
        now = card(working)
        assert (now.is_acknowledged, now.is_for_a_movement) == (False, step == "begin_transit")
        acknowledge(now)
        acknowledge(now)
        assert (card(working).is_acknowledged, working.seen()["version"]) == (True, version)
        seen.add(now.instruction)
    assert len(seen) == count(working, "acknowledge_card") == 5
    assert_record_sound()


def test_a_card_that_has_changed_or_is_not_in_force_cannot_be_acknowledged(job):
    with pytest.raises(StaleError):
        acknowledge(card(job))
    read = card(job.until("working"))
    job.take("begin_transit")
    with pytest.raises(StaleError):
        acknowledge(read)
    assert (card(job).is_acknowledged, job.record[-1]["outcome"]) == (False, "refused")


def test_a_card_needs_a_name_and_survives_an_odd_clock(working):
    with pytest.raises(RefusedError):
        acknowledge(card(working), name=" ")
    acknowledge(card(working), device_time="\0")
    assert card(working).is_acknowledged


@pytest.mark.parametrize("what", ["Train past me at speed", "", "\0"])
def test_an_emergency_from_a_card_sounds_once_at_the_desks(line, working, what):
    acknowledge(card(working))
    for _ in range(2):
        raise_emergency_from(card(working), what)
    for who in ("signaller", "controller"):
        (alarm,) = accepted(line.get(who, "alarms/"))["results"]
        assert "A. Flag" in alarm["message"]
        assert what.strip("\0") in alarm["message"]
    assert working.alarms("officer") == ["emergency"]
    assert_record_sound()


def test_a_worker_only_asks_and_the_officer_signs_them_on_and_off(working):
    ask(working)
    assert stored(working).progress["workers"] == []
    working.take("sign_on", worker="Sam")
    assert not stored(working).workers_asking.exists()
    for _ in range(2):
        worker_sign_on.ask_to_sign_off(stored(working), "sam", "Phone")
    assert stored(working).workers_asking.get().is_leaving
    assert (len(stored(working).progress["workers"]), count(working, "ask_to_sign_off")) == (1, 1)
    working.take("sign_off", worker="Sam")
    assert not stored(working).workers_asking.exists()
    assert_record_sound()


def test_two_workers_cannot_share_a_name(working):
    ask(working)
    with pytest.raises(RefusedError, match="has asked already"):
        ask(working, "SAM")
    working.take("sign_on", worker="Sam")
    with pytest.raises(RefusedError, match="is signed on already"):
        ask(working, "SAM")


def test_only_so_many_may_wait(working, monkeypatch):
    monkeypatch.setattr(worker_sign_on, "MOST_WORKERS", 1)
    ask(working)
    with pytest.raises(RefusedError, match="waiting already"):
        ask(working, "Lee")


def test_the_card_page_needs_no_account_and_a_dead_link_looks_like_a_wrong_one(client, working):
    posting, code = card(working), working.seen()["release_code"]
    address = reverse("card", args=link_of(posting))
    page = client.get(address).text
    assert "No traffic is to pass you" in page
    assert code not in page
    said = {"name": "A. Flag", "instruction": posting.instruction}
    assert client.post(address, said).status_code == 302
    working.take("begin_transit")
    assert "4M23 is to pass" in client.get(address).text
    assert client.post(address, said).status_code == 412
    assert client.post(address, {"what": ""}).status_code == 302
    assert "Emergency: show STOP" in client.get(address).text
    withdraw(working, "officer")
    assert client.get(address).status_code == client.get(address[:-2] + "/").status_code == 410


def test_only_the_holder_is_shown_the_links(client, working):
    secrets = {"posts": card(working).secret, "briefing": worker_sign_on.secret_of(stored(working))}
    for who in ("officer", "relief", "signaller"):
        client.force_login(User.objects.get(username=who))
        for page, secret in secrets.items():
            shown = client.get(reverse(page, args=[working.number]))
            assert (shown.status_code, secret in shown.text) == (200, who == "officer")


def test_a_workers_phone_says_stay_off_until_they_are_signed_on(client, working):
    address = reverse("sign-on", args=[working.number, worker_sign_on.secret_of(stored(working))])
    own = client.post(address, {"name": "Sam", "track": "Down"}).url
    assert "You are not signed on: stay off" in client.get(own).text
    working.take("sign_on", worker="Sam")
    assert "You are not signed on: stay off" not in client.get(own).text
    working.take("report_clear", worker="Sam")
    assert "You are reported clear: stay off" in client.get(own).text
    assert client.post(own.replace("name=Sam", "name=Lee")).status_code == 410
