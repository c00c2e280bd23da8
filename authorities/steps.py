"""A step is declared once. Its form, its API description and its manual entry come from that."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache
from itertools import count
from typing import TYPE_CHECKING, Any, TypeVar, cast

from django_fsm import RETURN_VALUE, transition

from authorities.checks import Check
from authorities.fields import Field
from authorities.models import Authority
from authorities.parties import Party
from authorities.states import State
from people.models import User

# Steps that procedures share are mixins. Each is only ever mixed into an Authority.
if TYPE_CHECKING:
    SharedSteps = Authority
else:
    SharedSteps = object

Method = TypeVar("Method", bound=Callable[..., Any])
Guard = Callable[[Authority], None]
_declared = count()


@dataclass(frozen=True)
class Subject:
    """One of several things that a step can be taken for: a placement, a worker, a direction."""

    values: Mapping[str, Any] = field(default_factory=dict)
    title: str = ""
    note: str = ""
    # How a page should put some of the step's fields for this subject. None leaves one out.
    asks: Mapping[str, Field | None] = field(default_factory=dict)


@dataclass(frozen=True)
class Step:
    name: str
    method: str
    rule: str
    title: str
    parties: tuple[Party, ...]
    sources: tuple[State, ...]
    targets: tuple[State, ...]
    fields: tuple[Field, ...]
    checks: Callable[[Authority, Mapping[str, Any]], Sequence[Check]]
    subjects: Callable[[Authority], Iterable[Subject]]
    # Raises 403: the person is the right party, and still may not.
    barred: Callable[[Authority, User], None] | None
    # Raise 409: it is the right state, but not the moment.
    when: tuple[Guard, ...]
    # Raise 422: something else must be done first.
    needs: tuple[Guard, ...]
    # Whether it is what the authority is waiting for, and not merely something that may be done.
    is_due: Callable[[Authority], bool]
    locks_track: bool
    order: int = field(default_factory=lambda: next(_declared))


def always(authority: Authority) -> bool:
    return True


def never(authority: Authority) -> bool:
    return False


def _once(authority: Authority) -> list[Subject]:
    return [Subject()]


def _several(value: Any) -> tuple[Any, ...]:
    return value if isinstance(value, tuple) else (value,)


def step(
    rule: str,
    title: str,
    *,
    by: Party | tuple[Party, ...],
    source: State | tuple[State, ...],
    target: State | tuple[State, ...] = (),
    name: str = "",
    fields: Sequence[Field] = (),
    checks: Sequence[Check] | Callable[[Authority, Mapping[str, Any]], Sequence[Check]] = (),
    subjects: Callable[[Authority], Iterable[Subject]] = _once,
    barred: Callable[[Authority, User], None] | None = None,
    when: Sequence[Guard] = (),
    needs: Sequence[Guard] = (),
    due: Callable[[Authority], bool] = always,
    locks_track: bool = False,
) -> Callable[[Method], Method]:
    """Make a method a django-fsm transition. With several targets, it returns the one reached.

    `name` lets one command have several forms, for different parties or states.
    """

    def declare(method: Method) -> Method:
        declared = Step(
            name=name or method.__name__,
            method=method.__name__,
            rule=rule,
            title=title,
            parties=_several(by),
            sources=_several(source),
            targets=_several(target),
            fields=tuple(fields),
            checks=checks if callable(checks) else lambda authority, values: checks,
            subjects=subjects,
            barred=barred,
            when=tuple(when),
            needs=tuple(needs),
            is_due=due,
            locks_track=locks_track,
        )
        moves: dict[str, Any] = {"source": list(declared.sources), "custom": {"step": declared}}
        if target:
            moves["target"] = RETURN_VALUE(*target) if isinstance(target, tuple) else target
        return cast(Method, transition(field="state", **moves)(method))

    return declare


@cache
def steps_of(procedure: type[Authority]) -> list[Step]:
    """The procedure's own steps first, then those that it shares."""
    transitions = procedure().get_all_state_transitions()  # type: ignore[attr-defined]
    steps = {t.custom["step"].method: t.custom["step"] for t in transitions}
    return sorted(steps.values(), key=lambda s: (s.method not in vars(procedure), s.order))
