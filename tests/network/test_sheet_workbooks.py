"""The sheet as an XLSX workbook."""

import csv
import io
import zipfile
from datetime import date

import openpyxl
import pytest

from network import workbook, workbook_limits
from network.sheet import read_sheet, write_sheet
from network.table import read_cells
from tests.network.sheets import CLEAN, EVERY_KIND, places

WORKSHEET = "xl/worksheets/sheet1.xml"


def typed(text):
    try:
        return float(text)
    except ValueError:
        return text or None


@pytest.fixture
def book():
    book = openpyxl.Workbook()
    for row in csv.reader(io.StringIO(EVERY_KIND)):
        book.active.append([typed(cell) for cell in row])
    return book


def saved(book):
    file = io.BytesIO()
    book.save(file)
    return file.getvalue()


def edited(data, old, new, part=WORKSHEET):
    file = io.BytesIO()
    with (
        zipfile.ZipFile(io.BytesIO(data)) as source,
        zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as target,
    ):
        assert old in source.read(part)
        for name in source.namelist():
            content = source.read(name)
            target.writestr(name, content.replace(old, new, 1) if name == part else content)
    return file.getvalue()


def network(data):
    sheet = read_sheet(data)
    assert sheet.findings.errors == []
    return write_sheet(sheet.assets)


def refusal(data):
    (error,) = read_sheet(data).findings.errors
    return error.message


def test_numbers_give_the_same_network_as_text(book):
    book.active["E7"] = 8.1 - 0.05
    assert network(saved(book)) == CLEAN


def test_a_formula_is_read_by_its_saved_value_and_refused_without_one(book):
    book.active["E7"] = "=D7+0.05"
    assert "no saved value" in refusal(saved(book))
    assert network(edited(saved(book), b"0.05</f>", b"0.05</f><v>8.05</v>")) == CLEAN


@pytest.mark.parametrize(
    ("value", "cause"), [(date(2026, 3, 12), "into a date"), ("#N/A", "the error #N/A")]
)
def test_a_spoilt_cell_is_an_error_only_where_it_is_used(book, value, cause):
    book.active["N1"], book.active["N7"] = "checked", value
    assert network(saved(book)) == CLEAN
    book.active["B7"] = value
    errors = read_sheet(saved(book)).findings.errors
    assert (places(errors), cause in errors[0].message) == ([(7, "name")], True)


@pytest.mark.parametrize(
    ("value", "format_", "text"),
    [
        (7, "000", "007"),
        (10, "0.0", "10.0"),
        (10.25, "0.0", "10.25"),
        (12_045, '0"+"000', "12+045"),
        (12_045, "0\\+000", "12+045"),
        (0.00001, "General", "0.00001"),
    ],
)
def test_a_number_is_read_as_it_is_shown_unless_that_rounds_it(value, format_, text):
    book = openpyxl.Workbook()
    book.active.cell(3, 2, value).number_format = format_
    assert list(read_cells(saved(book))) == [(3, ["", text])]


def test_a_cell_merged_down_a_column_is_on_each_of_its_rows(book):
    book.active.merge_cells("J2:J3")
    assert network(saved(book)) == CLEAN


def test_rows_beyond_the_recorded_size_are_read(book):
    assert network(edited(saved(book), b'ref="A1:M23"', b'ref="A1:B2"')) == CLEAN


def test_the_network_is_found_among_other_worksheets_and_they_are_reported(book):
    book.create_sheet("Notes", 0)["A1"] = "Surveyed in March"
    book.create_sheet("Empty")
    data = saved(book)
    assert network(data) == CLEAN
    assert [w.kind for w in read_sheet(data).findings.warnings] == ["other_worksheet"]
    assert next(read_cells(data))[1][:2] == ["kind", "name"]


def test_two_networks_are_refused_until_one_is_hidden(book):
    copy = book.copy_worksheet(book.active)
    assert "both hold such a table" in refusal(saved(book))
    copy.sheet_state = "hidden"
    assert network(saved(book)) == CLEAN


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        (b"<worksheet", b'<!DOCTYPE w [<!ENTITY a "aaaa">]><worksheet', "declares XML entities"),
        (b'<row r="23"', b'<row r="999999999999"', "past the limit of 1,048,576 rows"),
        (b"Chalk", b"x" * 3_000_000, "in one row or cell"),
        (b"<sheetData>", b"<a/>" * 320_000 + b"<sheetData>", "more formatting"),
        (b"</sheetData>", b"", "damaged"),
        (b'<row r="23"', b'<row r="5"', "out of order"),
        (b'<c r="K23"', b'<c r="A23"', "out of order"),
    ],
    ids=[
        "entities",
        "far row",
        "huge cell",
        "many elements",
        "cut short",
        "row order",
        "cell order",
    ],
)
def test_a_workbook_that_cannot_be_read_whole_is_refused(book, old, new, cause):
    assert cause in refusal(edited(saved(book), old, new))


def test_a_workbook_that_inflates_past_the_limit_is_never_loaded(book, monkeypatch):
    data = edited(saved(book), b"<sheetData>", b" " * 2**21 + b"<sheetData>")
    monkeypatch.setattr(workbook_limits, "MAX_INFLATED_BYTES", 2**21)
    monkeypatch.delattr(workbook, "load_workbook")
    assert "inflates to more than the limit of 2 MB" in refusal(data)


def test_an_archive_that_is_no_workbook_says_so():
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w") as archive:
        archive.writestr("network.csv", EVERY_KIND)
    assert "not an XLSX workbook" in refusal(file.getvalue())
