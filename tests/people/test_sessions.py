"""A session lasts a shift, and its end loses no form."""

import html
import re
from datetime import timedelta

import pytest
import time_machine
from django.test import Client
from django.utils import timezone

from tests.administration.office import is_signed_in, sign_in, with_password


@pytest.fixture
def clock():
    with time_machine.travel(timezone.now()) as clock:
        yield clock


@pytest.fixture
def desk(job, clock):
    """A Signaller whose session ended just before they declined a request."""
    desk = sign_in(with_password("signaller").username)
    clock.shift(timedelta(hours=13, minutes=59))
    assert is_signed_in(desk)
    clock.shift(timedelta(minutes=2))
    said = {
        "step": "decline",
        "reason": "No <path>",
        "key": "k",
        "version": "1",
        "release_code": "918273",
    }
    asked = desk.post(f"/authorities/{job.number}/", said | {"checks.sure": "yes"}, follow=True)
    assert "What you typed is kept" in asked.text
    return desk


def form_in(page):
    found = re.findall(
        r'<input type="hidden" name="([^"]+)" value="([^"]*)"', page.text.split("<main")[1]
    )
    return {name: html.unescape(value) for name, value in found}


def test_it_goes_only_at_a_press_of_the_same_person(desk, job):
    form = form_in(desk.get(sign_in("signaller", client=desk).last.url))
    assert job.state == "requested"
    assert (form["reason"], form.pop("checks.sure"), "release_code" in form) == (
        "No <path>",
        "yes",
        False,
    )
    desk.post(f"/authorities/{job.number}/", form)
    assert job.state == "declined"


def test_old_answers_to_checks_are_asked_again(desk, clock):
    clock.shift(timedelta(minutes=16))
    form = form_in(desk.get(sign_in("signaller", client=desk).last.url))
    assert (form["reason"], "checks.sure" in form) == ("No <path>", False)


def test_the_next_person_at_the_desk_never_sees_it(desk):
    assert sign_in(with_password("controller").username, client=desk).last.url == "/"
    assert desk.get("/sign-in/unsent/").url == "/"


def test_a_stranger_has_nothing_kept(job):
    stranger = Client()
    asked = stranger.post(f"/authorities/{job.number}/", {"reason": "x"}, follow=True)
    assert ("is kept" in asked.text, "sessionid" in stranger.cookies) == (False, False)


def test_a_new_password_ends_every_other_session(line):
    here, there = sign_in(with_password("officer").username), sign_in("officer")
    here.post(
        "/account/",
        {"action": "password", "password": "another one", "password_again": "another one"},
    )
    assert (is_signed_in(here), is_signed_in(there)) == (True, False)
