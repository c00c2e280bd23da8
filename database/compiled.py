"""A query that Django writes once, and that PostgreSQL plans once on each connection. Doing both
afresh took nearly half of a live page's time. No answer is kept: every call asks the database.
"""

from collections.abc import Callable
from copy import copy
from functools import cached_property
from inspect import signature
from itertools import count
from types import SimpleNamespace
from typing import Any, Generic, TypeVar
from weakref import WeakSet

from django.db import DEFAULT_DB_ALIAS, connections
from django.db.models import Model, QuerySet
from django.db.models.expressions import RawSQL
from django.db.models.query import ModelIterable

_Model = TypeVar("_Model", bound=Model)
_numbers = count()


def each_of(blank: RawSQL, kind: str) -> RawSQL:
    """For `__in`, where the value will be a list of this PostgreSQL type."""
    return RawSQL(f"SELECT unnest({blank.sql}::{kind}[])", [])


class Compiled(Generic[_Model]):
    """Decorates a function that builds a queryset. It is run once, with a blank for each
    argument, so it must not read the clock or branch on them."""

    def __init__(self, build: Callable[..., QuerySet[_Model]]) -> None:
        self._build, self._name = build, f"compiled_{next(_numbers)}"
        self._prepared_on: WeakSet[Any] = WeakSet()

    @cached_property
    def _written(self) -> tuple[Any, str]:
        blanks = [RawSQL(f"${n + 1}", []) for n in range(len(signature(self._build).parameters))]
        compiler = self._build(*blanks).query.get_compiler(DEFAULT_DB_ALIAS)
        return compiler, compiler.connection.ops.compose_sql(*compiler.as_sql())

    def __call__(self, *values: object) -> list[_Model]:
        (shared, query), connection = self._written, connections[DEFAULT_DB_ALIAS]
        # Asking for a cursor is what makes Django replace a connection that has died.
        with connection.cursor(), connection.wrap_database_errors:
            if connection.connection not in self._prepared_on:
                # A rollback does not undo this.
                connection.connection.execute(f"PREPARE {self._name} AS {query}")
                self._prepared_on.add(connection.connection)
        sql = f"EXECUTE {self._name}" + f"({', '.join(['%s'] * len(values))})" * bool(values)
        # Django's own code runs it and makes the models, on this thread's connection.
        compiler = copy(shared)
        compiler.connection, compiler.as_sql = connection, lambda: (sql, values)
        giving = SimpleNamespace(get_compiler=lambda using: compiler)
        found: Any = SimpleNamespace(db=DEFAULT_DB_ALIAS, query=giving, _known_related_objects={})
        return list(ModelIterable(found))

    def first(self, *values: object) -> _Model | None:
        return next(iter(self(*values)), None)
