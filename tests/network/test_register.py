"""A railway's own asset register, and what one version changes from another."""

from datetime import date
from io import BytesIO

import pytest
from hypothesis import given
from hypothesis import strategies as st
from openpyxl import Workbook

from network.comparing import differences
from network.register import LEAVE_OUT, open_register, read_register
from network.sheet import read_sheet
from tests.shared import shared_file

REGISTER = """Asset list, by depot
Code;Voie;PK;Sens;No
STOP;A;1+200;C;10
BOARD;A;1+300;C;11
STOP;Siding;0+100;C;12
STOP;A;2+000;B;=13
STOP;A;3+000;D;10
GARE;A;4+000;;
"""
MAPPING = {
    "columns": {"what": "Code", "track": "Voie", "km": "PK", "direction": "Sens", "name": "No"},
    "unit": "km",
    "line": "L",
    "whats": {"STOP": "signal: controlled", "BOARD": LEAVE_OUT, "GARE": "station"},
    "directions": {"C": "increasing", "D": "decreasing", "B": "both"},
    "tracks": {"A": {"km": "0", "to_km": "9", "direction": "both"}, "Siding": None},
}


def read(text=REGISTER, **changes):
    return read_register(text.encode(), MAPPING | changes)


def test_each_row_becomes_assets_or_is_counted_as_left_out():
    sheet = read()
    assert sheet.findings.errors == []
    assert [(a.name, a.m, a.direction) for a in sheet.assets[1:]] == [
        ("10", 1200, "increasing"),
        ("=13", 2000, "increasing"),
        ("=13 (2)", 2000, "decreasing"),
        ("10 (2)", 3000, "decreasing"),
        ("GARE 4+000", 4000, "both"),
    ]
    left_out = [w.message for w in sheet.findings.warnings if w.kind == "left_out"]
    assert [message.split(": ")[1] for message in left_out] == [
        "1 of the type 'BOARD'.",
        "1 on the track 'Siding'.",
    ]


@pytest.mark.parametrize(
    ("row", "column"),
    [
        ("NEW;A;5+000;C;1", "Code"),
        ("STOP;B;5+000;C;1", "Voie"),
        ("STOP;A;5+000;X;1", "Sens"),
        ("STOP;A;99+000;C;1", "PK"),
        ("STOP;A;soon;C;1", "PK"),
    ],
)
def test_an_error_names_the_registers_own_row_and_column(row, column):
    assert [(e.row, e.column) for e in read(REGISTER + row).findings.errors] == [(9, column)]


@pytest.mark.parametrize(
    ("unit", "cell", "m"),
    [
        ("metres", "1250", 1250),
        ("km with a decimal comma", "1,250", 1250),
        ("km", "1,250", None),
        ("km with a decimal comma", "1.250", None),
        ("metres", "1,250", None),
        ("metres", "1e3", None),
    ],
)
def test_a_position_is_read_only_in_the_unit_that_was_stated(unit, cell, m):
    sheet = read(f"Code;Voie;PK;Sens;No\nSTOP;A;{cell};C;1", unit=unit)
    assert [asset.m for asset in sheet.assets[1:]] == [m] * bool(m)
    assert bool(sheet.findings.errors) != bool(m)


def test_a_saved_mapping_for_other_columns_is_refused():
    assert "'Voie'" in read(REGISTER.replace("Voie", "Track")).findings.errors[0].message


@given(at=st.integers(0, len(REGISTER)), noise=st.binary(max_size=12), cut=st.integers(0, 20))
def test_a_damaged_register_ends_in_a_network_or_an_error(at, noise, cut):
    data = REGISTER.encode()
    sheet = read_register(data[:at] + noise + data[at + cut :], MAPPING)
    assert sheet.assets or sheet.findings.errors


def test_the_real_register_gives_the_real_sheets_signals_and_accounts_for_every_row():
    data = shared_file("data/sncf-930000-signals-raw.csv").read_bytes()
    rows = [row for _, row in open_register(data).rows]
    ways = {"V1": "increasing", "V2": "decreasing"}
    mapping = MAPPING | {
        "columns": {
            "what": "type_if",
            "track": "nom_voie",
            "km": "pk",
            "direction": "sens",
            "name": "idreseau",
        },
        "whats": {row["type_if"]: LEAVE_OUT for row in rows}
        | {"CARRE": "signal: controlled", "S": "signal: automatic"},
        "tracks": {row["nom_voie"]: None for row in rows}
        | {t: {"km": "0", "to_km": "259", "direction": way} for t, way in ways.items()},
    }
    sheet, known = (
        read_register(data, mapping),
        read_sheet(shared_file("data/sncf-930000.csv").read_bytes()),
    )

    def signals(of):
        return sorted((a.track, a.m, a.direction, a.type) for a in of.assets if a.kind == "signal")

    assert signals(sheet) == signals(known)
    left_out = [w.message for w in sheet.findings.warnings if w.kind == "left_out"]
    assert (
        sum(int(message.split(": ")[1].split()[0]) for message in left_out) + 507
        == len(rows)
        == 1987
    )


def test_differences_are_additions_removals_and_changes():
    old, new = read(), read(REGISTER.replace("1+200", "1+250").replace("GARE;A;4", "GARE;A;5"))
    assert [(d.how, d.name, d.detail) for d in differences(old.assets, new.assets)] == [
        ("changed", "10", "km was 1.200, and is 1.250"),
        ("added", "GARE 5+000", "at 5.000 km"),
        ("removed", "GARE 4+000", "at 4.000 km"),
    ]


def test_a_name_that_a_workbook_turned_into_a_date_is_an_error():
    book, file = Workbook(), BytesIO()
    book.active.append(["Code", "Voie", "PK", "Sens", "No"])
    book.active.append(["STOP", "A", 1.2, "C", date(2030, 3, 1)])
    book.save(file)
    errors = read_register(file.getvalue(), MAPPING).findings.errors
    assert [(error.row, error.column, "date" in error.message) for error in errors] == [
        (2, "No", True)
    ]
