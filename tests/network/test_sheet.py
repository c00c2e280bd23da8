"""Reading and writing the network sheet."""

import random

import pytest
from hypothesis import given
from hypothesis import strategies as st

from network import table
from network.assets import Asset, Direction, Kind, SignalType
from network.sheet import read_sheet, write_sheet
from tests.network.sheets import EVERY_KIND, HEADER, places, read, respaced, with_rows
from tests.shared import shared_file


def test_every_row_kind_is_read():
    sheet = read(EVERY_KIND)
    assert (sheet.findings.errors, sheet.findings.warnings) == ([], [])
    assert sheet.counts == {**dict.fromkeys(Kind, 1), "track": 3, "signal": 2, "panel": 2}


def test_cells_become_whole_metres_and_defaults_are_filled_in():
    by_name = {asset.name: asset for asset in reversed(read(EVERY_KIND).assets)}
    assert by_name["D4"] == Asset(
        *(Kind.SIGNAL, "D4", "Down", 4250, 4250, Direction.INCREASING, SignalType.KEY_SWITCH),
        controlled_by="West",
        lat=-33.5,
        lon=151.25,
    )
    assert (by_name["Quarry"].m, by_name["Quarry"].to_m) == (0, 5000)
    assert (by_name["Limit"].m, by_name["Limit"].to_m) == (20_000, 5000)
    assert by_name["12"].to_direction is Direction.INCREASING
    assert by_name["=Gate"].kind is Kind.ACCESS_POINT


SAVED_AS = {
    "byte-order mark": EVERY_KIND.encode("utf-8-sig"),
    "UTF-16": EVERY_KIND.encode("utf-16"),
    "CRLF": EVERY_KIND.replace("\n", "\r\n").encode(),
    "tabs": respaced("\t").encode(),
    "semicolons": respaced(";").replace("8.05", "8,050").encode(),
    "columns reversed": respaced(",", reversed).encode(),
    "title and gaps": ("Vale line\n\n" + EVERY_KIND.replace("\n", "\n,,,\n")).encode(),
    "capitals": EVERY_KIND.replace("to_km", "To KM").replace("key_switch", "Key Switch").encode(),
    "loose accents": EVERY_KIND.replace("ô", "o\u0302").encode(),
}


@pytest.mark.parametrize("form", SAVED_AS)
def test_a_sheet_reads_the_same_however_it_was_saved(form):
    assert read_sheet(SAVED_AS[form]).assets == read(EVERY_KIND).assets


BAD_ROWS = [
    ("bridge,B,Down,1", "kind", "not one of"),
    (",B,Down,1", "kind", "it is empty"),
    ("station,,Down,1", "name", "needs name"),
    (f"station,{'x' * 101},Down,1", "name", "the limit is 100"),
    ("station,Bell\x07,Down,1", "name", "U+0007"),
    ("station,Lost,,1", "track", "a track or a line"),
    ("station,Astray,Dwn,1", "track", "no track named 'Dwn'"),
    ("station,Adrift,,1,,,,,,Dale", "line", "no line named 'Dale'"),
    ("station,Torn,Down,1,,,,,,Dale", "line", "not on line 'Dale'"),
    ("station,Far,Down,20.001", "km", "20.001 km is off Down"),
    ("station,Vague,Down,soon", "km", "not a kilometre"),
    ("station,Polar,Down,1,,,,,,,,91,0", "lat", "between -90 and 90"),
    ("station,Half,Down,1,,,,,,,,10", "lon", "both lat and lon"),
    ("station,Long,Down,1,,,,,,,,,,extra", None, "more cells than the header"),
    ("tunnel,T,,19,21,,,,,Vale", "to_km", "off every track of line Vale"),
    ("track,Down,,0,5,both", "name", "already used on row 2"),
    ("track,Dot,,5,5,both", "to_km", "no length"),
    ("signal,A,Down,1,,down,controlled", "direction", "Write increasing or decreasing"),
    ("signal,B,Down,1,,both,controlled", "direction", "not one of"),
    ("signal,C,Down,1,,increasing,semaphore", "type", "not one of"),
    ("signal,D,Down,1,,increasing,controlled,,,,East", "controlled_by", "no panel named"),
    ("points,1,Down,1,1,increasing,,Loop", "to_track", "no track named 'Loop'"),
    ("points,2,Down,1,1,increasing,,Down", "to_km", "leads to where it starts"),
    ("join,J,Down,19,0,increasing,,Up", "km", "at the end of its track"),
]


@pytest.mark.parametrize(("row", "column", "cause"), BAD_ROWS)
def test_a_bad_row_is_reported_with_its_column_and_cause(row, column, cause):
    (error,) = with_rows(row).findings.errors
    assert (error.row, error.column) == (4, column)
    assert cause in error.message


def test_every_error_is_reported_at_once_in_row_order():
    errors = with_rows("\n".join(row for row, _, _ in BAD_ROWS)).findings.errors
    assert places(errors) == [(n, column) for n, (_, column, _) in enumerate(BAD_ROWS, start=4)]


def test_each_bad_cell_of_one_row_is_reported():
    errors = with_rows("signal,S,Down,soon,,up").findings.errors
    assert sorted(places(errors)) == [(4, "direction"), (4, "km"), (4, "type")]


def test_rows_that_refer_to_a_bad_row_are_not_blamed_for_it():
    sheet = with_rows("track,Loop,,0,soon,both\nstation,Elm,Loop,1")
    assert places(sheet.findings.errors) == [(4, "to_km")]


def test_a_signals_name_is_unique_only_on_its_own_track():
    rows = ["Down,1,,increasing", "Up,1,,decreasing", "Down,2,,increasing"]
    sheet = with_rows("\n".join(f"signal,S,{row},automatic" for row in rows))
    assert places(sheet.findings.errors) == [(6, "name")]


def test_a_tonnage_row_names_two_signals():
    errors = with_rows("tonnage,S,Down,,,,,,,,T").findings.errors
    assert places(errors) == [(4, "name"), (4, "controlled_by")]


def test_a_panel_is_in_one_control_area():
    sheet = with_rows("panel,West,Down,0,20,,,,,,North\npanel,West,Up,0,20,,,,,,South")
    assert places(sheet.findings.errors) == [(5, "controlled_by")]


@pytest.mark.parametrize(
    ("rows", "place", "cause"),
    [
        ("station,Elm,Down,1\nstation,Elm,Down,2", (5, "name"), "already used"),
        ("station,Elm,Down,1,2.5", (4, "to_km"), "no use for to_km"),
        ("signal,S,Down,1,,decreasing,controlled", (4, "direction"), "against its traffic"),
        ("panel,West,Down,0,20,,,,,,North", (3, "name"), "on no panel"),
        ("track,Loop,,0,5,both,,,,vale.", (4, "line"), "looks like 'Vale'"),
    ],
)
def test_what_is_odd_but_usable_is_a_warning(rows, place, cause):
    findings = with_rows(rows).findings
    assert (findings.errors, places(findings.warnings)) == ([], [place])
    assert cause in findings.warnings[0].message


def test_an_unknown_column_warns_and_a_repeated_one_is_an_error():
    findings = read("kind,name,km,to_km,direction,notes,km\ntrack,A,0,1,both,hello,0").findings
    assert (places(findings.warnings), places(findings.errors)) == ([(1, "notes")], [(1, "km")])


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (b"", "empty"),
        (HEADER.encode(), "no track row"),
        (b"a,b\n1,2", "No header row"),
        (b"PK\x03\x04", "workbook is damaged"),
        (b"kind,name\x00", "NUL bytes"),
        (b"kind,name\n\x81", "Line 2 is not UTF-8 text (byte 0x81)"),
        (b"\xef\xbb\xbfkind,name\n\xf4", "Line 2 is not UTF-8 text (byte 0xF4)"),
        (b'kind,name\ntrack,"Down', "unclosed quotation mark"),
    ],
)
def test_a_file_that_is_no_sheet_says_why(data, cause):
    (error,) = read_sheet(data).findings.errors
    assert cause in error.message


def test_a_file_may_be_as_large_as_the_limit_and_no_larger(monkeypatch):
    data = EVERY_KIND.encode()
    monkeypatch.setattr(table, "MAX_BYTES", len(data))
    assert not read_sheet(data).findings.errors
    assert "larger than the limit" in read_sheet(data + b"\n").findings.errors[0].message


def test_a_sheet_may_have_as_many_rows_as_the_limit_and_no_more(monkeypatch):
    monkeypatch.setattr(table, "MAX_ROWS", 3)
    assert not with_rows("station,A,Up,1").findings.errors
    (error,) = with_rows("station,A,Up,1\nstation,B,Up,2").findings.errors
    assert "limit of 3 rows" in error.message


@given(st.integers(0, len(EVERY_KIND)), st.text(',;"\n\r-+.0 é', max_size=4))
def test_a_damaged_sheet_has_errors_or_reads_back_as_it_is_written(at, noise):
    sheet = read(EVERY_KIND[:at] + noise + EVERY_KIND[at + 1 :])
    assert sheet.findings.errors or set(read(write_sheet(sheet.assets)).assets) == set(sheet.assets)


def test_a_written_sheet_holds_the_same_network():
    assets = read(EVERY_KIND).assets
    assert set(read(write_sheet(assets)).assets) == set(assets)


def test_the_written_order_does_not_depend_on_the_order_read():
    assets = read(EVERY_KIND).assets
    assert write_sheet(random.Random(1).sample(assets, len(assets))) == write_sheet(assets)


def test_a_name_that_a_spreadsheet_would_run_is_written_behind_a_quote():
    assert "access_point,'=Gate," in write_sheet(read(EVERY_KIND).assets)


def test_the_real_line_is_read_whole():
    sheet = read_sheet(shared_file("data/sncf-930000.csv").read_bytes())
    assert sheet.findings.errors == []
    counts = {"track": 2, "signal": 507, "tunnel": 31, "station": 69, "level_crossing": 14}
    assert sheet.counts == counts
