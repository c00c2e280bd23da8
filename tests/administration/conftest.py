import pytest

from tests.administration.office import Office


@pytest.fixture
def office(line):
    return Office(line)
