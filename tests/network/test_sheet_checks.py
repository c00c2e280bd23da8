"""Checks on how the track is laid out."""

import pytest

from network.findings import grouped
from tests.network.sheets import with_rows

LOOP = "track,Loop,,0,1,both\n"
ONWARD = "track,Onward,,20.030,25,increasing,,,,Vale\n"


def kinds(findings):
    return [finding.kind for finding in findings]


@pytest.mark.parametrize(
    "row",
    [
        "points,1,Down,5,0,increasing,,Spur",
        "points,1,Down,5,2,increasing,,Loop",
        "points,1,Down,5,1,increasing,,Loop",
        "join,J,Down,20,0,increasing,,Loop,decreasing",
    ],
)
def test_points_to_nowhere_are_an_error(row):
    assert kinds(with_rows(LOOP + row).findings.errors) == ["points_to_nowhere"]


def test_points_may_lead_to_an_end_that_runs_on():
    rows = "points,1,Down,5,1,increasing,,Loop\njoin,J,Loop,1,6,increasing,,Up"
    assert with_rows(LOOP + rows).findings.errors == []


@pytest.mark.parametrize(
    ("rows", "kind", "cause"),
    [
        ("track,Onward,,20.005,25,both", "ends_nearly_meet", "Onward starts at 20.005"),
        (ONWARD, "ends_nearly_meet", "ends at 20.000 km and Onward starts at 20.030"),
        (LOOP + "points,1,Down,5,0.004,increasing,,Loop", "ends_nearly_meet", "runs on 4 m"),
        ("panel,P,,0,8,,,,,Vale,A\npanel,P,,9,20,,,,,Vale,A", "no_panel", "8.000 to 9.000 km"),
        ("track,Far,,0,20.001,both", "no_signal", "Far 0.000 to 20.001 km"),
        ("track,Far,,0,30,both\nsignal,S,Far,15,,increasing,other", "no_signal", "to 30.000"),
    ],
)
def test_a_doubtful_layout_is_a_warning_of_its_own_kind(rows, kind, cause):
    findings = with_rows(rows).findings
    groups = grouped(findings.warnings)
    assert (findings.errors, list(groups)) == ([], [kind])
    assert cause in groups[kind][0].message


@pytest.mark.parametrize(
    "rows",
    [
        ONWARD + "join,J,Down,20,20.030,increasing,,Onward",
        ONWARD + "buffer_stop,B,Onward,20.030",
        "track,Onward,,20.051,25,both,,,,Vale",
        "track,Onward,,20.030,25,both,,,,Dale",
        "track,Far,,0,30,both\nsignal,S,Far,15,,increasing,automatic",
        "panel,P,,0,8,,,,,Vale,A\npanel,Q,Up,8,20,,,,,,A\npanel,Q,Down,7,20,,,,,,A",
    ],
)
def test_a_sound_layout_has_no_findings(rows):
    findings = with_rows(rows).findings
    assert (findings.errors, findings.warnings) == ([], [])
