import pytest

from tests.support.ore_line import OreLine


@pytest.fixture
def line(db):
    return OreLine("Ore").staffed()


@pytest.fixture
def job(line):
    """Requested, with its Stop Sign at the controlled signal E10."""
    return line.job()


@pytest.fixture
def working(job):
    return job.until("working")
