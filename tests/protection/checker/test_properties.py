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
    case_of,
    required,
)
from tests.protection.checker.railways import PROCEDURES
from tests.protection.test_worked_plans import shared_railway

SEEDS = range(60)


def test_the_generated_railways_are_lawful_and_most_requests_give_plans():
    planned = [case for seed in SEEDS for one in PROCEDURES if (case := case_of(seed, one)).plan]
    counts = Counter(case.asked["procedure"] for case in planned)
    assert min(counts[procedure] for procedure in PROCEDURES) > 0.7 * len(SEEDS)
    assert len({way["method"] for case in planned for way in case.plan["approaches"]}) == 11
    assert sum(len(required(case)) for case in planned) > len(planned)
    kinds = {asset.kind for case in planned for asset in case.assets}
    assert kinds >= {Kind.POINTS, Kind.JOIN, Kind.CROSSING, Kind.BUFFER_STOP, Kind.YARD}
    for case in planned[::25]:
        assert railway(*case.assets).tracks == case.railway.tracks


@pytest.mark.parametrize("procedure", PROCEDURES)
@pytest.mark.parametrize("seed", SEEDS)
def test_of_every_plan(seed, procedure):
    """One case to a test, so that each is quick enough to be tried against mutants."""
    case = case_of(seed, procedure)
    complaints = {holds.__name__: holds(case) for holds in PROPERTIES if case.plan}
    assert {name: found for name, found in complaints.items() if found} == {}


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
