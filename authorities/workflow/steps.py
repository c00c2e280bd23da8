"""The `@step` decorator. A step's form, API description and manual entry all come from it."""

from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cache, partial, wraps
from itertools import count
from typing import TYPE_CHECKING, Any, TypedDict, TypeVar, Unpack, cast

from django.db.models.signals import class_prepared
from django.dispatch import receiver
from django_fsm import RETURN_VALUE, transition

from authorities.models import Authority
from authorities.states import State
from authorities.workflow.checks import Check
from authorities.workflow.fields import Field
from authorities.workflow.orders import Command
from authorities.workflow.parties import Party
from authorities.workflow.stages import Stage
from people.models import User

# The base of a mixin of steps. Type checkers are told that it will be mixed into an Authority.
if TYPE_CHECKING:
    SharedSteps = Authority
else:
    SharedSteps = object

Method = TypeVar("Method", bound=Callable[..., Any])
Guard = Callable[[Authority], None]
Checks = Sequence[Check] | Callable[[Authority, Command], Sequence[Check]]
# In place of a rule id, for a shared step that each procedure numbers for itself.
ITS_OWN_RULE = ""
_declared = count()


@dataclass(frozen=True)
class Subject:
    """One of several things that a step can be taken for: a placement, a worker, a direction."""

    values: Mapping[str, Any] = field(default_factory=dict)
    title: str = ""
    note: str = ""
    # Fields that are worded differently for this subject. None leaves a field off the page.
    asks: Mapping[str, Field | None] = field(default_factory=dict)


def always(authority: Authority) -> bool:
    return True


def once_placing(procedure: type[Authority]) -> set[State]:
    """For `limit_sources`: the states in which someone may be on the track."""
    return set(procedure.states) - set(procedure.before_placing)


def never(authority: Authority) -> bool:
    return False


class StepOptions(TypedDict, total=False):
    """The optional keywords of `@step`. `Step` says what each means, and has its default."""

    fields: Sequence[Field]
    subjects: Callable[[Authority], Iterable[Subject]]
    limit_sources: Callable[[type[Authority]], Collection[State]]
    permission: Callable[[Authority, User], None]
    owed_by: Callable[[Authority], Collection[str]]
    conditions: Sequence[Guard]
    prerequisites: Sequence[Guard]
    due: Callable[[Authority], bool]
    fixed: Sequence[str]
    locks_track: bool
    gives_up_protection: bool
    asks_code: Callable[[Authority], bool]
    extra_rule: Callable[[Authority, Command], None]
    can_be_relayed: bool
    flag: Callable[[Authority], str | None]
    is_emergency: bool
    states_a_fact: bool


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
    # Narrows a shared step's source states to those in which this procedure has the step.
    limit_sources: Callable[[type[Authority]], Collection[State]] = lambda kind: kind.states
    # Raises 403 if this person may not take the step, though they are the right party.
    permission: Callable[[Authority, User], None] | None = None
    # For a step that each of several people takes once: the user names that still have to.
    owed_by: Callable[[Authority], Collection[str]] | None = None
    # Each raises 409 if the step does not apply just now. It is then not offered.
    conditions: Sequence[Guard] = ()
    # Each raises 422 if something else must be done first. A page shows the reason.
    prerequisites: Sequence[Guard] = ()
    # Whether the authority is waiting for this step, as opposed to merely allowing it.
    due: Callable[[Authority], bool] = always
    # Names of fields that people may try to send, and that the step's rule forbids changing.
    fixed: Sequence[str] = ()
    locks_track: bool = False
    # If so, relaying it by voice needs the release code (GEN.9).
    gives_up_protection: bool = False
    # Whether the desk needs the release code even for its own step.
    asks_code: Callable[[Authority], bool] = never
    # Runs just before the step's own code: a procedure's rule about the fields that it has added.
    extra_rule: Callable[[Authority, Command], None] | None = None
    can_be_relayed: bool = True
    # Why an auditor should look at it, if they should.
    flag: Callable[[Authority], str | None] = lambda authority: None
    # An emergency needs only the right party: no If-Match, no GEN.2, and unknown fields pass.
    is_emergency: bool = False
    order: int = field(default_factory=lambda: next(_declared))
    stage: Stage | None = None
    # It only tells of danger or of a fact, so it is never refused for whom it exposes (GEN.29).
    states_a_fact: bool = False

    def checks(self, authority: Authority, command: Command) -> list[Check]:
        lists = (one(authority, command) if callable(one) else one for one in self.check_lists)
        return [check for checks in lists for check in checks]


@dataclass(frozen=True)
class Adapt:
    """How a shared step differs in one procedure. Checks, guards and fields are only ever added."""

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
    stage: Stage | None = None,
    **options: Unpack[StepOptions],
) -> Callable[[Method], Method]:
    """Make a method a django-fsm transition. With several targets, it returns the one reached.

    `name` lets one command have several forms, for different parties or states.
    """
    if stage:
        options["conditions"] = (*options.get("conditions", ()), partial(stage.require, rule=rule))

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
            stage=stage,
            **options,
        )
        moves: dict[str, Any] = {
            "source": list(declared.sources),
            # A procedure may allow a shared step in fewer states than the step declares.
            "conditions": [partial(_starts_from_this_state, declared.method)],
            "custom": {"step": declared},
        }
        if target:
            moves["target"] = RETURN_VALUE(*target) if isinstance(target, tuple) else target
        body = _then_advance(method, stage) if stage else method
        return cast(Method, transition(field="state", **moves)(body))

    return declare


def _starts_from_this_state(method: str, authority: Authority) -> bool:
    return any(one.method == method for one in steps_from(type(authority), authority.state))


def _then_advance(method: Callable[..., Any], stage: Stage) -> Callable[..., Any]:
    @wraps(method)
    def take(self: Authority, command: Command) -> Any:
        reached = method(self, command)
        stage.advance(self)
        return reached

    return take


def effect(source: Iterable[State], target: State) -> Callable[[Method], Method]:
    """A transition that no person takes. A step on another authority causes it."""
    return cast(Callable[[Method], Method], transition("state", source=list(source), target=target))


@cache
def steps_of(procedure: type[Authority]) -> list[Step]:
    """In the order of the rule sheet: the procedure's own rules, then the general ones.

    Raises TypeError if `adapts` or `main_sequence` does not fit the steps.
    """
    transitions = procedure().get_all_state_transitions()  # type: ignore[attr-defined]
    declared = {t.custom["step"].method: t.custom["step"] for t in transitions if t.custom}
    steps = [step for step in (_adapted(procedure, s) for s in declared.values()) if step.sources]
    by_method = {step.method: step for step in steps}
    sequence = procedure.main_sequence if _has_own_sequence(procedure) else {}
    if unused := sorted({*procedure.adapts, *sequence} - by_method.keys()):
        raise TypeError(f"{procedure.__name__} has no step named {', '.join(unused)}.")
    _require_in_order(procedure, [by_method[method] for method in sequence])
    return sorted(steps, key=lambda s: (s.rule.startswith("GEN"), _rule_number(s.rule), s.order))


@receiver(class_prepared)
def _check_when_imported(sender: type[Any], **_: Any) -> None:
    """A mistake in a procedure stops the program from starting, not a step on the track."""
    if issubclass(sender, Authority) and hasattr(sender, "code"):
        steps_of(sender)


@cache
def steps_from(procedure: type[Authority], state: str) -> list[Step]:
    return [step for step in steps_of(procedure) if state in step.sources]


def rule_of(authority: Authority, method: str) -> str:
    return next(step.rule for step in steps_of(type(authority)) if step.method == method)


def _rule_number(rule: str) -> tuple[bool, int]:
    """The joint occupancy rules come after the workflow's."""
    number = rule.rpartition(".")[2]
    return number.startswith("J"), int(number.lstrip("WJ"))


def _has_own_sequence(procedure: type[Authority]) -> bool:
    """A subclass of a procedure may depart from the sequence that it inherits."""
    return "main_sequence" in vars(procedure)


def _require_in_order(procedure: type[Authority], sequence: list[Step]) -> None:
    state = procedure.states[0]
    for one in sequence:
        if state not in one.sources:
            raise TypeError(f"{procedure.__name__} cannot take {one.method} when it is {state}.")
        state = one.targets[-1] if one.targets else state


def _adapted(procedure: type[Authority], step: Step) -> Step:
    adapt = procedure.adapts.get(step.method, Adapt())
    listed = procedure.main_sequence.get(step.method, "")
    rule = adapt.rule or step.rule or listed
    if listed and listed != rule and _has_own_sequence(procedure):
        raise TypeError(f"{procedure.__name__} gives {step.method} two rules: {rule} and {listed}.")
    if not rule:
        raise TypeError(f"{procedure.rulebook} gives no rule for the step {step.method}.")
    if stray := set(adapt.source) - (set(step.sources) & set(procedure.states)):
        states = ", ".join(sorted(stray))
        raise TypeError(f"{procedure.__name__} cannot start {step.method} from {states}.")
    allowed = set(adapt.source or step.limit_sources(procedure)) & set(step.sources)
    # Of several targets, a procedure reaches only its own, and never goes back before placing.
    reached = [t for t in step.targets if t in {*procedure.states} - {*procedure.before_placing}]
    return replace(
        step,
        rule=rule,
        targets=tuple(reached) if len(step.targets) > 1 else step.targets,
        sources=tuple(state for state in procedure.states if state in allowed),
        check_lists=(*step.check_lists, adapt.checks),
        prerequisites=(*step.prerequisites, *adapt.prerequisites),
        fields=(*step.fields, *adapt.fields),
        subjects=adapt.subjects or step.subjects,
        extra_rule=_both(step.extra_rule, adapt.extra_rule),
    )


def _both(first: Callable[..., None] | None, second: Callable[..., None] | None) -> Any:
    if not (first and second):
        return first or second

    def apply(authority: Authority, command: Command) -> None:
        first(authority, command)
        second(authority, command)

    return apply
