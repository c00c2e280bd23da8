"""The fictional line and its first job, for any test that asks for them."""

import pytest

from tests.support.line import AnprLine, Line


@pytest.fixture
def line(db):
    return Line().staffed()


@pytest.fixture
def job(line):
    """Requested, and protected by the controlled signal D10 with its inner Handsignaller."""
    return line.job()


@pytest.fixture
def wide_job(line):
    """Protected from the West panel, in the Central area, with its work on East, in Outer."""
    return line.job("Down", "50.2", "50.4", ["D49", "D59"])


@pytest.fixture
def anpr_line(db):
    return AnprLine().staffed()
