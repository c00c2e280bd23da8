"""People, roles, competencies, desks and settings, at the administrator's pages."""

from datetime import timedelta

import pytest
import time_machine
from django.test import Client
from django.utils import timezone

from people.models import User
from people.roles import Role
from records.ledger import entries_of
from tests.administration.office import (
    Office,
    is_signed_in,
    secret_in,
    sign_in,
    with_password,
)
from tests.support.line import Line, accepted, assert_record_sound, refusal

NEW = {"action": "password", "password": " a new one ", "password_again": " a new one "}


def test_a_new_person_gets_nothing_unsaid_and_sets_their_own_password_once(office):
    assert office.add("nina", email="nina@example.org").status_code == 302
    nina = User.objects.get(username="nina")
    assert (nina.has_usable_password(), nina.competencies.count()) == (False, 0)
    link = secret_in(office.on("nina", "link"))
    assert "differ" in Client().post(link, NEW | {"password_again": "other"}).text
    assert Client().post(link, NEW).status_code == 302
    assert Client().post(link, NEW).status_code == 410
    assert is_signed_in(sign_in("nina", " a new one "))
    told = [e for e in entries_of(office.line.network.chain) if "nina" in str(e.detail)]
    assert [(e.command, e.actor) for e in told] == [
        ("appoint", "admin"),
        ("change_account", "admin"),
        ("password_link", "admin"),
        ("set_password", "nina"),
    ]
    assert "example.org" not in str([e.detail for e in told])
    assert_record_sound()


def test_a_link_dies_in_three_days_or_when_its_person_joins_another_network(office):
    link = secret_in(office.on("officer", "link"))
    with time_machine.travel(timezone.now() + timedelta(days=3, minutes=1)):
        assert Client().get(link).status_code == 410
    assert Client().get(link).status_code == 200
    Line("Hills").add("officer", Role.AUDITOR)
    assert Client().get(link).status_code == 410


@pytest.mark.parametrize(
    ("said", "why"),
    [
        ({"username": "Officer"}, "is taken"),
        ({"username": "a b"}, "valid username"),
        ({"email": "nowhere"}, "must look like"),
        ({"role": ""}, "an answer is needed"),
        ({"full_name": "x" * 101}, "the limit is 100"),
    ],
)
def test_a_bad_person_is_refused_by_name_and_what_was_typed_stays(office, said, why):
    response = office.add(**{"username": "nina", "sso_name": "kept-as-typed", **said})
    assert (response.status_code, why in response.text) == (400, True)
    assert 'value="kept-as-typed"' in response.text
    assert not User.objects.filter(username="nina").exists()


def test_a_competency_decides_who_may_request(office, line):
    yesterday = (timezone.now() - timedelta(days=2)).date().isoformat()
    assert (
        office.on("officer", "competency", procedure="npr702", expires="3/4/2030").status_code
        == 400
    )
    assert office.on("officer", "competency", procedure="npr702", expires="").status_code == 400
    office.on("officer", "competency", procedure="npr702", expires=yesterday)
    assert refusal(line.ask()) == (422, "GEN.8")
    assert "ended on" in office.client.get("/administration/").text
    office.on("officer", "competency", procedure="npr702", expires="Never")
    accepted(line.ask())
    office.on("officer", "withdraw npr702")
    assert refusal(line.ask()) == (422, "GEN.8")
    assert office.last_entry.command != "give_competencies"


def test_a_role_is_not_taken_from_under_a_desk_or_an_authority(office, job):
    for name, role in (("signaller", "signaller"), ("officer", "protection_officer")):
        assert "Deactivate them" in office.on(name, f"take {role}").text
        office.on(name, "role", role="auditor")
        assert "GEN.25" in office.on(name, f"take {role}").text
    job.take("decline")
    assert office.on("officer", "take protection_officer").status_code == 302
    assert refusal(job.line.ask())[0] == 403


def test_only_a_vacant_desk_is_given(office, line):
    office.add("night", "signaller")
    assert office.on("night", "desk", desk="West").status_code == 409
    line.network.desks.filter(name="East").update(holder=None)
    assert office.on("night", "desk", desk="West").status_code == 400
    assert office.on("night", "desk", desk="East").status_code == 302
    assert (line.desk("East")["holder"], line.desk("West")["holder"]) == ("night", "signaller")


@pytest.mark.parametrize(
    "action", ["role", "competency", "deactivate", "link", "take administrator"]
)
def test_an_administrator_gives_themselves_nothing(office, action):
    before = office.last_entry
    response = office.on(
        "admin", action, role="signaller", procedure="npr702", expires="2099-01-01"
    )
    assert (response.status_code, office.last_entry) == (409, before)


@pytest.mark.parametrize("action", ["link", "deactivate", "particulars"])
def test_an_account_that_reaches_another_network_is_out_of_reach(office, action):
    hills = Line("Hills")
    hills.add("officer", Role.SIGNALLER)
    assert office.on("officer", action, full_name="X", sso_name="admin").status_code == 409
    assert "Hills" not in office.on("officer", action).text
    assert Office(hills, "admin").on("officer", action, full_name="X").status_code in (200, 302)


def test_a_screen_left_open_cannot_make_a_link(office):
    with time_machine.travel(timezone.now() + timedelta(minutes=11)):
        response = office.on("officer", "link")
        assert (response.status_code, "Sign in again" in response.text) == (403, True)


def alarms_of(line, who):
    return [one["message"] for one in accepted(line.get(who, "alarms/"))["results"]]


def test_deactivating_a_holder_signs_them_out_and_raises_an_alarm(office, job, line):
    line.add("supervisor", Role.SUPERVISOR)
    job.until("working")
    tablet = sign_in(with_password("officer").username)
    office.on("officer", "deactivate")
    assert (is_signed_in(tablet), line.get("officer", "authorities/").status_code) == (False, 401)
    for who in ("signaller", "controller", "supervisor"):
        assert [job.number in one for one in alarms_of(line, who)] == [True]
    assert alarms_of(line, "east_signaller") == []
    assert job.number in office.last_entry.detail["flagged"]
    assert job.seen("signaller")["state"] == "working"
    office.on("officer", "reactivate")
    assert (is_signed_in(tablet), line.get("officer", "authorities/").status_code) == (False, 401)
    assert_record_sound()


def test_a_deactivated_signallers_alarms_go_to_the_controller_at_once(office, job, line):
    job.until("working")
    office.on("signaller", "deactivate")
    assert ["panel West" in one for one in alarms_of(line, "controller")] == [True]
    accepted(
        line.post(
            "relief",
            "authorities/",
            {
                "network": line.name,
                "procedure": "npr720",
                "cause": "obstruction",
                "work": "A tree",
                "worksites": [{"track": "Up", "from_km": "20", "to_km": "20.1"}],
            },
        )
    )
    assert "An obstruction" in alarms_of(line, "controller")[-1]


def test_deactivating_someone_who_holds_nothing_is_quiet(office, line):
    line.add("supervisor", Role.SUPERVISOR)
    office.on("relief", "deactivate")
    assert (alarms_of(line, "supervisor"), office.last_entry.command) == ([], "deactivate")


def test_settings_are_bounded_recorded_and_obeyed(office, job):
    said = {"action": "settings", "confirm_lead_minutes": 60, "assurance_minutes": 5}
    said |= {"movement_minutes": 20, "alarm_minutes": 2, "allows_suspension": "yes"}
    address = "/administration/settings/"
    assert office.client.post(address, said | {"assurance_minutes": 0}).status_code == 400
    assert office.client.post(address, said).status_code == 302
    assert office.last_entry.detail["said"] == {"assurance_minutes": "15 to 5"}
    job.until("authorised")
    with time_machine.travel(timezone.now() + timedelta(minutes=6)):
        assert refusal(job.attempt("issue")) == (422, "GEN.17")
