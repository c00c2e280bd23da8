import pytest

from tests.support.valley import Valley


@pytest.fixture
def line(db):
    return Valley().staffed()
