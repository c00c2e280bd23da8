"""Work all along a real line, under every procedure. Slow: it makes over 25,000 plans."""

from collections import Counter

import pytest

from network.assets import Kind, Span
from network.kilometres import parse_km
from protection.checker import check_plan
from protection.document import draft_document, placements_of, plan_document
from protection.movements import allowed_movements, cards
from protection.plan import Item, PlanRefusedError
from protection.request import PROCEDURES
from tests.protection.builder import methods, only, request, site
from tests.protection.worked_cases import shared_railway


@pytest.mark.parametrize("procedure", PROCEDURES)
def test_work_every_100_m_of_the_real_line_gives_a_checked_plan_or_a_ruled_refusal(procedure):
    line, outcomes = shared_railway("data/sncf-930000.csv"), Counter()
    for name, track in line.tracks.items():
        for m in range(track.m, track.to_m, 100):
            asked = {"procedure": procedure, "worksites": [site(m, m + 100, name)]}
            try:
                assert check_plan(line, asked, draft_document(line, asked)) == [], asked
                outcomes["planned"] += 1
            except PlanRefusedError as refusal:
                outcomes[refusal.rule] += 1
    assert set(outcomes) == {"planned", "GEN.P7"}
    assert outcomes["planned"] > 5000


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
