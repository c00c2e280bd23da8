"""Prepared statements: PostgreSQL plans each once on a connection, and is then sent only values.

This leans on Django's internals, so with `FAST_QUERIES` off, Django's own cursor and ORM are
used instead.
"""

import re
from collections.abc import Sequence
from functools import cache
from typing import Any

from django.conf import settings
from django.core.exceptions import ObjectDoesNotExist
from django.db import DEFAULT_DB_ALIAS, connections
from django.db.models import Field, Model, QuerySet
from psycopg import RawCursor


class _Preparing(RawCursor[Any]):
    def execute(self, query: Any, params: Any = None, **_: Any) -> "_Preparing":
        # Django turns preparing off, and it stays off for Django's own queries.
        self.connection.prepare_threshold = 0
        try:
            return super().execute(query, params)
        finally:
            self.connection.prepare_threshold = None


def rows_of(sql: str, *values: object) -> list[tuple[Any, ...]]:
    """`sql` is a constant, with $1 for the first value. It runs in Django's own transaction."""
    if not settings.FAST_QUERIES:
        return _plain_rows_of(sql, values)
    database: Any = connections[DEFAULT_DB_ALIAS]
    database.close_if_health_check_failed()
    if database.connection is None:
        database.ensure_connection()
    # One cursor for each statement, so that psycopg works out its column types only once.
    cursors: dict[str, _Preparing] = vars(database).setdefault("preparing", {})
    cursor = cursors.get(sql)
    if cursor is None or cursor.connection is not database.connection:
        cursor = cursors[sql] = _Preparing(database.connection)
    # Wrapped by Django, it raises Django's errors, and is counted and logged like any other query.
    database._prepare_cursor(cursor).execute(sql, values)
    return cursor.fetchall() if cursor.rownumber is not None else []


def _plain_rows_of(sql: str, values: Sequence[Any]) -> list[tuple[Any, ...]]:
    named = re.sub(r"\$(\d+)", r"%(\1)s", sql.replace("%", "%%"))
    with connections[DEFAULT_DB_ALIAS].cursor() as cursor:
        cursor.execute(named, {str(n): value for n, value in enumerate(values, 1)})
        return cursor.fetchall() if cursor.description else []


def update(model: Model) -> None:
    """Write every column of a row that is already stored. No signal is sent."""
    kind, database = type(model), connections[DEFAULT_DB_ALIAS]
    sql, fields = _update_of(kind)
    values = {one: one.pre_save(model, False) for one in fields}
    if settings.FAST_QUERIES:
        prepared = (one.get_db_prep_save(value, database) for one, value in values.items())
        count = len(rows_of(sql, model.pk, *prepared))
    else:
        row: QuerySet[Model] = QuerySet(kind).filter(pk=model.pk)
        count = row.update(**{one.attname: value for one, value in values.items()})
    if not count:
        raise ObjectDoesNotExist(f"{model} is no longer stored.")


@cache
def _update_of(kind: type[Model]) -> tuple[str, Sequence["Field[Any, Any]"]]:
    table, key = kind._meta.db_table, kind._meta.pk.column
    fields = [one for one in kind._meta.concrete_fields if not one.primary_key]
    columns = ", ".join(f'"{one.column}" = ${n}' for n, one in enumerate(fields, 2))
    return f'UPDATE "{table}" SET {columns} WHERE "{key}" = $1 RETURNING 1', fields
