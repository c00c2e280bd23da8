"""Export then import changes nothing, and no exported cell can run."""

import csv
import io
import json
import re
from dataclasses import replace

import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from network.assets import Asset, Direction, Kind
from network.export import as_csv, as_geojson, as_xlsx, template
from network.formats import read_network_file
from network.names import read_name, write_name
from tests.shared import shared_file

NAMES = [
    *("=1+1", "+A", "-B", "@SUM(1)", "'quoted", "'=x", "a;=1+1", 'b;"=2', "c;'", "\uff1d1"),
    *("007", "10.0", "1-Mar", "Mar-12", "2026-03-01", "1.2E+05", "#N/A", "TRUE", "=" * 100),
]
AWKWARD = [
    Asset(Kind.TRACK, "=T", "=T", -1500, 9000, Direction.BOTH, line="-L"),
    *(Asset(Kind.STATION, name, "=T", -250, -250) for name in NAMES),
    Asset(Kind.STATION, "Exact", "=T", 1, 1, lat=-33.123456789012345, lon=1e-7),
]


def imported(data):
    sheet = read_network_file(data)
    assert sheet.findings.errors == []
    return sheet.assets


@pytest.mark.parametrize("export", [as_csv, as_xlsx])
@pytest.mark.parametrize("assets", [template(), AWKWARD], ids=["template", "awkward"])
def test_export_then_import_changes_nothing(export, assets):
    assert set(imported(export(assets))) == set(assets)


@pytest.mark.parametrize("export", [as_csv, as_xlsx])
@pytest.mark.parametrize(
    "name",
    [
        *("sncf-930000.csv", "eidsvoll.railml", "osrd-small-infra.json"),
        *("simple-example-railml-2.4.xml", "simple-example-railml-3.2.xml"),
    ],
)
def test_a_real_network_survives_export(export, name):
    assets = imported(shared_file(f"data/{name}").read_bytes())
    assert as_csv(imported(export(assets))) == as_csv(assets)


@settings(derandomize=True, deadline=None)
@given(st.text("=+-@';\" a1#", min_size=1, max_size=8))
def test_any_name_survives_being_guarded(text):
    name = " ".join(text.split()) or "a"
    assert read_name(write_name(name)) == name


@pytest.mark.parametrize("delimiter", ",;")
def test_no_cell_of_a_csv_starts_a_formula_however_it_is_split(delimiter):
    rows = csv.reader(io.StringIO(as_csv(AWKWARD).decode("utf-8-sig")), delimiter=delimiter)
    starting = [cell for row in rows for cell in row if cell.startswith(("=", "+", "-", "@"))]
    assert [cell for cell in starting if not re.fullmatch(r"-[0-9.]+", cell)] == []


def test_a_workbook_holds_only_text_and_numbers():
    sheet = openpyxl.load_workbook(io.BytesIO(as_xlsx(AWKWARD))).active
    assert {cell.data_type for row in sheet.iter_rows() for cell in row} == {"s", "n"}
    assert (sheet["B2"].value, sheet["D2"].value) == ("'=T", -1.5)


def test_the_template_has_every_kind_and_nothing_to_warn_of():
    sheet = read_network_file(as_csv(template()))
    assert (set(sheet.counts), sheet.findings.warnings) == (set(Kind), [])


def test_geojson_has_a_point_for_each_placed_thing_and_a_line_for_its_track():
    features = json.loads(as_geojson(template()))["features"]
    shapes = {feature["properties"]["name"]: feature["geometry"] for feature in features}
    assert list(shapes) == ["Down Main", "D7", "D12", "Linnet"]
    assert shapes["D7"] == {"type": "Point", "coordinates": [140.074, -31.5]}
    assert shapes["Down Main"]["coordinates"] == [[140.074, -31.5], [140.127, -31.5]]
    assert features[1]["properties"]["km"] == 7.0


def test_geojson_needs_coordinates():
    with pytest.raises(ValueError, match="lat and lon"):
        as_geojson([replace(asset, lat=None, lon=None) for asset in template()])
