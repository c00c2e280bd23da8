import pytest

from tests.support.fork import Fork


@pytest.fixture(params=["increasing", "decreasing"])
def fork_way(db, request):
    return request.param


@pytest.fixture
def fork(fork_way):
    return Fork(fork_way).staffed()
