"""The planner and the checker, held against each other on generated railways and a real line."""

from collections import Counter

import pytest

from network.assets import Kind
from protection.checker import check_plan
from protection.document import draft_document
from protection.plan import PlanRefusedError
from tests.protection.builder import railway, site
from tests.protection.checker.properties import (
    PROPERTIES,
    cases,
    required,
)
from tests.protection.checker.railways import PROCEDURES
from tests.protection.test_worked_plans import shared_railway

SEEDS = range(60)


@pytest.fixture(scope="module")
def planned():
    return [case for seed in SEEDS for case in cases(seed) if case.plan]


def test_the_generated_railways_are_lawful_and_most_requests_give_plans(planned):
    counts = Counter(case.asked["procedure"] for case in planned)
    assert min(counts[procedure] for procedure in PROCEDURES) > 0.7 * len(SEEDS)
    assert len({way["method"] for case in planned for way in case.plan["approaches"]}) == 11
    assert sum(len(required(case)) for case in planned) > len(planned)
    kinds = {asset.kind for case in planned for asset in case.assets}
    assert kinds >= {Kind.POINTS, Kind.JOIN, Kind.CROSSING, Kind.BUFFER_STOP, Kind.YARD}
    for case in planned[::25]:
        assert railway(*case.assets).tracks == case.railway.tracks


@pytest.mark.parametrize("holds", PROPERTIES, ids=lambda holds: holds.__name__)
def test_of_every_plan(planned, holds):
    complaints = {(case.seed, case.asked["procedure"]): holds(case) for case in planned}
    assert {case: found for case, found in complaints.items() if found} == {}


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
