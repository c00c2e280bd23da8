"""People from a spreadsheet."""

import io
from datetime import date, datetime, timedelta

import pytest
import time_machine
from django.core.files.uploadedfile import SimpleUploadedFile
from django.utils import timezone
from openpyxl import Workbook

from people.models import User
from people.roles import Role
from tests.administration.office import Office
from tests.support.line import Line

HEADER = "Username,Full name,Role,Procedure,Expires,Email\n"
ROWS = "zoë,Zoë Åström,Protection Officer,NPR 702,2030-05-31,z@example.org\n"
ROWS += "zoë,,crew,,,\nrelief,,,npr702,2031-01-01,\n"


def send(office, data):
    data = data.encode() if isinstance(data, str) else data
    return office.client.post("/administration/import/", {"file": SimpleUploadedFile("p", data)})


def workbook():
    book, file = Workbook(), io.BytesIO()
    for row in (HEADER + ROWS).splitlines():
        cells = row.split(",")
        cells[4] = datetime.fromisoformat(cells[4]) if "-" in cells[4] else cells[4]
        book.active.append(cells)
    book.save(file)
    return file.getvalue()


@pytest.mark.parametrize(
    "data",
    [
        HEADER + ROWS,
        ("Staff list\n\n" + HEADER + ROWS)
        .replace(",", ";")
        .replace("\n", "\r\n")
        .encode("utf-8-sig"),
        (HEADER + ROWS).replace(",", "\t").encode("utf-16"),
        workbook(),
    ],
    ids=["csv", "semicolons", "utf-16", "xlsx"],
)
def test_it_adds_and_renews_and_a_second_time_changes_nothing(office, data):
    assert "2 people, 1 of them new" in send(office, data).text
    zoe = User.objects.get(username="zoë")
    assert (zoe.full_name, zoe.roles) == (
        "Zoë Åström",
        {"Coast": {Role.PROTECTION_OFFICER, Role.CREW}},
    )
    assert zoe.competencies.get().expires == date(2030, 5, 31)
    assert User.objects.get(username="relief").competencies.get().expires == date(2031, 1, 1)
    before = office.last_entry
    assert "2 people, 0 of them new" in send(office, data).text
    assert office.last_entry == before


@pytest.mark.parametrize(
    ("row", "why"),
    [
        ("bo,Bo,crew,npr702,31/05/2030,", "Row 5, column expires"),
        ("bo,Bo,crew,npr702,,", "needs both"),
        ("bo,Bo,driver,,,", "column role"),
        ("bo,Bo,,,,", "needs a role"),
        ("bo,,crew,,,", "needs a full name"),
        ("zoë,,,npr702,2040-01-01,", "An earlier row says 2030-05-31"),
        ("stranger,S,crew,,,", "is taken"),
        ("admin,,signaller,,,", "Another administrator"),
        ("bo,Bo,crew,,,,extra", "no column heading"),
        ("bo,#REF!,crew,,,", "error, not a name"),
    ],
)
def test_one_bad_row_is_named_and_nothing_is_imported(office, row, why):
    Line("Hills").add("stranger", Role.CREW)
    before, response = office.last_entry, send(office, f"{HEADER}{ROWS}{row}\n")
    assert (response.status_code, why in response.text) == (400, True)
    assert (User.objects.filter(username="zoë").exists(), office.last_entry) == (False, before)


@pytest.mark.parametrize(
    ("data", "why"),
    [
        ("", "empty"),
        ("name\nbo\n", "No header row"),
        (HEADER, "nobody below"),
        ("username,expiry\nbo,2030-01-01\n", "is not one of"),
        (HEADER + "officer\n" * 2001, "limit of 2,000 rows"),
        (HEADER + "x" * 2**20, "limit of 1 MB"),
    ],
    ids=range(6),
)
def test_a_file_that_cannot_be_used_says_why(office, data, why):
    assert why in send(office, data).text


def test_a_desk_that_is_held_is_not_given_away(office, line):
    response = send(office, "username,full_name,role,desk\nbo,Bo,signaller,West\n")
    assert ("must hand it over" in response.text, line.desk("West")["holder"]) == (
        True,
        "signaller",
    )


def test_a_screen_left_open_gives_nobody_a_single_sign_on_name(office):
    names = "username,sso_name\nsignaller,someone else\n"
    with time_machine.travel(timezone.now() + timedelta(minutes=11)):
        assert "Sign in again" in send(office, names).text
        assert office.add("nina", sso_name="someone else").status_code == 403
        assert not User.objects.exclude(sso_name="").exists()
        assert "Imported 1 person" in send(Office(office.line), names).text
