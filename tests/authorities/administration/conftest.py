import pytest

from tests.authorities.administration.office import Office


@pytest.fixture
def office(line):
    return Office(line)
