"""The sheet as people save it as text: each form is the clean network, or names its cause."""

import pytest

from network import delimited, sheet, table
from network.assets import Direction
from network.sheet import read_sheet, write_sheet
from network.table import TableError, read_cells
from tests.network.sheets import CLEAN, EVERY_KIND, HEADER, places, read, respaced, with_rows


def changed(*pairs):
    text = EVERY_KIND
    for old, new in pairs:
        assert old in text
        text = text.replace(old, new)
    return text.encode()


UP_AND_DOWN = EVERY_KIND.replace("increasing", "DOWN").replace("decreasing", "Up")
FORMS = {
    "UTF-16 LE, no mark": EVERY_KIND.encode("utf-16-le"),
    "UTF-16 BE, no mark": EVERY_KIND.encode("utf-16-be"),
    "Windows-1252": EVERY_KIND.encode("cp1252"),
    "old Mac line ends": changed(("\n", "\r")),
    "Ctrl-Z": EVERY_KIND.encode() + b"\x1a",
    "bars": respaced("|").encode(),
    "sep line": f"sep=~\r\n{respaced('~')}".encode("utf-8-sig"),
    "header repeated": changed(("buffer_stop,", f"\ufeff{HEADER}\nbuffer_stop,")),
    "other headings": changed(("to_direction", "ToDirection"), (",lat,lon", ",Latitude,Longitude")),
    "comma, by another cell": changed(("4+250", '"4,250"'), ("9.4", '"9,4"')),
    "comma, by a latitude": changed(("4+250", '"4,250"'), ("-33.5", '"-33,5"')),
    "units and prefixes": changed(("4+250", "4.250 KM"), ("8.05", "PK 8 + 050")),
    "track in any case": changed((",Down,9,", ", DOWN ,9,"), (",,Quarry,", ",,quar ry,")),
    "line in any case": changed(("increasing,,,,Vale", "increasing,,,,VALE")),
    "panel in any case": changed(("West,Quarry,0,5,,,,,,Central", "west,Quarry,0,5,,,,,,CENTRAL")),
    "tonnage in any case": changed(("tonnage,D4,Down,,,,,,,,D6", "tonnage,d4,down,,,,,,,,d6")),
    "invisible characters": changed(("Chalk", "\u200bChalk\xa0")),
    "Up stated": f"Vale line\nUp = decreasing\n{UP_AND_DOWN}".encode(),
    "both stated": f"Down means increasing km,Up: decreasing\n{UP_AND_DOWN}".encode(),
}


@pytest.mark.parametrize("form", FORMS)
def test_each_form_gives_the_clean_network(form):
    found = read_sheet(FORMS[form])
    assert found.findings.errors == []
    assert write_sheet(found.assets) == CLEAN


REFUSED = {
    "decimals or thousands": changed(("4+250", '"4,250"')),
    "split into two cells": changed(("Hut,Quarry,2", "Hut,Quarry,2,345")),
    "name that a spreadsheet turned into a date": changed(("points,12,", "points,12-Mar,")),
    "kilometre that a spreadsheet turned into a date": changed(("9.4", "Sep-40")),
    "turned into a number": changed(("points,12,", "points,1.20E+05,")),
    "spreadsheet's error": changed(("Chalk", "#REF!")),
    "above the header": f"station,Oak,Down,3\n{EVERY_KIND}".encode(),
    "contradicts": f"Up = decreasing\nDown = decreasing\n{EVERY_KIND}".encode(),
    "not all Windows-1252": EVERY_KIND.encode() + b"station,Caf\xe9,Down,3",
    "Save the file as UTF-8": EVERY_KIND.replace("Côte Brûlée", "Москва").encode("cp1251"),
    "damaged UTF-16": EVERY_KIND.encode("utf-16")[:-1],
    "longer than 100,000 characters": (EVERY_KIND + "," * 100_001).encode(),
    "old XLS workbook": b"\xd0\xcf\x11\xe0",
}


@pytest.mark.parametrize("cause", REFUSED)
def test_what_is_doubtful_is_refused_with_its_cause(cause):
    (error,) = read_sheet(REFUSED[cause]).findings.errors
    assert cause in error.message


def test_a_title_that_mentions_up_does_not_state_its_meaning():
    errors = read(f"Gradients: Up increasing to the summit\n{UP_AND_DOWN}").findings.errors
    assert errors
    assert all("Up = decreasing" in error.message for error in errors)


def test_up_may_mean_increasing():
    found = read("Up = increasing\nkind,name,km,to_km,direction\ntrack,A,0,1,Down")
    assert found.assets[0].direction is Direction.DECREASING


def test_a_code_page_is_not_assumed_silently():
    (warning,) = read_sheet(FORMS["Windows-1252"]).findings.warnings
    assert (warning.kind, "'Côte'" in warning.message) == ("code_page", True)


def test_a_reference_that_could_mean_two_tracks_is_not_guessed():
    found = with_rows("track,UP,,0,5,both\nstation,A,UP,1\nstation,B,up,1")
    assert places(found.findings.errors) == [(6, "track")]


def test_cells_under_no_heading_are_reported_once():
    found = read("kind,name,,km,to_km,direction\ntrack,A,x,0,1,both\ntrack,B,y,0,1,both")
    assert [(w.row, w.kind) for w in found.findings.warnings] == [(2, "unknown_column")]


def test_reading_stops_after_too_many_errors(monkeypatch):
    monkeypatch.setattr(sheet, "MAX_ERRORS", 2)
    *errors, last = with_rows("bridge,B\n" * 5).findings.errors
    assert (len(errors), last.message) == (2, "Reading stopped here, after 2 errors.")


def test_too_many_rows_are_refused_before_any_is_kept(monkeypatch):
    monkeypatch.setattr(table, "MAX_ROWS", 5)
    found = read(EVERY_KIND)
    assert (found.assets, places(found.findings.errors)) == ([], [(7, None)])


def test_blank_rows_have_a_limit_too(monkeypatch):
    monkeypatch.setattr(delimited, "MAX_LINES", 50)
    assert "counting blank ones" in read(EVERY_KIND + "\n" * 50).findings.errors[0].message


@pytest.mark.parametrize("delimiter", ";\t|")
def test_any_table_gives_its_cells_with_their_row_numbers(delimiter):
    data = "Signaux, 2024\n\nvoie;pk\nV1;1,5\nV2;2,5\n".replace(";", delimiter).encode()
    rows = [(1, ["Signaux, 2024"]), (3, ["voie", "pk"]), (4, ["V1", "1,5"]), (5, ["V2", "2,5"])]
    assert list(read_cells(data)) == rows


def test_cells_cannot_be_read_from_an_empty_file():
    with pytest.raises(TableError, match="empty"):
        read_cells(b"\xef\xbb\xbf\r\n")
