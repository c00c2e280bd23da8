"""Tokens are hashed, scoped, expiring and revocable."""

from datetime import timedelta

import pytest
import time_machine
from django.utils import timezone

from people.models import Token, User
from people.roles import Role
from records.models import Entry
from tests.administration.office import Office, secret_in, sign_in, with_password
from tests.support.line import Line, accepted, refusal


@pytest.fixture
def tablet(line):
    return sign_in(with_password("officer").username)


def make(tablet, **said):
    usual = {"action": "token", "token": "Mine", "scopes": "read steps", "network": "/", "days": 30}
    return tablet.post("/account/", usual | said)


def test_it_is_shown_once_and_stored_nowhere(tablet, line):
    line.tokens["officer"] = secret = secret_in(make(tablet))
    accepted(line.ask())
    assert secret not in tablet.get("/account/").text
    assert secret not in str([*Token.objects.values(), *Entry.objects.values()])
    assert Entry.objects.filter(command="issue_token", actor="officer").count() == 1


def test_one_that_reads_takes_no_step(tablet, job, line):
    line.tokens["officer"] = secret_in(make(tablet, scopes="read"))
    asked = {name: line.wording()[name] for name in ("network", "procedure", "worksites")}
    accepted(line.post("officer", "plans/", asked))
    for refused in (line.ask(), job.attempt("cancel")):
        assert (refused.status_code, "scope steps" in refused.json()["detail"]) == (403, True)


def test_one_for_a_network_sees_no_other(tablet, job, line):
    Line("Hills").add("officer", Role.AUDITOR)
    line.tokens["officer"] = secret_in(make(tablet, network="Hills"))
    assert refusal(line.get("officer", f"authorities/{job.number}/"))[0] == 404
    assert accepted(line.get("officer", "authorities/"))["results"] == []
    assert refusal(line.ask())[0] == 404


def test_it_expires(tablet, line):
    assert make(tablet, days=366).status_code == 400
    line.tokens["officer"] = secret_in(make(tablet))
    for days, status in ((29, 200), (31, 401)):
        with time_machine.travel(timezone.now() + timedelta(days=days)):
            assert line.get("officer", "desks/").status_code == status


def test_its_owner_or_an_administrator_revokes_it_and_nobody_else(tablet, line):
    own, other = (Token.objects.get(user__username=name).pk for name in ("officer", "relief"))
    assert tablet.post("/account/", {"action": f"revoke {other}"}).status_code == 409
    assert line.get("relief", "desks/").status_code == 200
    tablet.post("/account/", {"action": f"revoke {own}"})
    Office(line).on("relief", f"revoke {other}")
    for who in ("officer", "relief"):
        assert line.get(who, "desks/").json()["detail"] == "That token was revoked."


def test_an_administrator_cannot_make_one_that_acts_as_someone(line):
    office = Office(line)
    assert office.on("signaller", "token", token="x", days=1).status_code == 409
    office.on("signaller", "role", role="train_describer")
    line.tokens["signaller"] = secret_in(office.on("signaller", "token", token="x", days=1))
    assert (
        line.get("signaller", "desks/").status_code == line.ask(who="signaller").status_code == 403
    )


def test_a_demonstration_accounts_token_is_no_good_outside_it(line):
    User.objects.filter(username="officer").update(is_demo=True)
    assert line.get("officer", "desks/").status_code == 401
