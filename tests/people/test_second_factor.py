"""Codes from an authenticator app."""

import re
from datetime import timedelta

import pyotp
import pytest
import time_machine
from django.utils import timezone

from people.models import User
from people.roles import Role
from tests.administration.office import Office, is_signed_in, sign_in, with_password


def app_from(page):
    return pyotp.TOTP(re.search(r'id="factor-key">([^<]+)<', page.text)[1].replace(" ", ""))


def give(client, code):
    return client.post("/sign-in/code/", {"code": code})


@pytest.fixture
def app(line, settings):
    """The Signaller's, set up at the sign-in that first required it."""
    settings.SECOND_FACTOR_ROLES = {Role.SIGNALLER}
    with time_machine.travel(timezone.now() - timedelta(minutes=5)):
        desk = sign_in(with_password("signaller").username)
        assert not is_signed_in(desk)
        app = app_from(desk.get(desk.last.url))
        give(desk, app.now())
        assert is_signed_in(desk)
    return app


def test_only_the_named_roles_need_one(app):
    assert is_signed_in(sign_in(with_password("officer").username))


def test_a_password_alone_opens_nothing_and_shows_no_key(app):
    desk = sign_in("signaller")
    assert "factor-key" not in desk.get("/sign-in/code/").text
    stale = app.at(timezone.now() - timedelta(minutes=2))
    for wrong in ("", "12", "\0", "\u0661" * 6, stale):
        assert "is wrong" in give(desk, wrong).text
    assert not is_signed_in(desk)
    assert give(desk, app.now()).url == "/"
    assert app.secret not in str(list(User.objects.values()))


def test_a_code_works_once(app):
    code, first, second = app.now(), sign_in("signaller"), sign_in("signaller")
    give(first, code), give(second, code)
    assert (is_signed_in(first), is_signed_in(second)) == (True, False)


def test_guessing_is_stopped_and_a_right_password_does_not_renew_it(app):
    answers = [give(sign_in("signaller"), "x").status_code for _ in range(11)]
    assert answers == [200] * 10 + [429]
    assert give(sign_in("signaller"), app.now()).status_code == 429


def test_the_wait_for_a_code_ends_with_time_or_a_new_password(app):
    slow, stale = sign_in("signaller"), sign_in("signaller")
    with time_machine.travel(timezone.now() + timedelta(minutes=11)):
        assert give(slow, app.now()).url == "/sign-in/"
    with_password("signaller")
    assert give(stale, app.now()).url == "/sign-in/"


def test_only_an_administrator_removes_one_that_is_required(app, line):
    desk = sign_in("signaller")
    give(desk, app.now())
    assert desk.post("/account/", {"action": "remove_factor"}).status_code == 409
    office = Office(line)
    office.on("signaller", "factor")
    assert office.last_entry.command == "remove_second_factor"
    assert app_from(sign_in("signaller").get("/sign-in/code/")).secret != app.secret


def test_anyone_may_add_one_and_it_is_then_asked_for(line):
    tablet = sign_in(with_password("officer").username)
    app = app_from(tablet.get("/account/"))
    assert tablet.post("/account/", {"action": "add_factor", "code": "0"}).status_code == 400
    assert tablet.post("/account/", {"action": "add_factor", "code": app.now()}).status_code == 302
    assert sign_in("officer").last.url == "/sign-in/code/"
