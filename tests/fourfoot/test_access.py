"""Walk every route as every role, as a stranger and as a user of another network."""

import json
import re
from datetime import timedelta
from urllib.parse import unquote
from uuid import uuid4

import pytest
import time_machine
from django.apps import apps
from django.core import signing
from django.db import transaction
from django.test import Client
from django.urls import URLResolver, get_resolver
from django.utils import timezone

from audit import exports
from authorities.commands import worker_sign_on
from authorities.commands.guest_links import secret_for
from authorities.commands.handsignaller_posts import postings_of
from authorities.models import Authority, ExportKind
from authorities.notifications import topics
from authorities.tasks import seal_and_index, sweep
from network.models import Upload
from people.accounts import password_links
from people.models import Scope, Token, User
from people.roles import Role
from records.models import Entry
from tests.fourfoot.access import ANYONE, TABLE
from tests.support.line import Line, assert_record_sound

NETWORK, WORK = "Hushed Line", "Hushed welding"


def routes(patterns=None, before=""):
    for one in get_resolver().url_patterns if patterns is None else patterns:
        route = before + str(one.pattern)
        yield from routes(one.url_patterns, route) if isinstance(one, URLResolver) else [route]


class Staffed(Line):
    procedures = ["npr702", "np04"]


class Walk:
    """One person in each role, and one of everything that an address can name."""

    def __init__(self):
        line = self.line = Staffed(NETWORK).staffed()
        own = {"protection_officer": "officer", "network_controller": "controller"}
        self.names = {role: own.get(role, role) for role in Role.values} | {"outsider": "outsider"}
        for role in set(Role.values) - own.keys() - {"signaller", "auditor"}:
            line.add(role, Role(role))
        elsewhere = Line("Elsewhere")
        for role in Role:
            elsewhere.add("outsider", role)
        job = line.job(work=WORK).until("working")
        job.take("begin_transit", movement="special", speed=20)
        with time_machine.travel(timezone.now() + timedelta(hours=4)):
            sweep()
        seal_and_index()
        users = {who: User.objects.get(username=name) for who, name in self.names.items()}
        self.tokens = {who: Token.issue(user, list(Scope)) for who, user in users.items()}
        self.clients = {who: Client() for who in ANYONE}
        for who, user in users.items():
            self.clients[who].force_login(user)
        self.job, self.named = job, self._things(job, users["auditor"])

    def _things(self, job, auditor):
        network, authority = self.line.network, Authority.objects.get(number=job.number)
        post, relief = postings_of(authority)[0], User.objects.get(username="relief")
        extract = exports.order(
            auditor, network, ExportKind.CSV, {"network": NETWORK}, "http://localhost/"
        )
        exports.work_on_waiting()
        upload = Upload.objects.create(
            network=NETWORK,
            procedures=[],
            timezone="UTC",
            by=relief,
            state="mapping",
            file=b"a,b\n1,2\n",
        )
        return {
            "number": job.number,
            "placement": post.post.placement,
            "key": "k",
            "form": "csv",
            "alarms": network.soundings.first().pk,
            "desks": self.line.desk("West")["id"],
            "networks": network.pk,
            "files": extract.pk,
            "uploads": upload.pk,
            "administration": relief.pk,
            "password": relief.pk,
            "secrets": {
                "card": post.secret,
                "sign-on": worker_sign_on.secret_of(authority),
                "password": password_links.make_token(relief),
                "calendar": Token.issue(relief, [Scope.CALENDAR]),
                "first-start": secret_for("first start"),
            },
        }

    def address(self, route, **changes):
        first = route.removeprefix("api/v1/").split("/")[0]
        step = "give_contact" if first == "desks" else "withdraw_transit"
        named = self.named | {"name": step, "secret": self.named["secrets"].get(first)}
        named |= {"pk": named.get(first), "id": named.get(first)} | changes
        path = re.sub(r"<\w+:(\w+)>", lambda found: str(named[found[1]]), route)
        pk = self.named["networks"]
        is_bare = route.startswith("api/") or route == "authorities/"
        return f"/{path}" + f"?network={pk}&on=npr702:{pk}&step={step}" * (not is_bare)

    def ask(self, who, method, route, **changes):
        """Whatever it changes is undone."""
        address, key = self.address(route, **changes), uuid4().hex
        client = Client() if route.startswith(("sign-out", "api/")) else self.clients[who]
        if route.startswith("api/"):
            said = self.line.wording(**({"procedure": "np04"} if "notices" in route else {}))
            headers = {"Authorization": f"Bearer {self.tokens[who]}"} if who in self.tokens else {}
            sent = (json.dumps(said), "application/json")
            headers["Idempotency-Key"] = key
        else:
            step = "brief" if "briefing" in route else "withdraw_transit"
            sent = (
                f"key={key}&step={step}&placement={self.named['placement']}",
                "application/x-www-form-urlencoded",
            )
            headers = {}
        with transaction.atomic():
            before = Entry.objects.count()
            response = client.generic(
                method, address, *(sent if method != "GET" else ()), headers=headers
            )
            response.has_recorded = Entry.objects.count() > before
            transaction.set_rollback(True)
        return response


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
