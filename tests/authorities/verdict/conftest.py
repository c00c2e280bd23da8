import pytest

from tests.support.fork import Fork


@pytest.fixture(params=["increasing", "decreasing"])
def fork(db, request):
    return Fork(request.param).staffed()
