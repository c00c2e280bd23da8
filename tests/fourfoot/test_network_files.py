"""`fourfoot network check` and `convert`."""

import json

import pytest
from click.testing import CliRunner

from fourfoot.cli import main

HEADER = "kind,name,track,km,to_km,direction,notes\n"
GOOD = HEADER + "station,Côte,Main,2+500\ntrack,Main,,0,9,both\n"
BAD = GOOD + "station,Elm,Main,soon\nstation,Oak,Spur,1\n"


@pytest.fixture
def run(tmp_path):
    def run(command, text, *options):
        path = tmp_path / "vale.csv"
        path.write_text(text, encoding="utf-8")
        arguments = ["network", command, str(path), *options]
        return CliRunner().invoke(main, arguments, catch_exceptions=False)

    return run


def test_check_counts_a_good_sheet_and_warns_on_standard_error(run):
    result = run("check", GOOD)
    assert result.exit_code == 0
    assert result.stdout.split() == ["1", "track", "1", "station", "No", "errors."]
    assert result.stderr.startswith("Warning: row 1, column notes:")


def test_check_as_json_gives_counts_errors_and_warnings(run):
    result = run("check", GOOD, "--json")
    report = json.loads(result.stdout)
    assert (result.exit_code, list(report)) == (0, ["counts", "errors", "warnings"])
    assert (report["counts"], report["errors"]) == ({"track": 1, "station": 1}, [])
    assert [(w["row"], w["column"]) for w in report["warnings"]] == [(1, "notes")]


def test_check_as_json_still_reports_on_a_bad_sheet(run):
    result = run("check", BAD, "--json")
    errors = json.loads(result.stdout)["errors"]
    assert result.exit_code == 2
    assert [(error["row"], error["column"]) for error in errors] == [(4, "km"), (5, "track")]


@pytest.mark.parametrize("command", ["check", "convert"])
def test_a_bad_sheet_is_exit_2_with_every_error(run, command):
    result = run(command, BAD)
    assert (result.exit_code, result.stdout) == (2, "")
    assert "row 4, column km: 'soon' is not a kilometre" in result.stderr
    assert "row 5, column track: There is no track named 'Spur'" in result.stderr


@pytest.mark.parametrize("command", ["check", "convert"])
@pytest.mark.parametrize(("name", "cause"), [("absent", "No such file"), (".", "Is a directory")])
def test_a_file_that_cannot_be_opened_is_exit_2(tmp_path, command, name, cause):
    arguments = ["network", command, str(tmp_path / name)]
    result = CliRunner().invoke(main, arguments, catch_exceptions=False)
    assert result.exit_code == 2
    assert cause in result.stderr


def test_convert_writes_tracks_first_and_leaves_its_own_output_unchanged(run):
    converted = run("convert", GOOD).stdout
    assert converted.splitlines()[1:] == [
        "track,Main,,0.000,9.000,both,,,,,,,",
        "station,Côte,Main,2.500,,,,,,,,,",
    ]
    assert run("convert", converted).stdout == converted


def test_warnings_are_grouped_by_kind_and_complete_as_json(run):
    text = GOOD + "station,Côte,Main,3\n" * 5 + "track,Far,,0,90,both\n"
    said = run("check", text).stderr
    assert "Warning: repeated name, 5 times:" in said
    assert (said.count("already used"), "and 2 more" in said, "no signal" in said) == (
        3,
        True,
        True,
    )
    kinds = [w["kind"] for w in json.loads(run("check", text, "--json").stdout)["warnings"]]
    assert kinds == ["unknown_column", *["repeated_name"] * 5, "no_signal"]


@pytest.mark.parametrize(
    ("name", "options", "start"),
    [("a.csv", [], b"\xef\xbb\xbfkind"), ("a.XLSX", [], b"PK"), ("a.csv", ["--to", "xlsx"], b"PK")],
)
def test_convert_writes_a_file_that_is_read_by_its_content(run, tmp_path, name, options, start):
    out = tmp_path / name
    assert run("convert", GOOD, "--out", str(out), *options).stdout == ""
    assert out.read_bytes().startswith(start)
    again = CliRunner().invoke(main, ["network", "convert", str(out)], catch_exceptions=False)
    assert again.stdout == run("convert", GOOD).stdout


def test_convert_writes_geojson(run):
    text = "kind,name,km,to_km,direction,lat,lon\ntrack,Main,0,9,both,43.3,5.4\n"
    (feature,) = json.loads(run("convert", text, "--to", "geojson").stdout)["features"]
    assert feature["geometry"]["coordinates"] == [5.4, 43.3]


@pytest.mark.parametrize(
    ("options", "cause"), [(["--to", "geojson"], "lat and lon"), (["--out", "."], "Cannot write")]
)
def test_what_cannot_be_written_is_exit_2(run, options, cause):
    result = run("convert", GOOD, *options)
    assert (result.exit_code, result.stdout, cause in result.stderr) == (2, "", True)
