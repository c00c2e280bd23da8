"""Markup, SQL, formulas, newlines and NUL, in every text box of every form."""

import csv
import io
from html.parser import HTMLParser
from itertools import product
from urllib.parse import urlencode, urljoin

import pytest
from django.db import transaction

from audit import exports
from authorities.exceptions import MalformedError
from authorities.models import Authority, ExportKind
from authorities.tasks import seal_and_index
from authorities.workflow.fields import NameListField, read_fields
from authorities.workflow.steps import steps_of
from people.models import User
from tests.administration.office import sign_in, with_password
from tests.fourfoot.access import TABLE
from tests.support.line import assert_record_sound
from tests.support.walk import Walk

MARKUP = "\"'><svg/onload=x>{{7*7}}"
PRINTABLE = (MARKUP, "'; DROP TABLE people_user; --%s", "=cmd|' /C x'!A1")
ODD = (*PRINTABLE, "a\r\nSet-Cookie: odd=1", "a\0b")


class Forms(HTMLParser):
    def __init__(self, page):
        super().__init__()
        self.found = []
        self.feed(page)

    def handle_starttag(self, tag, attrs):
        attrs = dict(attrs)
        if tag == "form":
            self.found.append(
                {
                    "method": attrs.get("method", "get"),
                    "action": attrs.get("action", ""),
                    "usual": {},
                    "boxes": [],
                }
            )
        elif tag in ("input", "select", "textarea") and attrs.get("name") and self.found:
            form, kind = self.found[-1], attrs.get("type")
            form["usual"].setdefault(attrs["name"], attrs.get("value") or "")
            if kind not in ("hidden", "radio", "checkbox", "file"):
                form["boxes"].append(attrs["name"])


def send(client, address, form, said):
    target = urljoin(address, form["action"])
    if form["method"] == "get":
        return client.get(target.partition("?")[0], said, follow=True)
    return client.post(target, urlencode(said), "application/x-www-form-urlencoded", follow=True)


def try_forms(client, address, tried):
    """Each box alone takes NUL and markup. The rest go into all its boxes at once."""
    page = client.get(address)
    for form in Forms(page.text).found if "text/html" in page["Content-Type"] else []:
        known = (
            form["action"].partition("?")[0] or address.partition("?")[0],
            form["usual"].get("step"),
            *form["boxes"],
        )
        if not form["boxes"] or known in tried:
            continue
        tried.add(known)
        fillings = [dict.fromkeys(form["boxes"], text) for text in ODD]
        fillings += [{box: text} for box in form["boxes"][:8] for text in ("a\0b", MARKUP)] * (
            len(form["boxes"]) > 1
        )
        for filling in fillings:
            with transaction.atomic():
                answer = send(client, address, form, form["usual"] | filling)
                transaction.set_rollback(True)
            assert answer.status_code < 500, (address, filling)
            assert "odd" not in answer.cookies
            if "text/html" in answer["Content-Type"]:
                assert "<svg/onload" not in answer.text, (address, filling)


@pytest.fixture
def walk(db, own_keys):
    return Walk()


def test_every_page_that_has_a_form(walk):
    tried = set()
    clients = {
        who: sign_in(with_password(walk.names[who]).username)
        for who in ("administrator", "protection_officer", "signaller", "auditor")
    }
    for route, (readers, _) in TABLE.items():
        for who in [who for who in clients if who in readers and not route.startswith("api")][:2]:
            try_forms(clients[who], walk.address(route).replace("withdraw_transit", ""), tried)
    assert len(tried) >= 20, tried


def test_every_step_that_is_on_offer_at_a_page(line):
    tried, job = set(), line.job()
    clients = {who: sign_in(with_password(who).username) for who in ("officer", "signaller")}
    for state in ("requested", "confirmed", "issued", "working"):
        job.until(state)
        for who, client in clients.items():
            for action in job.seen(who)["actions"]:
                query = urlencode({"step": action["name"], **action.get("values", {})})
                try_forms(client, f"/authorities/{job.number}/?{query}", tried)
    assert len(tried) >= 12, tried


@pytest.mark.parametrize("procedure", Authority.PROCEDURES.values())
def test_every_declared_field_keeps_it_as_text_or_names_the_cause(procedure):
    fields = {*procedure.request_fields, *(f for step in steps_of(procedure) for f in step.fields)}
    for field, text in product(fields, ODD):
        given = [text] if isinstance(field, NameListField) else text
        try:
            read = read_fields([field], {field.name: given})[field.name]
        except MalformedError as refusal:
            read = refusal.errors[field.name]
            assert read.startswith(field.label)
        else:
            assert ("\0" in text, read) in (
                (False, " ".join(text.split())),
                (False, [" ".join(text.split())]),
            )


@pytest.mark.parametrize("text", PRINTABLE)
def test_what_is_kept_comes_back_as_text_everywhere(walk, text):
    walk.job.take("withdraw_transit", reason=text).take("hand_back", restrictions=text)
    walk.job.take("fulfil")
    job = walk.line.job(work=text, contact=text).until("working")
    User.objects.update(full_name=text)
    seal_and_index()
    assert job.seen()["work"] == text
    for route, (readers, _) in TABLE.items():
        for who in [
            who
            for who in ("auditor", "administrator", "protection_officer", "signaller")
            if who in readers
        ][:1]:
            page = walk.ask(who, "GET", route, number=job.number)
            assert "text/html" not in page["Content-Type"] or "<svg/onload" not in page.text, route
    auditor = User.objects.get(username="auditor")
    made = exports.order(
        auditor,
        walk.line.network,
        ExportKind.CSV,
        {"network": walk.line.name},
        "http://localhost/",
    )
    exports.work_on_waiting()
    cells = [
        cell for row in csv.reader(io.StringIO(made.path.read_text("utf-8-sig"))) for cell in row
    ]
    assert any(text[:5] in cell for cell in cells)
    assert not any(cell.startswith("=") for cell in cells)
    assert_record_sound()
