"""A position that may be in another unit is refused by every reader, never read as kilometres."""

import io
import json

import openpyxl
import pytest

from network.formats import read_network_file
from network.kilometres import OtherUnitError, parse_km
from network.register import UNITS, read_register

WORDS = [
    *("ch", "chn", "chain", "chains", "chainage", "c.h", "sta", "stn", "station"),
    *("mp", "m.p", "m p", "mm", "mi", "ml", "mile", "miles", "milepost", "mile post", "mileage"),
    *("mtr", "mtrs", "metre", "metres", "meter", "meters", "hm"),
    *("yd", "yds", "yard", "yards", "ft", "feet", "foot"),
]
KM, DECIMAL_COMMA, METRES = UNITS


@pytest.mark.parametrize("word", WORDS)
def test_a_word_for_a_unit_is_refused_however_it_is_written(word):
    for letters in (word, word.upper(), word.title()):
        for gap in ("", " ", ".", ". ", ": ", "-", "\N{NO-BREAK SPACE}"):
            for number in ("8400", "8.4", "8,4", "8+400", "8.4 km"):
                with pytest.raises(OtherUnitError):
                    parse_km(f"{letters}{gap}{number}")
        with pytest.raises(OtherUnitError):
            parse_km(f"8.4 {letters}")


@pytest.mark.parametrize(
    "written",
    [
        "M8400",
        "m8400",
        "M84",
        "M8400.0",
        "M 8.4",
        "Y840",
        "F840",
        "C84",
        "X8400",
        "8400m",
        "8m 4ch",
    ],
)
def test_a_letter_that_may_be_a_unit_is_refused(written):
    with pytest.raises(OtherUnitError):
        parse_km(written)


@pytest.mark.parametrize(
    ("written", "metres"),
    [
        *(("M317.0", 317_000), ("m317.0", 317_000), ("M317+250", 317_250), ("C8.4", 8400)),
        *(("M317km", 317_000), ("M 317.0 km", 317_000), ("M1317.0km", 1_317_000)),
        *(("NW 8.4", 8400), ("MAC317.0", 317_000), ("T1200.5", 1_200_500), ("B84", 84_000)),
        *(("km 1200", 1_200_000), ("KP8.4", 8400), ("PK 8+400", 8400), ("K8+400", 8400)),
    ],
)
def test_a_lines_own_prefix_and_words_for_kilometres_are_read(written, metres):
    assert parse_km(written) == metres


def test_the_refusal_names_the_value_the_cause_and_the_fix():
    with pytest.raises(OtherUnitError) as refused:
        parse_km("MP 8.4")
    assert str(refused.value) == (
        "'MP 8.4' may be in miles, and positions are in kilometres. Convert it if need be, and "
        "write the kilometres alone, as 12.345 or 12+345."
    )


def only_error(sheet):
    (error,) = sheet.findings.errors
    return error


def test_a_sheet_names_the_row_and_the_column():
    text = "kind,name,track,km,to_km,direction\ntrack,Coast,,0,Ch 9000,both\n"
    error = only_error(read_network_file(text.encode()))
    assert (error.row, error.column, error.kind) == (2, "to_km", "bad_cell")
    assert "'Ch 9000' may be in metres" in error.message


def workbook(rows, **formats):
    book, file = openpyxl.Workbook(), io.BytesIO()
    for row in rows:
        book.active.append(row)
    for place, format_ in formats.items():
        book.active[place].number_format = format_
    book.save(file)
    return file.getvalue()


def sheet_with(to_km, **formats):
    rows = [["kind", "name", "km", "to_km", "direction"], ["track", 7, 0, to_km, "both"]]
    return read_network_file(workbook(rows, **formats))


@pytest.mark.parametrize(
    ("value", "format_", "said"),
    [
        (8400, '"CH"0', "'CH8400' may be in metres"),
        (8400, r"\C\H\ 0", "'CH 8400' may be in metres"),
        (8400, "[$CH-409]0", "'CH8400' may be in metres"),
        (8400, '"CH"0"+"000', "'CH8+400' may be in metres"),
        (8.4, '[Blue]"MP "0.0;"MP "-0.0', "'MP 8.4' may be in miles"),
        (8.4, 'General" miles"', "'8.4 miles' may be in miles"),
        (8400, '#,##0" m"', "'8400 m' may be in miles or metres"),
        (8400, '0"+"00', "shows another number"),
        (8400, "0.000,", "shows another number"),
        (8400, r"0\.000", "shows another number"),
    ],
)
def test_a_number_format_that_shows_another_unit_is_refused(value, format_, said):
    error = only_error(sheet_with(value, D2=format_))
    assert (error.row, error.column) == (2, "to_km")
    assert said in error.message
    assert "number format" in error.message


@pytest.mark.parametrize(
    ("value", "format_"),
    [
        *((8.4, '0.000" km"'), (8.4, '"M"0.0'), (8400, '"PK "0"+"000'), (8400, '0"+"000')),
        *((8.4, "#,##0.000_);[Red](#,##0.000)"), (8.4, r"#\ ##0.000"), (8.4, "@")),
    ],
)
def test_a_number_format_in_kilometres_is_read(value, format_):
    sheet = sheet_with(value, D2=format_, B2='"ST"0')
    assert sheet.findings.errors == []
    assert [(track.name, track.to_m) for track in sheet.assets] == [("7", 8400)]


def register_with(position, unit, format_="General"):
    mapping = {
        "columns": {"what": "Type", "track": "Road", "km": "At"},
        "unit": unit,
        "line": "",
        "whats": {"Halt": "station"},
        "directions": {},
        "tracks": {"Coast": {"km": "0", "to_km": "9000", "direction": "both"}},
    }
    rows = [["Type", "Road", "At"], ["Halt", "Coast", position]]
    return read_register(workbook(rows, C2=format_), mapping)


@pytest.mark.parametrize(
    ("position", "unit", "format_", "said"),
    [
        ("CH8400", KM, "@", "'CH8400' may be in metres"),
        ("MP 8,4", DECIMAL_COMMA, "@", "'MP 8,4' may be in miles"),
        (8.4, KM, '"MP "0.0', "'MP 8.4' may be in miles"),
        ("CH8400", METRES, "@", "'CH8400' is not a plain number"),
        ("NE840", METRES, "@", "'NE840' is not a plain number"),
        (8400, METRES, '0" ft"', "shows '8400 ft'"),
        (84, METRES, '0" km"', "shows '84 km'"),
    ],
)
def test_a_register_refuses_what_is_not_in_its_mappings_unit(position, unit, format_, said):
    error = only_error(register_with(position, unit, format_))
    assert (error.row, error.column) == (2, "At")
    assert said in error.message


@pytest.mark.parametrize("format_", ["General", '0" m"', '"CH"0', '0.000," km"'])
def test_a_register_in_metres_may_say_so_in_its_number_format(format_):
    sheet = register_with(8400, METRES, format_)
    assert sheet.findings.errors == []
    assert sheet.assets[-1].m == 8400


def test_railjson_is_refused_for_a_kp_in_another_unit():
    stop = {"id": "end", "track": "T", "position": 0, "extensions": {"sncf": {"kp": "MP 8.4"}}}
    file = {"version": "3.4", "track_sections": [{"id": "T", "length": 90}], "buffer_stops": [stop]}
    sheet = read_network_file(json.dumps(file).encode())
    assert sheet.assets == []
    assert "'end' has a kp that cannot be read. 'MP 8.4' may be in miles" in str(only_error(sheet))
