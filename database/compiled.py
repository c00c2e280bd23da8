"""A query that Django writes once, and that PostgreSQL plans once on each connection. Doing both
afresh took nearly half of a live page's time. No answer is kept: every call asks the database.
"""

from collections.abc import Callable
from inspect import signature
from typing import Any, Generic, TypeVar

from django.db import DEFAULT_DB_ALIAS
from django.db.models import Model, QuerySet
from django.db.models.expressions import RawSQL
from django.db.models.query import get_related_populators
from django.utils.functional import cached_property

from database.prepared import rows_of

_Model = TypeVar("_Model", bound=Model)


def each_of(blank: RawSQL, kind: str) -> RawSQL:
    """For `__in`, where the value will be a list of this PostgreSQL type."""
    return RawSQL(f"SELECT unnest({blank.sql}::{kind}[])", [])


class _Written:
    """The text of a query, and all that Django works out about its rows before it reads one."""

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
    """Decorates a function that builds a queryset. It is run once, with a blank for each
    argument, so it must not read the clock or branch on them."""

    def __init__(self, build: Callable[..., QuerySet[_Model]]) -> None:
        self._build = build

    @cached_property
    def _written(self) -> _Written:
        blanks = [RawSQL(f"${n + 1}", []) for n in range(len(signature(self._build).parameters))]
        return _Written(self._build(*blanks))

    def __call__(self, *values: object) -> list[_Model]:
        written = self._written
        rows = written.compiler.apply_converters(rows_of(written.sql, *values), written.converters)
        return list(map(written.model_of, rows))

    def first(self, *values: object) -> _Model | None:
        return next(iter(self(*values)), None)
