import pytest

from tests.authorities.line import Line


@pytest.fixture
def line(db):
    return Line().staffed()


@pytest.fixture
def job(line):
    """Requested, and protected by the controlled signal D10 with its inner Handsignaller."""
    return line.job()
