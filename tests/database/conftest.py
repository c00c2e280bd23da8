import pytest


@pytest.fixture(params=["fast", "plain"])
def each_mode(request, settings):
    settings.FAST_QUERIES = request.param == "fast"
