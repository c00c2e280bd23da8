"""The demonstration exists with --demo, and not without."""

import pytest

from authorities.models import Authority
from fourfoot.demo.seed import seed
from people.models import User
from tests.support.line import assert_record_sound


@pytest.fixture
def seeded(db):
    seed()


def test_it_is_seeded_once_by_real_commands(seeded):
    seed()
    made = list(Authority.objects.values_list("procedure", "state"))
    assert len(made) == len(set(made)) == 8
    assert {procedure for procedure, _ in made} == {"npr702", "npr701", "anpr702", "np04", "notice"}
    assert_record_sound()


@pytest.mark.parametrize(
    "page", ["/sign-in/", "/as/demo-auditor/", "/as/demo-officer/request/", "/no/"]
)
def test_every_page_says_that_it_is_a_demonstration(seeded, client, settings, page):
    settings.DEMO = True
    assert "Demonstration. The railway and its people are fictional." in client.get(page).text


def test_only_demonstration_users_can_be_played(seeded, client, settings):
    settings.DEMO = True
    User.objects.create(username="real")
    assert client.get("/as/real/").status_code == 404
    assert client.get("/as/demo-signaller/api/v1/authorities/").status_code == 401


def test_without_the_flag_none_of_it_can_be_reached(seeded, client):
    assert client.get("/as/demo-signaller/").status_code == 404
    assert client.get("/side-by-side/").status_code == 404
    assert "demo" not in client.get("/sign-in/").text.lower()
    assert not any(user.has_usable_password() for user in User.objects.all())
