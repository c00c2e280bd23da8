import pytest


@pytest.fixture(autouse=True)
def _own_keys(own_keys):
    pass
