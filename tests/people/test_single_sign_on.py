"""OpenID Connect, against a provider on loopback."""

from urllib.parse import parse_qs, urlsplit

import oidc_provider_mock
import pytest
import requests
from django.test import Client

from people.models import User
from records.models import Entry
from tests.administration.office import is_signed_in
from tests.serving import free_port

PEOPLE = [
    oidc_provider_mock.User(sub="u1", claims={"email": "a@example.org", "email_verified": True}),
    oidc_provider_mock.User(sub="u2", claims={"email": "a@example.org", "email_verified": False}),
]


@pytest.fixture(scope="module")
def issuer():
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("AUTHLIB_INSECURE_TRANSPORT", "1")
        patch.setenv("no_proxy", "127.0.0.1,localhost")
        with oidc_provider_mock.run_server_in_thread(
            require_nonce=True, user_claims=PEOPLE
        ) as server:
            yield f"http://127.0.0.1:{server.server_port}"


@pytest.fixture(autouse=True)
def _set_up(issuer, settings, line):
    settings.SINGLE_SIGN_ON = {
        "issuer": issuer,
        "client_id": "ff",
        "client_secret": "s",
        "claim": "sub",
    }
    User.objects.filter(username="signaller").update(sso_name="u1")


def way_back(client, sub="u1", then="/week/", tamper=lambda url: url):
    there = tamper(client.get("/sign-in/sso/", {"next": then}).url)
    return requests.post(there, {"sub": sub}, allow_redirects=False, timeout=30).headers["Location"]


def test_it_signs_in_with_pkce_and_is_recorded(client, line):
    assert "/sign-in/sso/" in client.get("/sign-in/").text
    asked = parse_qs(urlsplit(client.get("/sign-in/sso/").url).query)
    assert (asked["code_challenge_method"], asked["prompt"]) == (["S256"], ["login"])
    assert client.get(way_back(client)).url == "/week/"
    assert "signaller" in client.get("/account/").text
    assert Entry.objects.filter(command="sign_in", actor="signaller").count() == 1


def test_it_leads_nowhere_else(client):
    assert client.get(way_back(client, then="//elsewhere.invalid/")).url == "/"


def test_an_answer_is_good_once_and_only_in_the_browser_that_asked(client):
    back, other = way_back(client), Client()
    assert (other.get(back).status_code, is_signed_in(other)) == (403, False)
    client.get(back)
    client.post("/sign-out/")
    assert (client.get(back).status_code, is_signed_in(client)) == (403, False)


def test_a_token_made_for_another_sign_in_is_refused(client):
    back = way_back(client, tamper=lambda url: url.replace("nonce=", "nonce=x"))
    assert (client.get(back).status_code, is_signed_in(client)) == (403, False)


def test_a_token_from_another_issuer_is_refused(client, settings):
    back = way_back(client)
    settings.SINGLE_SIGN_ON = {
        **settings.SINGLE_SIGN_ON,
        "issuer": settings.SINGLE_SIGN_ON["issuer"] + "/",
    }
    assert (client.get(back).status_code, is_signed_in(client)) == (403, False)


def test_it_makes_no_account_and_opens_no_closed_one(client):
    assert "No open account" in client.get(way_back(client, "signaller")).text
    User.objects.filter(username="signaller").update(is_active=False)
    assert "No open account" in client.get(way_back(client)).text
    assert not is_signed_in(client)


def test_an_address_counts_only_if_the_provider_has_verified_it(client, settings):
    settings.SINGLE_SIGN_ON = {**settings.SINGLE_SIGN_ON, "claim": "email"}
    User.objects.filter(username="signaller").update(sso_name="a@example.org")
    assert "has not verified" in client.get(way_back(client, "u2")).text
    client.get(way_back(client))
    assert is_signed_in(client)


def test_a_provider_that_is_down_says_so(client, settings):
    settings.SINGLE_SIGN_ON = {
        **settings.SINGLE_SIGN_ON,
        "issuer": f"http://127.0.0.1:{free_port()}",
    }
    assert client.get("/sign-in/sso/").status_code == 502
