"""A query whose SQL is written once. Writing it afresh took a third of a live page's time.

Only the SQL is kept: every call asks the database.
"""

from collections.abc import Callable
from copy import copy
from dataclasses import dataclass
from functools import cached_property
from inspect import signature
from types import SimpleNamespace
from typing import Any, Generic, TypeVar

from django.db import DEFAULT_DB_ALIAS, connections
from django.db.models import Model, QuerySet
from django.db.models.expressions import RawSQL
from django.db.models.query import ModelIterable

_Model = TypeVar("_Model", bound=Model)


@dataclass(frozen=True)
class _Blank:
    place: int


def each_of(blank: RawSQL, kind: str) -> RawSQL:
    """For `__in`, where the value will be a list of this PostgreSQL type."""
    return RawSQL(f"SELECT unnest(%s::{kind}[])", blank.params)


class Compiled(Generic[_Model]):
    """Decorates a function that builds a queryset. It is run once, with a blank for each
    argument, so it must not read the clock or branch on them."""

    def __init__(self, build: Callable[..., QuerySet[_Model]]) -> None:
        self._build = build

    @cached_property
    def _written(self) -> tuple[Any, str, tuple[Any, ...]]:
        blanks = [RawSQL("%s", [_Blank(n)]) for n in range(len(signature(self._build).parameters))]
        compiler = self._build(*blanks).query.get_compiler(DEFAULT_DB_ALIAS)
        return compiler, *compiler.as_sql()

    def __call__(self, *values: object) -> list[_Model]:
        shared, sql, fixed = self._written
        filled = [values[one.place] if isinstance(one, _Blank) else one for one in fixed]
        # Django's own code runs it and makes the models, on this thread's connection.
        compiler = copy(shared)
        compiler.connection, compiler.as_sql = connections[DEFAULT_DB_ALIAS], lambda: (sql, filled)
        query = SimpleNamespace(get_compiler=lambda using: compiler)
        found: Any = SimpleNamespace(db=DEFAULT_DB_ALIAS, query=query, _known_related_objects={})
        return list(ModelIterable(found))

    def first(self, *values: object) -> _Model | None:
        return next(iter(self(*values)), None)
