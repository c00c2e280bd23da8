"""Guessing is slowed down, and a stranger cannot lock a Signaller out."""

import pytest
import time_machine
from django.test import Client
from django.utils import timezone

from people import login_throttle
from people.accounts import open_account

RIGHT = "long enough"


@pytest.fixture(autouse=True)
def _people(db):
    for name in ("signaller", "stranger"):
        open_account(name, None, RIGHT)


def attempt(client, password="wrong", name="signaller", address="127.0.0.2"):
    said = {"username": name, "password": password}
    return client.post("/sign-in/", said, REMOTE_ADDR=address).status_code


def test_five_wrong_passwords_stop_an_address_for_a_while(client):
    assert [attempt(client) for _ in range(6)] == [200] * 5 + [429]
    spellings = ("signaller", " signaller ", "\uff53ignaller")
    assert {attempt(client, RIGHT, name) for name in spellings} == {429}
    assert attempt(Client(), RIGHT, address="127.0.0.3") == 302
    with time_machine.travel(timezone.now() + login_throttle.PERIOD):
        assert attempt(client, RIGHT) == 302


def test_a_stranger_cannot_lock_out_a_desk_that_has_been_signed_in_at():
    desk, open_, stranger = Client(), Client(), Client()
    assert [attempt(one, RIGHT) for one in (desk, open_)] == [302, 302]
    desk.post("/sign-out/")
    assert attempt(stranger, RIGHT, "stranger") == 302
    answers = [attempt(stranger, address=f"127.0.1.{n}") for n in range(31)]
    assert answers == [200] * 30 + [429]
    assert attempt(Client(), RIGHT) == 429
    assert attempt(desk, RIGHT) == 302
    assert open_.get("/").status_code == 200


def test_a_known_browser_has_a_limit_too_and_its_cookie_is_for_one_name(client):
    attempt(client, RIGHT, "stranger")
    own = client.cookies[login_throttle.cookie_of("stranger")].value
    client.cookies[login_throttle.cookie_of("signaller")] = own
    assert [attempt(client) for _ in range(6)][-2:] == [200, 429]
    assert [attempt(client, name="stranger") for _ in range(11)][-2:] == [200, 429]


def test_one_password_cannot_be_tried_on_every_name(client, monkeypatch):
    monkeypatch.setattr(login_throttle, "MOST_OF_AN_ADDRESS", 3)
    assert [attempt(client, name=f"name{n}") for n in range(4)] == [200, 200, 200, 429]


def test_guessing_rightly_uses_nothing_up():
    assert {attempt(Client(), RIGHT) for _ in range(7)} == {302}
