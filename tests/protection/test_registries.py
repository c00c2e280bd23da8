"""A procedure is known only to its own modules and to the two registries."""

import ast
import json
import re
from dataclasses import asdict
from pathlib import Path

import pytest

import protection
from protection.checker import UnreadablePlanError, check_plan
from protection.checker.procedures import CHECKS
from protection.document import draft_document, placements_of
from protection.movements import MovementRefusedError, allowed_movements, cards, standing_card
from protection.plan import Item, PlanRefusedError
from protection.procedures import RULES
from protection.request import PROCEDURES
from protection.schematic import draw
from tests.protection.builder import MAIN, plan_on, railway, refusal_on, request
from tests.protection.checker.properties import case_of

SOURCE = Path(protection.__file__).parent


def test_the_planner_and_the_checker_list_the_same_procedures():
    assert tuple(RULES) == tuple(CHECKS) == PROCEDURES


def test_no_module_but_the_registries_holds_a_procedures_id():
    holders = {
        path.relative_to(SOURCE).as_posix()
        for path in SOURCE.rglob("*.py")
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8")))
        if isinstance(node, ast.Constant) and str(node.value).lower() in PROCEDURES
    }
    # NP04's title is spelt as its id is.
    assert holders - {"procedures/np04.py"} == {
        "procedures/__init__.py",
        "checker/procedures/__init__.py",
    }


@pytest.mark.parametrize("unknown", ["anpr799", ["npr702"]])
def test_a_request_for_an_unknown_procedure_is_refused(unknown):
    assert refusal_on(MAIN, procedure=unknown).field == "procedure"
    with pytest.raises(UnreadablePlanError, match="procedure must be one of"):
        check_plan(railway(MAIN), request(procedure=unknown), plan_on(MAIN))


def test_a_plan_of_an_unknown_procedure_gives_no_card_and_no_drawing():
    plan = json.loads(json.dumps(plan_on(MAIN)).replace('"npr702"', '"anpr799"'))
    for use in (
        lambda: standing_card(placements_of(plan)[0]),
        lambda: allowed_movements(plan, "increasing"),
        lambda: allowed_movements(plan, "decreasing"),
        lambda: draw(railway(MAIN), plan),
    ):
        with pytest.raises(KeyError, match="anpr799"):
            use()


def renamed(text):
    """ANPR 702 as ANPR 799: its id, its title, its class and every rule id."""
    return re.sub(r"(?i)(anpr ?)702", r"\g<1>799", text)


@pytest.fixture
def copy_of_anpr702(monkeypatch):
    for registry, folder in ((RULES, "procedures"), (CHECKS, "checker/procedures")):
        module = {"__name__": "anpr799"}
        exec(renamed((SOURCE / folder / "anpr702.py").read_text(encoding="utf-8")), module)
        monkeypatch.setitem(registry, "anpr799", module["Anpr799"])


def cards_for(plan, way):
    try:
        return [cards(plan, way, movement) for movement in allowed_movements(plan, way)]
    except MovementRefusedError as refusal:
        return [refusal.rule, refusal.message]


def everything_about(line, asked):
    """The plan, its verdict with and without each placement, its cards and its drawing."""
    try:
        plan = draft_document(line, asked)
    except PlanRefusedError as refusal:
        return json.dumps([refusal.rule, refusal.message])
    placements = placements_of(plan)
    assert check_plan(line, asked, plan) == []
    verdicts = [
        check_plan(line, asked, {"other_placements": [p for p in placements if p is not gone]})
        for gone in placements[:4]
    ]
    standing = [standing_card(p) for p in placements if Item(p["item"]).is_person]
    moving = [cards_for(plan, way) for way in ("increasing", "decreasing")]
    return json.dumps([plan, verdicts, standing, moving, draw(line, plan)], default=asdict)


def test_a_copy_of_anpr702_plans_checks_draws_and_gives_cards_as_it_does(copy_of_anpr702):
    seen = ""
    for case in (case_of(seed, "anpr702") for seed in range(30)):
        original = everything_about(case.railway, case.asked)
        copy = everything_about(case.railway, {**case.asked, "procedure": "anpr799"})
        assert copy == renamed(original)
        seen += copy
    for sign in ("staff hut", "ANPR799.W6", "ANPR799.T", "ANPR799.P7", "ANPR799.P9"):
        assert sign in seen
