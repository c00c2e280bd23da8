"""Stages: the small state machines that run inside an authority's state.

Lifting blocking, for example, goes from requested to agreed to lifted while the authority stays
`working`. The stage reached is stored as a string in `progress`.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import StrEnum
from typing import Any

from authorities.exceptions import ConflictError
from authorities.models import Authority

# None is the stage before the first and after the last, when nothing is stored.
OneOrMore = StrEnum | None | tuple[StrEnum | None, ...]


@dataclass(frozen=True, eq=False)
class StageKey:
    """One of those machines: its stages, and where in `progress` the current one is stored."""

    title: str
    path: tuple[str | int, ...]
    stages: type[StrEnum]
    # For each stage, what to tell someone whose step needs a different one.
    refusals: Mapping[StrEnum | None, str] = field(default_factory=dict)
    # For the manual: anything other than its own steps that moves it.
    note: str = ""
    # The rule that a refusal names, where that is not each step's own.
    rule: str = ""

    @property
    def any_stage(self) -> tuple[StrEnum | None, ...]:
        return (None, *self.stages)

    def get(self, authority: Authority) -> StrEnum | None:
        stored = self._parent(authority).get(self.path[-1])
        return None if stored is None else self.stages(stored)

    def set(self, authority: Authority, stage: StrEnum | None) -> None:
        if stage is None:
            self._parent(authority).pop(self.path[-1], None)
        else:
            self._parent(authority)[self.path[-1]] = stage.value

    def refusal(self, authority: Authority, rule: str) -> ConflictError:
        return ConflictError(self.rule or rule, self.refusals[self.get(authority)])

    def _parent(self, authority: Authority) -> Any:
        parent: Any = authority.progress
        try:
            for part in self.path[:-1]:
                parent = parent[part]
        except LookupError:
            return {}
        return parent


@dataclass(frozen=True)
class Stage:
    """For `@step(stage=...)`: the step is refused unless at `source`, and then moves to `target`.

    With no target, the stage stays. With several, the step's own code sets one of them.
    """

    key: StageKey
    source: OneOrMore
    target: OneOrMore = ()

    def __post_init__(self) -> None:
        for stage in (*self.sources, *self.targets):
            if stage is not None and not isinstance(stage, self.key.stages):
                raise TypeError(f"{stage!r} is not a stage of {self.key.title!r}.")

    @property
    def sources(self) -> tuple[StrEnum | None, ...]:
        return self.source if isinstance(self.source, tuple) else (self.source,)

    @property
    def targets(self) -> tuple[StrEnum | None, ...]:
        return self.target if isinstance(self.target, tuple) else (self.target,)

    def require(self, authority: Authority, rule: str) -> None:
        if self.key.get(authority) not in self.sources:
            raise self.key.refusal(authority, rule)

    def advance(self, authority: Authority) -> None:
        if len(self.targets) == 1:
            self.key.set(authority, self.targets[0])
        if (reached := self.key.get(authority)) not in (self.targets or self.sources):
            raise TypeError(f"The step left {self.key.title!r} at {reached}, which is undeclared.")
