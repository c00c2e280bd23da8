"""The planner and the checker, held against each other on generated railways."""

from collections import Counter

import pytest

from network.assets import Kind
from tests.protection.builder import railway
from tests.protection.checker.properties import (
    PROPERTIES,
    case_of,
    required,
)
from tests.protection.checker.railways import PROCEDURES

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
