"""The worked cases, read in place."""

from protection.checker import check_plan
from tests.protection.worked_cases import by_id, shared_railway


def shown_plans():
    requests = by_id("cases/requests.jsonl")
    for id_, case in by_id("cases/plans.jsonl").items():
        if case["ok"]:
            fields = ("item", "track", "km", "track_signals")
            placements = [dict(zip(fields, row, strict=True)) for row in case["placements"]]
            warnings = [{"code": code} for code in case["warnings"]]
            yield requests[id_], {"other_placements": placements, "warnings": warnings}


def test_every_worked_plan_is_accepted():
    railway = shared_railway("cases/network.csv")
    verdicts = {asked["id"]: check_plan(railway, asked, plan) for asked, plan in shown_plans()}
    assert len(verdicts) > 30
    assert {id_: breaches for id_, breaches in verdicts.items() if breaches} == {}


def test_no_worked_plan_can_spare_a_placement_or_a_warning():
    railway = shared_railway("cases/network.csv")
    for asked, plan in shown_plans():
        for field, listed in plan.items():
            for gone in listed:
                less = {**plan, field: [other for other in listed if other is not gone]}
                assert check_plan(railway, asked, less), (asked["id"], gone)
