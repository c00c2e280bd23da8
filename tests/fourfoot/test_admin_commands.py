"""`network import` and `user add`, run in this process on the test database."""

from contextlib import nullcontext
from importlib import import_module

import pytest
from click.testing import CliRunner

from fourfoot.cli import main
from network.models import Desk, Network
from people.models import User
from tests.support.line import SHEET, Line


@pytest.fixture
def run(db, monkeypatch):
    for module in ("network_import", "record", "user"):
        monkeypatch.setattr(import_module(f"fourfoot.cli.{module}"), "database", nullcontext)
    return lambda *args, **more: CliRunner().invoke(
        main, list(map(str, args)), catch_exceptions=False, **more
    )


@pytest.fixture
def load(run, tmp_path):
    def load_(*options, sheet=SHEET):
        (tmp_path / "sheet.csv").write_text(sheet)
        naming = ("--name", "Coast", "--procedures", "npr702")
        return run("network", "import", tmp_path / "sheet.csv", *naming, *options)

    return load_


@pytest.fixture
def add(run, load):
    load()
    return lambda name, role, *options, **more: run(
        "user", "add", name, "--role", role, "--network", "Coast", *options, **more
    )


def test_each_import_is_the_next_version_and_keeps_the_zone(load):
    assert "Time zone: Australia/Perth" in load("--timezone", "Australia/Perth").stdout
    again = load().stdout
    assert "version 2 is in force" in again
    assert "Australia/Perth" in again


def test_a_bad_sheet_gets_every_error_and_stores_nothing(load):
    result = load(
        sheet=SHEET + "signal,X,Down,999,,increasing,controlled,,,\nsignl,Y,Down,1,,,,,,\n"
    )
    assert result.exit_code == 2
    assert "column km" in result.stderr
    assert "column kind" in result.stderr
    assert not Network.objects.exists()


@pytest.mark.parametrize(
    "option", [("--timezone", "Mars/Base"), ("--procedures", "npr7"), ("--name", " ")]
)
def test_a_bad_option_is_unusable_input(load, option):
    assert load(*option).exit_code == 2
    assert not Network.objects.exists()


def test_held_track_refuses_an_import_that_renames_it(load):
    job = Line().staffed().job().take("confirm")
    result = load(sheet=SHEET.replace("Down", "Down Main"))
    assert (result.exit_code, job.number in result.stderr) == (1, True)


def test_a_desk_role_takes_the_named_desk_or_every_vacant_one(add):
    assert add("ann", "signaller", "--desk", "East").exit_code == 0
    assert add("bob", "signaller", "--desk", "East").exit_code == 1
    assert not User.objects.filter(username="bob").exists()
    assert add("bob", "signaller").exit_code == 0
    panels = Desk.objects.filter(kind="panel").values_list("name", "holder__username")
    assert dict(panels) == {"East": "ann", "West": "bob"}


@pytest.mark.parametrize(
    "arguments",
    [
        ("ann", "driver"),
        ("a b", "auditor"),
        ("ann", "auditor", "--desk", "East"),
        ("ann", "signaller", "--desk", "North"),
        ("ann", "auditor", "--network", "Nowhere"),
        ("ann", "auditor", "--password-stdin"),
    ],
)
def test_an_unusable_person_is_not_added(add, arguments):
    assert add(*arguments).exit_code == 2
    assert not User.objects.exists()


def test_the_token_and_the_password_both_sign_in(add, client):
    added = add("ann", "auditor", "--token", "--password-stdin", input="correct horse\r\n")
    bearer = {"Authorization": f"Bearer {added.stdout.splitlines()[-1]}"}
    assert client.get("/api/v1/authorities/", headers=bearer).status_code == 200
    assert "do not match" in client.post("/sign-in/", {"username": "ann", "password": "x"}).text
    home = client.post("/sign-in/", {"username": "ann", "password": "correct horse"}, follow=True)
    assert "On the track now" in home.text


def test_a_name_that_differs_only_by_case_or_is_a_demonstrations_is_refused(add):
    add("ann", "auditor")
    User.objects.create(username="demo-officer", is_demo=True)
    assert [add(name, "auditor").exit_code for name in ("Ann", "demo-officer", "ann")] == [2, 2, 0]


def test_verify_explains_a_file_that_is_not_an_export(run, tmp_path):
    (tmp_path / "notes").write_text("hello")
    assert [run("verify", tmp_path / name).exit_code for name in ("notes", "missing")] == [2, 2]
