"""The worked cases and a real line, both read in place."""

import json
from collections import Counter

from network.assets import Kind, Span
from network.kilometres import parse_km
from network.railway import Railway
from network.sheet import read_sheet
from protection.document import placements_of, plan_document
from protection.movements import allowed_movements, cards
from protection.plan import Item, PlanRefusedError
from protection.request import PROCEDURES
from tests.protection.builder import methods, only, request, site
from tests.shared import shared_file


def shared_railway(name):
    sheet = read_sheet(shared_file(name).read_bytes())
    assert not sheet.findings.errors
    return Railway(name, sheet.assets)


def by_id(name):
    lines = shared_file(name).read_text(encoding="utf-8").splitlines()
    return {line["id"]: line for line in map(json.loads, lines)}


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


def test_work_anywhere_on_the_real_line_is_planned_or_refused_by_a_rule():
    railway, outcomes = shared_railway("data/sncf-930000.csv"), Counter()
    for name, track in railway.tracks.items():
        for m in range(track.m, track.to_m - 150, 370):
            try:
                plan = plan_document(railway, request(worksites=[site(m, m + 150, name)]))
            except PlanRefusedError as refusal:
                is_near_an_end = min(m - track.m, track.to_m - m) < 4000
                outcomes[refusal.rule, is_near_an_end] += 1
                continue
            outcomes.update(methods(plan))
            check_against_the_line(railway, plan, track, Span(name, m, m + 150))
    refusals = {outcome for outcome in outcomes if isinstance(outcome, tuple)}
    assert refusals == {("GEN.P7", True)}
    assert outcomes["signal_inner"] + outcomes["signal_outer"] > 1000


def check_against_the_line(railway, plan, track, worksite):
    way, inner = track.direction, only(plan, Item.INNER)
    distance_m = (worksite.end_toward(way.opposite) - parse_km(inner["km"])) * way.sign
    near_m, far_m = (21, 499) if methods(plan) == ["two_signals"] else (500, 1000)
    assert near_m <= distance_m <= far_m
    for placement in placements_of(plan):
        m = parse_km(placement["km"])
        there = railway.on(Span(track.name, m, m), Kind.SIGNAL)
        assert placement["signal"] in (None, *(s.name for s in there if s.direction is way))
    for movement in allowed_movements(plan, way):
        assert len(cards(plan, way, movement)) == plan["people_needed"]
