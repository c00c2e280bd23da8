"""From an empty data folder to a confirmed authority, with nothing but a browser."""

import json
import re
import urllib.request
from datetime import UTC, datetime
from uuid import uuid4

import pyotp
import pytest
from playwright.sync_api import expect

from fourfoot.runtime.locks import wait_for
from tests.browser.screens import DESK, TABLET
from tests.serving import PATIENCE, connect, opener, serving
from tests.support.accessibility import faults_on
from tests.support.line import SHEET

PASSWORD = "correct horse"
TWICE = {"New password": PASSWORD, "The same again": PASSWORD}
ROSTER = """username,full_name,role,desk,procedure,expires
olive,Olive Example,Protection Officer,,NPR 702,2099-01-31
sam,Sam Example,Signaller,West,,
nic,Nic Example,Network Controller,Central,,
describer,The describer,Train describer,,,
"""


@pytest.fixture
def served(data):
    with serving(data, env={"FOURFOOT_SECOND_FACTOR": "administrator"}) as served:
        assert wait_for(lambda: "is ready" in served.output(), PATIENCE)
        yield served


def look_at(screen, name):
    size = screen.page.viewport_size
    screen.keep_picture(name)
    assert faults_on(screen.page) == []
    screen.page.set_viewport_size(size)


def give_file(screen, text):
    file = {"name": "file.csv", "mimeType": "text/csv", "buffer": text.encode()}
    screen.page.locator("#ask-file").set_input_files(file)


def sign_in(screen, name):
    screen.fill({"User name": name, "Password": PASSWORD})
    screen.press("Sign in")


def open_person(admin, full_name):
    admin.follow("Administer")
    admin.follow(full_name)


def begin(admin):
    admin.fill({"User name": "ada", "Full name": "Ada Example", **TWICE})
    admin.fill({"Name of the new network": "Coast", "Its time zone": "Australia/Sydney"})
    admin.page.get_by_label("NPR 702", exact=True).check()
    give_file(admin, SHEET.replace("D10,Down", "D10,Nowhere"))
    admin.press("Begin")
    admin.sees("Nowhere", "#refusal")
    look_at(admin, "first start")
    admin.fill(TWICE)
    give_file(admin, SHEET)
    admin.press("Begin")
    sign_in(admin, "ada")
    look_at(admin, "second factor")
    app = pyotp.TOTP(admin.page.locator("#factor-key").inner_text().replace(" ", ""))
    admin.fill({"six digits": app.now()})
    admin.press("Sign in")


def add_a_person_wrongly(admin):
    admin.open("Add a person")
    admin.fill({"User name": "nina", "E-mail address": "nowhere"})
    admin.press("Add a person")
    expect(admin.page.locator("#refusal a")).to_have_count(3)
    expect(admin.page.get_by_label("User name")).to_have_value("nina")
    expect(admin.page.locator(":checked")).to_have_count(0)
    admin.page.locator("#refusal a", has_text="E-mail").click()
    expect(admin.page.get_by_label("E-mail address")).to_be_focused()
    look_at(admin, "a person refused")


def invited(admin, open_screen, name, size):
    open_person(admin, f"{name.title()} Example")
    admin.press("Make a link")
    admin.keep_picture("a link made")
    screen = open_screen(admin.page.locator("#secret").inner_text(), size)
    look_at(screen, "choose a password")
    screen.fill(TWICE)
    screen.press("Set the password")
    sign_in(screen, name)
    return screen


def describe(served, token, km):
    train = {"train": "4M21", "track": "Down", "km": km, "at": datetime.now(UTC).isoformat()}
    headers = {"Authorization": f"Bearer {token}", "Idempotency-Key": uuid4().hex}
    body = json.dumps({"network": "Coast", "positions": [train]}).encode()
    opener.open(urllib.request.Request(f"{served.url}/api/v1/positions/", body, headers))


def end_sessions_of(screen, data):
    (key,) = [one["value"] for one in screen.page.context.cookies() if one["name"] == "sessionid"]
    with connect(data) as owner:
        owner.execute("UPDATE django_session SET expire_date = now() WHERE session_key = %s", [key])


def test_a_railway_is_set_up_and_worked(served, data, open_screen):
    admin = open_screen(re.search(r"Begin at (\S+)", served.output())[1])
    begin(admin)
    add_a_person_wrongly(admin)
    admin.follow("Import people")
    give_file(admin, "x" * (2**20 + 1))
    expect(admin.page.locator("#ask-file")).to_have_js_property(
        "validationMessage", "This file is over the limit of 1 MB."
    )
    give_file(admin, ROSTER)
    admin.press("Import")
    admin.sees("4 people, 4 of them new")
    officer = invited(admin, open_screen, "olive", TABLET)
    desk = invited(admin, open_screen, "sam", DESK)
    officer.follow("Olive Example")
    look_at(officer, "own account")
    officer.follow("Home")
    officer.pick_worksite("Down", "10.7", "10.9", kind=None)
    number = officer.send_request(
        {"How the desk can reach you": "Channel 4", "signals on each side": "D10, D12"}
    )

    open_person(admin, "The describer")
    admin.open("Make a token")
    admin.fill({"What it is for": "Signalling", "Days that it lasts": "30"})
    admin.press("Make a token")
    token = admin.page.locator("#secret").inner_text()
    desk.follow("Confirm the request")
    typed = {"Last rail traffic": "4M21", "Where it is now": "12", "Train running": "None due"}
    desk.fill(typed)
    describe(served, token, "10.2")
    desk.sees("4M21 is inside the protection", "#describer")
    desk.keep_picture("describer")
    describe(served, token, "12")
    expect(desk.page.locator("#describer .alarm")).to_have_count(0)
    expect(desk.page.get_by_label("Last rail traffic")).to_have_value("4M21")

    # The shift's session ends with the form filled in.
    desk.answer_yes()
    end_sessions_of(desk, data)
    desk.page.get_by_role("button", name="Confirm the request").click()
    desk.sees("You are signed out")
    desk.follow("Sign in")
    sign_in(desk, "sam")
    desk.sees("Not taken")
    desk.press("Send again")
    officer.sees("4M21")

    open_person(admin, "Olive Example")
    admin.open("Deactivate the account")
    admin.sees(f"They hold {number}")
    admin.keep_picture("a person who holds track")
    admin.press("Deactivate")
    desk.sees("A holder is deactivated", "#alarms")

    # It ends again, this time at a plain form.
    desk.follow("Sam Example")
    desk.open("Make a token")
    desk.fill({"What it is for": "My diary", "Days that it lasts": "7"})
    desk.choose("Show my calendar")
    desk.choose("Every one of mine")
    end_sessions_of(desk, data)
    desk.press("Make a token")
    sign_in(desk, "sam")
    desk.sees("My diary")
    look_at(desk, "not sent yet")
    desk.press("Send it now")
    assert number.encode() in opener.open(desk.page.locator("#secret").inner_text()).read()
