"""A real PostgreSQL for the tests that ask for a database, and repeatable generated tests."""

import pytest
from django.db import connection, connections, transaction
from hypothesis import HealthCheck, settings

from fourfoot.runtime import config
from fourfoot.runtime.lease import lease

pytest_plugins = ["tests.support.fixtures", "tests.support.labels"]

settings.register_profile(
    "fourfoot",
    derandomize=True,
    max_examples=50,
    database=None,
    deadline=None,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("fourfoot")

DATA = config.data_folder()


@pytest.fixture(scope="session")
def django_db_modify_db_settings():
    """pytest-django asks for this just before it creates the test database."""
    operations = type(connection.ops)
    flush = operations.execute_sql_flush

    def flush_past_triggers(self, statements):
        # The record refuses TRUNCATE. SET LOCAL lifts that for this one transaction.
        with transaction.atomic(using=self.connection.alias):
            flush(self, ["SET LOCAL session_replication_role = replica", *statements])

    with lease(DATA, durable=False), pytest.MonkeyPatch.context() as patch:
        patch.setattr(operations, "execute_sql_flush", flush_past_triggers)
        yield
        connections.close_all()


@pytest.fixture(scope="session")
def django_db_keepdb():
    """The whole folder is deleted, and DROP DATABASE would wait on threads' open connections."""
    return True


@pytest.fixture
def own_keys(settings, tmp_path):
    """The database is rolled back after each test, so the keys and files must go with it."""
    settings.RECORD_KEYS, settings.EXTRACTS = tmp_path / "keys", tmp_path / "extracts"
