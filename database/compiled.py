"""Querysets whose SQL is compiled once by Django, and planned once on each connection.

No result is cached: every call asks the database. This leans on Django's internals, so with
`FAST_QUERIES` off, each call builds and runs an ordinary queryset instead.
"""

from collections.abc import Callable
from inspect import signature
from typing import Any, Generic, TypeVar

from django.conf import settings
from django.db import DEFAULT_DB_ALIAS
from django.db.models import Model, QuerySet
from django.db.models.expressions import RawSQL
from django.db.models.query import get_related_populators
from django.utils.functional import cached_property

from database.prepared import rows_of

_Model = TypeVar("_Model", bound=Model)


def each_of(blank: Any, kind: str) -> Any:
    """For `__in`, where the argument is a list of this PostgreSQL type."""
    if not isinstance(blank, RawSQL):
        return blank
    return RawSQL(f"SELECT unnest({blank.sql}::{kind}[])", [])


class _Written:
    """A query's SQL, and what Django needs to turn its rows into models."""

    def __init__(self, found: QuerySet[Any]) -> None:
        compiler: Any = found.query.get_compiler(DEFAULT_DB_ALIAS)
        self.sql: str = compiler.connection.ops.compose_sql(*compiler.as_sql())
        self.compiler, select, about = compiler, compiler.select, compiler.klass_info
        self.converters = compiler.get_converters([one[0] for one in select])
        self.kind, own = about["model"], about["select_fields"]
        self.own = slice(own[0], own[-1] + 1)
        self.names = [one[0].target.attname for one in select[self.own]]
        self.related = get_related_populators(about, select, DEFAULT_DB_ALIAS)  # type: ignore[call-arg]

    def model_of(self, row: list[Any]) -> Any:
        model = self.kind.from_db(DEFAULT_DB_ALIAS, self.names, row[self.own])
        for related in self.related:
            related.populate(row, model)
        for name, column in self.compiler.annotation_col_map.items():
            setattr(model, name, row[column])
        return model


class Compiled(Generic[_Model]):
    """Decorates a function that builds a queryset. The function may be run only once, with a
    placeholder for each argument, so it must not read the clock or branch on its arguments."""

    def __init__(self, build: Callable[..., QuerySet[_Model]]) -> None:
        self._build = build

    @cached_property
    def _written(self) -> _Written:
        blanks = [RawSQL(f"${n + 1}", []) for n in range(len(signature(self._build).parameters))]
        return _Written(self._build(*blanks))

    def __call__(self, *values: object) -> list[_Model]:
        if not settings.FAST_QUERIES:
            return list(self._build(*values))
        written = self._written
        rows = written.compiler.apply_converters(rows_of(written.sql, *values), written.converters)
        return list(map(written.model_of, rows))

    def first(self, *values: object) -> _Model | None:
        return next(iter(self(*values)), None)
