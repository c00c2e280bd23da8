"""A step is declared once. Its form, its API description and its manual entry come from that."""

from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cache
from itertools import count
from typing import TYPE_CHECKING, Any, TypeVar, cast

from django_fsm import RETURN_VALUE, transition

from authorities.models import Authority
from authorities.states import State
from authorities.workflow.checks import Check
from authorities.workflow.fields import Field
from authorities.workflow.orders import Command
from authorities.workflow.parties import Party
from people.models import User

# Steps that procedures share are mixins. Each is only ever mixed into an Authority.
if TYPE_CHECKING:
    SharedSteps = Authority
else:
    SharedSteps = object

Method = TypeVar("Method", bound=Callable[..., Any])
Guard = Callable[[Authority], None]
Checks = Sequence[Check] | Callable[[Authority, Command], Sequence[Check]]
# For a shared step that each procedure's own sheet numbers: the procedure must adapt it.
ITS_OWN_RULE = ""
_declared = count()


@dataclass(frozen=True)
class Subject:
    """One of several things that a step can be taken for: a placement, a worker, a direction."""

    values: Mapping[str, Any] = field(default_factory=dict)
    title: str = ""
    note: str = ""
    # How some of the step's fields are put for this subject. None leaves one off the page.
    asks: Mapping[str, Field | None] = field(default_factory=dict)


def always(authority: Authority) -> bool:
    return True


def never(authority: Authority) -> bool:
    return False


@dataclass(frozen=True)
class Step:
    name: str
    method: str
    rule: str
    title: str
    parties: tuple[Party, ...]
    sources: tuple[State, ...]
    targets: tuple[State, ...]
    check_lists: tuple[Checks, ...]
    fields: Sequence[Field] = ()
    subjects: Callable[[Authority], Iterable[Subject]] = lambda authority: [Subject()]
    # Narrows a shared step's states to those where this procedure has it.
    limit_sources: Callable[[type[Authority]], Collection[State]] = lambda procedure: (
        procedure.states
    )
    # Raises 403: the person is the right party, and still may not.
    permission: Callable[[Authority, User], None] | None = None
    # For a step that each of several people takes once: the user names that still have to.
    owed_by: Callable[[Authority], Collection[str]] | None = None
    # Raise 409: it is the right state, but not the moment.
    conditions: Sequence[Guard] = ()
    # Raise 422: something else must be done first.
    prerequisites: Sequence[Guard] = ()
    # Whether it is what the authority is waiting for, and not merely something that may be done.
    due: Callable[[Authority], bool] = always
    # Things that people may try to change with it, and that its rule forbids.
    fixed: Sequence[str] = ()
    locks_track: bool = False
    # Relayed by voice, it needs the release code (GEN.9).
    gives_up_protection: bool = False
    # Whether the desk's own step needs the release code too.
    asks_code: Callable[[Authority], bool] = never
    # A procedure's own rule about the fields that it has added.
    extra_rule: Callable[[Authority, Command], None] | None = None
    can_be_relayed: bool = True
    # Why an auditor should look at it, if they should.
    flag: Callable[[Authority], str | None] = lambda authority: None
    # Nothing but the right party is asked of it: no version, no side, no exact fields.
    is_emergency: bool = False
    order: int = field(default_factory=lambda: next(_declared))

    def checks(self, authority: Authority, command: Command) -> list[Check]:
        lists = (one(authority, command) if callable(one) else one for one in self.check_lists)
        return [check for checks in lists for check in checks]


@dataclass(frozen=True)
class Adapt:
    """How a procedure's own form of a shared step differs. Checks, needs and fields are added."""

    rule: str = ""
    source: tuple[State, ...] = ()
    checks: Checks = ()
    prerequisites: Sequence[Guard] = ()
    fields: Sequence[Field] = ()
    subjects: Callable[[Authority], Iterable[Subject]] | None = None
    extra_rule: Callable[[Authority, Command], None] | None = None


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
    checks: Checks = (),
    **more: Any,
) -> Callable[[Method], Method]:
    """Make a method a django-fsm transition. With several targets, it returns the one reached.

    `name` lets one command have several forms, for different parties or states. `more` is any
    other member of Step.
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
            check_lists=(checks,),
            **more,
        )
        moves: dict[str, Any] = {"source": list(declared.sources), "custom": {"step": declared}}
        if target:
            moves["target"] = RETURN_VALUE(*target) if isinstance(target, tuple) else target
        return cast(Method, transition(field="state", **moves)(method))

    return declare


def effect(source: Iterable[State], target: State) -> Callable[[Method], Method]:
    """A transition that is nobody's step: something done to another record brings it about."""
    return cast(Callable[[Method], Method], transition("state", source=list(source), target=target))


@cache
def steps_of(procedure: type[Authority]) -> list[Step]:
    """In the order of the rule sheet: the procedure's own rules, then the general ones."""
    transitions = procedure().get_all_state_transitions()  # type: ignore[attr-defined]
    declared = {t.custom["step"].method: t.custom["step"] for t in transitions if t.custom}
    steps = [step for step in (_adapted(procedure, s) for s in declared.values()) if step.sources]
    return sorted(steps, key=lambda s: (s.rule.startswith("GEN"), _rule_number(s.rule), s.order))


@cache
def steps_from(procedure: type[Authority], state: str) -> list[Step]:
    return [step for step in steps_of(procedure) if state in step.sources]


def rule_of(authority: Authority, method: str) -> str:
    return next(step.rule for step in steps_of(type(authority)) if step.method == method)


def _rule_number(rule: str) -> tuple[bool, int]:
    """The joint occupancy rules come after the workflow's."""
    number = rule.rpartition(".")[2]
    return number.startswith("J"), int(number.lstrip("WJ"))


def _adapted(procedure: type[Authority], step: Step) -> Step:
    adapt = procedure.adapts.get(step.method, Adapt())
    if not (adapt.rule or step.rule):
        raise TypeError(f"{procedure.rulebook} gives no rule for the step {step.method}.")
    allowed = set(adapt.source or step.limit_sources(procedure)) & set(step.sources)
    return replace(
        step,
        rule=adapt.rule or step.rule,
        sources=tuple(state for state in procedure.states if state in allowed),
        check_lists=(*step.check_lists, adapt.checks),
        prerequisites=(*step.prerequisites, *adapt.prerequisites),
        fields=(*step.fields, *adapt.fields),
        subjects=adapt.subjects or step.subjects,
        extra_rule=adapt.extra_rule,
    )
