"""Build each fixture once: a repeated piece of set-up is loaded as rows, and not worked again.

A function marked `reusable` must depend only on its arguments and the database, and change only
the database. Called again with the same arguments on the very same rows, it is skipped, and the
rows that it left the first time are put in place. Those can be up to `MOST_SECONDS` old.

Nothing is reused once a test could tell: if it patches, changes a setting, travels in time,
watches queries or commits. Any other test can ask, with the marker `afresh`.
"""

import time
from copy import deepcopy
from functools import cache, wraps

import pytest
import time_machine
from django.apps import apps
from django.core.signals import setting_changed
from django.db import connection
from django.dispatch import receiver

from authorities import throttling

MOST_SECONDS = 30
# No step reads these, and every test of the record has its own.
_HARMLESS_SETTINGS = {"RECORD_KEYS", "EXTRACTS"}


class _Store:
    is_on = False
    monkeypatch = None
    begun = 0.0
    outcomes = {}


def reusable(build):
    @wraps(build)
    def call(*args, **keywords):
        if not _may_reuse():
            return build(*args, **keywords)
        before = _dump()
        key = (build, repr((args, keywords)), before)
        if key in _Store.outcomes:
            result, after = _Store.outcomes[key]
            _load(after, before)
            return deepcopy(result)
        result = build(*args, **keywords)
        _Store.outcomes[key] = deepcopy(result), _dump()
        return result

    return call


def _may_reuse():
    if not _Store.is_on:
        return False
    # A MonkeyPatch holds nothing but what it has to undo.
    is_patched = any(vars(_Store.monkeypatch).values())
    is_watched = connection.queries_logged or connection.execute_wrappers
    return not (is_patched or is_watched or time_machine.escape_hatch.is_travelling())


@cache
def _tables():
    """Each table, and its primary key. Django's own two never change."""
    models = apps.get_models(include_auto_created=True)
    return {
        meta.db_table: ", ".join(f'"{field.column}"' for field in meta.pk_fields)
        for meta in (model._meta.concrete_model._meta for model in models)
        if meta.app_label not in ("auth", "contenttypes")
    }


def _dump():
    each = (
        f"(SELECT array_agg(one ORDER BY {key})::text FROM {table} one)"
        for table, key in _tables().items()
    )
    with connection.connection.cursor() as cursor:
        return cursor.execute(f"SELECT {', '.join(each)}").fetchone()


def _load(wanted, present):
    # As a replica, so that neither foreign keys nor the record's triggers object.
    statements, values = ["SET LOCAL session_replication_role = replica"], []
    for table, rows, old_rows in zip(_tables(), wanted, present, strict=True):
        if rows != old_rows:
            statements.append(f"DELETE FROM {table}")
            statements.append(f"INSERT INTO {table} SELECT * FROM unnest(%s::{table}[])")
            values.append(rows)
    statements.append("SET LOCAL session_replication_role = DEFAULT")
    with connection.cursor() as cursor:
        cursor.execute(";".join(statements), values)


@receiver(setting_changed)
def _stop_at_a_changed_setting(setting, **_):
    if setting not in _HARMLESS_SETTINGS:
        _Store.is_on = False


def _is_plain(request):
    """Whether the test is in a transaction that is rolled back, with no commit to be seen."""
    used, marker = set(request.fixturenames), request.node.get_closest_marker
    commits = marker("django_db") and marker("django_db").kwargs.get("transaction")
    differs = used & {"transactional_db", "django_capture_on_commit_callbacks"}
    return "db" in used and not (commits or differs or marker("afresh"))


@pytest.fixture(autouse=True)
def _reuse(request, monkeypatch):
    if time.monotonic() - _Store.begun > MOST_SECONDS:
        _Store.outcomes, _Store.begun = {}, time.monotonic()
    # Tests now share their tokens, and one test's requests must not count against the next.
    throttling._whole_at.clear()
    _Store.monkeypatch = monkeypatch
    _Store.is_on = _is_plain(request) and not request.config.getoption("afresh")
    yield
    _Store.is_on = False
