"""Walk every route as every role, as a stranger and as a user of another network."""

import re
from urllib.parse import unquote

import pytest
from django.apps import apps
from django.core import signing
from django.urls import URLResolver, get_resolver

from authorities.models import Authority
from authorities.notifications import topics
from tests.fourfoot.access import ANYONE, TABLE
from tests.support.line import assert_record_sound
from tests.support.walk import NETWORK, Walk


def routes(patterns=None, before=""):
    for one in get_resolver().url_patterns if patterns is None else patterns:
        route = before + str(one.pattern)
        yield from routes(one.url_patterns, route) if isinstance(one, URLResolver) else [route]


def is_heard(response):
    is_sent_to_sign_in = response.status_code == 302 and response["Location"].startswith(
        "/sign-in/"
    )
    assert response.status_code < 500
    return response.status_code not in (401, 403, 404, 405, 410) and not is_sent_to_sign_in


@pytest.fixture
def walk(db, own_keys):
    return Walk()


def test_every_route_is_in_the_table():
    assert sorted(routes()) == sorted(TABLE)
    assert not apps.is_installed("django.contrib.admin")


def test_each_route_hears_only_those_that_the_table_names(walk):
    wrong = []
    for route, (readers, posters) in TABLE.items():
        for method, allowed in (("GET", readers), ("POST", posters)):
            answers = {who: walk.ask(who, method, route) for who in ANYONE}
            heard = {who for who, answer in answers.items() if is_heard(answer)}
            if heard != allowed:
                also, nor = sorted(heard - allowed), sorted(allowed - heard)
                wrong.append(f"{method} /{route}: also {also}, not {nor}")
            for who in ("stranger", "outsider") if "secret" not in route else ():
                # A refusal may repeat the name that they gave.
                shown = b"".join(answers[who]).replace(f"named '{NETWORK}'".encode(), b"")
                if re.search(rb"Hushed|east_signaller|/card/", shown):
                    wrong.append(f"{method} /{route} shows the network to the {who}")
    assert not wrong, "\n".join(wrong)


def test_an_outsiders_own_pages_and_searches_show_nothing_of_the_network(walk):
    found = {
        "text": "welding",
        "number": walk.job.number,
        "find": walk.job.number,
        "person": "officer",
    }
    for route in (route for route in TABLE if "<" not in route and not route.startswith("api")):
        for query in ({}, found, {"open": walk.job.number}, {"copy": walk.job.number[-1]}):
            page = b"".join(walk.clients["outsider"].get(f"/{route}", query))
            assert b"Hushed" not in page, (route, query)
    assert "Hushed" in walk.clients["auditor"].get("/audit/", found).text


def test_a_wrong_link_is_heard_from_nobody(walk):
    for route in (route for route in TABLE if "secret" in route):
        for who, method in (("stranger", "GET"), ("administrator", "GET"), ("stranger", "POST")):
            assert not is_heard(walk.ask(who, method, route, secret="a" * 22)), route


def test_no_other_method_is_heard_anywhere(walk):
    for route in TABLE:
        for who, method in (
            ("administrator", "PUT"),
            ("signaller", "PATCH"),
            ("protection_officer", "DELETE"),
        ):
            response = walk.ask(who, method, route)
            assert (is_heard(response), response.has_recorded) == (False, False), (method, route)
    assert_record_sound()


def test_only_the_holder_is_shown_links_and_the_release_code(walk):
    code = walk.job.seen()["release_code"].encode()
    secrets = [code, *(walk.named["secrets"][name].encode() for name in ("card", "sign-on"))]
    own = [route for route in TABLE if "<str:number>" in route and "form" not in route]
    for who in ("protection_officer", "signaller", "administrator", "auditor"):
        shown = b"".join(part for route in own for part in walk.ask(who, "GET", route))
        found = [bool(re.search(rb"\b%b\b" % one.strip(b"-"), shown)) for one in secrets]
        assert found == [who == "protection_officer"] * 3


def test_no_stream_of_an_outsiders_hears_of_the_network(walk):
    woken = set(topics.woken_by(Authority.objects.get(number=walk.job.number)))

    def heard_by(who):
        pages = "".join(
            walk.clients[who].get(f"/{r}").text for r in ("", "jobs/", "desks/", "week/")
        )
        tickets = [unquote(one) for one in re.findall(r"/stream\?ticket=([^\"]+)", pages)]
        assert len(tickets) == 4
        return {topic for one in tickets for topic in signing.loads(one, salt="stream")}

    assert (woken & heard_by("outsider"), bool(woken & heard_by("auditor"))) == (set(), True)
