"""A statement that PostgreSQL plans once on each connection, and is then sent only its values.

Django's own cursor quotes every value into the text, which was a third of a step's time.
"""

from collections.abc import Sequence
from functools import cache
from typing import Any

from django.core.exceptions import ObjectDoesNotExist
from django.db import DEFAULT_DB_ALIAS, connections
from django.db.models import Field, Model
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
    database: Any = connections[DEFAULT_DB_ALIAS]
    database.close_if_health_check_failed()
    if database.connection is None:
        database.ensure_connection()
    # A cursor that keeps to one statement need not find out again how to read its columns.
    cursors: dict[str, _Preparing] = vars(database).setdefault("preparing", {})
    cursor = cursors.get(sql)
    if cursor is None or cursor.connection is not database.connection:
        cursor = cursors[sql] = _Preparing(database.connection)
    # So wrapped, it raises Django's errors, and is counted and logged like any other query.
    database._prepare_cursor(cursor).execute(sql, values)
    return cursor.fetchall() if cursor.rownumber is not None else []


def update(model: Model) -> None:
    """Every column of a row that is already stored, as `save` writes them, but with no signals."""
    sql, fields = _update_of(type(model))
    database = connections[DEFAULT_DB_ALIAS]
    values = [one.get_db_prep_save(one.pre_save(model, False), database) for one in fields]
    if not rows_of(sql, model.pk, *values):
        raise ObjectDoesNotExist(f"{model} is no longer stored.")


@cache
def _update_of(kind: type[Model]) -> tuple[str, Sequence["Field[Any, Any]"]]:
    table, key = kind._meta.db_table, kind._meta.pk.column
    fields = [one for one in kind._meta.concrete_fields if not one.primary_key]
    columns = ", ".join(f'"{one.column}" = ${n}' for n, one in enumerate(fields, 2))
    return f'UPDATE "{table}" SET {columns} WHERE "{key}" = $1 RETURNING 1', fields
