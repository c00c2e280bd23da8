import pytest

from tests.support.reports import reported
from tests.support.valley import Valley


@pytest.fixture
def line(db):
    return Valley().staffed()


@pytest.fixture
def report(line):
    """A disabled train on the Down, behind the controlled signal D10."""
    return reported(line)
