"""Procedures are found by their id in one way, and no code branches on an id."""

import ast
from pathlib import Path

import pytest

from authorities.models import Authority, procedure_for
from protection.request import PROCEDURES
from tests.released.surface import source_files

IDS = {*PROCEDURES}
CONSTANTS = {"NOTICE", "REPORT", "TOA"}


def names_an_id(node):
    return any(
        (isinstance(one, ast.Constant) and one.value in IDS)
        or (isinstance(one, ast.Name) and one.id in CONSTANTS)
        for one in (node, *getattr(node, "elts", ()))
    )


def comparisons_with_an_id(source):
    compared = (node for node in ast.walk(ast.parse(source)) if isinstance(node, ast.Compare))
    return [ast.unparse(c) for c in compared if any(map(names_an_id, (c.left, *c.comparators)))]


def test_no_code_compares_anything_with_a_procedures_id():
    assert comparisons_with_an_id("a == 'np04' or b in (REPORT, c)") != []
    found = {
        name: comparisons_with_an_id(path.read_text())
        for name, path in source_files()
        # Its people must know the procedures for themselves, and may not ask the product.
        if not name.startswith("fourfoot.simulation.physical.")
    }
    assert {name: compared for name, compared in found.items() if compared} == {}


def test_no_template_or_script_names_a_procedures_id():
    root = Path(__file__).parents[3]
    files = [*(root / "templates").rglob("*.*"), *(root / "static").glob("*.js")]
    assert len(files) > 50
    assert [path.name for path in files if any(code in path.read_text() for code in IDS)] == []


def test_each_procedure_of_the_planner_has_a_workflow():
    assert {one.planned_as for one in Authority.PROCEDURES.values()} == IDS


def test_an_unknown_id_raises():
    with pytest.raises(KeyError, match="No procedure has the id 'npr999'"):
        procedure_for("npr999")


def test_an_id_cannot_be_taken_twice():
    with pytest.raises(TypeError, match="Npr702 already has the id 'npr702'"):

        class Second(Authority):
            code = "npr702"


def test_each_procedure_that_holds_track_names_its_rule_for_facing_a_track_vehicle():
    rules = {one.code: one.facing_rule for one in Authority.PROCEDURES.values() if one.is_booking}
    assert rules.items() >= {("npr701", "NPR701.J4"), ("np04", "NPR701.J5")}
