"""The worked cases, read in place."""

from protection.document import placements_of, plan_document
from protection.plan import PlanRefusedError
from protection.request import PROCEDURES
from tests.protection.builder import methods
from tests.protection.worked_cases import by_id, shared_railway


def flattened(railway, asked, expected_warnings):
    try:
        plan = plan_document(railway, asked)
    except PlanRefusedError as refusal:
        return {"ok": False, "rule": refusal.rule}
    return {
        "ok": True,
        "methods": sorted(set(methods(plan))),
        # A case lists the least that must be warned of.
        "warnings": sorted({w["code"] for w in plan["warnings"]} & set(expected_warnings)),
        "placements": sorted(
            [p["item"], p["track"], p["km"], p["track_signals"]] for p in placements_of(plan)
        ),
    }


def test_every_case_gives_the_plan_shown():
    railway, shown = shared_railway("cases/network.csv"), by_id("cases/plans.jsonl")
    cases = by_id("cases/requests.jsonl").values()
    assert {case["procedure"] for case in cases} == set(PROCEDURES)
    for case in cases:
        expected = {
            k: sorted(v) if isinstance(v, list) else v for k, v in shown[case["id"]].items()
        }
        assert {
            "id": case["id"],
            **flattened(railway, case, expected.get("warnings", ())),
        } == expected
