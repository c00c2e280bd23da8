"""A real PostgreSQL for the tests that ask for a database, and repeatable generated tests."""

import gc
import os
import time
from pathlib import Path

import pytest
from django.conf import settings as django_settings
from django.db import connection, connections, transaction
from hypothesis import HealthCheck, settings

from fourfoot.runtime import config
from fourfoot.runtime.lease import lease
from tests import serving

pytest.register_assert_rewrite("tests.support")
pytest_plugins = ["tests.support.fixtures", "tests.support.labels", "tests.support.reuse"]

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
FAILURES = Path(__file__).resolve().parents[1] / ".data" / "test-reports" / "failures.log"
# These begin first, so that no worker is left with a long file at the end.
SLOWEST_FIRST = (
    "tests/browser/test_accessibility.py",
    "tests/browser/",
    "tests/fourfoot/",
    "tests/released/",
    "tests/authorities/procedures/",
    "tests/",
)
# `--fast` runs these, less the exceptions. None may need a browser or a server.
FAST = (
    "tests/authorities/",
    "tests/protection/",
    "tests/released/test_migrations.py",
    "tests/released/test_surface.py",
)
NOT_FAST = (
    "tests/authorities/integration/",
    "tests/authorities/notifications/",
    "tests/authorities/printing/",
    "tests/authorities/verdict/",
    "tests/authorities/views/",
    "tests/protection/test_diagram.py",
    "tests/protection/test_manual_drawings.py",
    "tests/protection/test_mimic.py",
    "tests/protection/test_real_line.py",
    "tests/protection/test_schematic.py",
)


def pytest_addoption(parser):
    parser.addoption("--fast", action="store_true", help="Run only the rules and the workflows.")
    parser.addoption(
        "--plain-queries",
        action="store_true",
        help="Run with FOURFOOT_QUERIES=plain, here and in every server that is started.",
    )
    parser.addoption(
        "--afresh",
        action="store_true",
        help="Work through all set-up in every test, and reuse none.",
    )


def pytest_configure(config):
    config.addinivalue_line("markers", "afresh: work through all set-up, and reuse none")
    if config.getoption("plain_queries"):
        # The settings were loaded before the options could be read.
        django_settings.FAST_QUERIES = False
        os.environ["FOURFOOT_QUERIES"] = serving.ALWAYS_GIVEN["FOURFOOT_QUERIES"] = "plain"


def pytest_ignore_collect(collection_path, config):
    if not config.getoption("fast") or not collection_path.match("test_*.py"):
        return None
    path = collection_path.relative_to(config.rootpath).as_posix()
    return None if path.startswith(FAST) and not path.startswith(NOT_FAST) else True


def pytest_collection_modifyitems(items):
    def turn(item):
        return next((n for n, path in enumerate(SLOWEST_FIRST) if item.nodeid.startswith(path)), 0)

    items.sort(key=turn)


def pytest_runtest_logreport(report):
    """At once, since a run that hangs or is killed writes no report."""
    if report.failed and "PYTEST_XDIST_WORKER" not in os.environ:
        FAILURES.parent.mkdir(parents=True, exist_ok=True)
        with FAILURES.open("a", encoding="utf-8", errors="replace") as log:
            log.write(f"FAILED {time.ctime()} {report.nodeid}\n{report.longreprtext}\n\n")


def pytest_collection_finish():
    """What has been imported lives to the end, so the collector need not walk it again."""
    gc.collect()
    gc.freeze()
    gc.set_threshold(20_000)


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
