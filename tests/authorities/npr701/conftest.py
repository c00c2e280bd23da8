import pytest

from tests.authorities.npr701.valley import Valley


@pytest.fixture
def line(db):
    return Valley().staffed()
