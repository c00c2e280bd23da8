import pytest

from tests.authorities.npr701.valley import Valley
from tests.authorities.npr720.reports import reported


@pytest.fixture
def line(db):
    return Valley().staffed()


@pytest.fixture
def report(line):
    """A disabled train on the Down, behind the controlled signal D10."""
    return reported(line)
