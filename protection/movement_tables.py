"""What movement tables are made of. Each procedure has its own, in `protection.procedures`."""

from dataclasses import dataclass
from enum import Enum, StrEnum, auto
from typing import Any

from protection.plan import Item


class Movement(StrEnum):
    NORMAL = "normal"
    CAUTION = "caution"
    SPECIAL = "special"


class Action(Enum):
    SHOW_STOP = auto()
    TELL_CONDITIONS = auto()
    TELL_REDUCED_DISTANCE = auto()
    LIFT = auto()
    LIFT_ONCE_STOPPED = auto()
    LIFT_IN_TIME = auto()
    LIFT_IN_TIME_OR_ONCE_STOPPED = auto()
    LIFT_ONE = auto()
    LIFT_ONE_IN_TIME = auto()
    ASK_TO_CLEAR = auto()
    ASK_TO_CLEAR_OR_PASS = auto()
    ASK_TO_PASS = auto()
    AUTHORISE_PASSING = auto()
    KEY_IN = auto()
    KEY_OUT = auto()
    SHOW_PROCEED = auto()
    SHOW_CAUTION = auto()
    PUT_BACK = auto()


@dataclass(frozen=True)
class Table:
    rule: str
    cells: dict[Movement, tuple[Action, ...]]


def table(rule: str, **cells: list[Action]) -> Table:
    """A table with a cell for each movement. Putting the track signals back is added to each."""
    return Table(rule, {Movement(name): (*cell, Action.PUT_BACK) for name, cell in cells.items()})


OUTER_STOPS_IT = [Action.LIFT_ONCE_STOPPED, Action.TELL_REDUCED_DISTANCE]
PAST_CONTROLLED = [Action.ASK_TO_CLEAR_OR_PASS, Action.SHOW_CAUTION]
PAST_AUTOMATIC = [Action.AUTHORISE_PASSING, Action.SHOW_CAUTION]

# By post, and by what stands there: a type of signal, a staff hut, or nothing.
HUT = "staff_hut"
Tables = dict[tuple[Item, str | None], Table]

# `lift` and `put_back` change where an additional Handsignaller has the track signals (NPR702.P7).
WORDS: dict[Action, str] = {
    Action.SHOW_STOP: "Show STOP.",
    Action.TELL_CONDITIONS: "Once it is at a stand, brief the Driver. {conditions}",
    Action.TELL_REDUCED_DISTANCE: (
        "Warn the Driver that the inner Handsignaller is only {gap_m} m ahead."
    ),
    Action.LIFT: "Now {lift} the track signals.",
    Action.LIFT_ONCE_STOPPED: "Wait until it is at a stand, then {lift} the track signals.",
    Action.LIFT_IN_TIME: "If it is still a safe way off, {lift} the track signals.",
    Action.LIFT_IN_TIME_OR_ONCE_STOPPED: (
        "While it is still a safe way off, or else once it is at a stand, {lift} the track signals."
    ),
    Action.LIFT_ONE: "Now {lift} just one track signal.",
    Action.LIFT_ONE_IN_TIME: "If it is still a safe way off, {lift} just one track signal.",
    Action.ASK_TO_CLEAR: "Call the Signaller to have {signal} cleared.",
    Action.ASK_TO_CLEAR_OR_PASS: (
        "Call the Signaller to have {signal} cleared, or for authority to pass it at STOP."
    ),
    Action.ASK_TO_PASS: "Call the Signaller for authority to pass {signal} at STOP.",
    Action.AUTHORISE_PASSING: "Authorise the Driver to pass {signal} at STOP.",
    Action.KEY_IN: "Put the key back in the switch at {signal}.",
    Action.KEY_OUT: "Take the key out the moment the whole of the first vehicle is past {signal}.",
    Action.SHOW_PROCEED: "Show PROCEED.",
    Action.SHOW_CAUTION: "Show PROCEED AT CAUTION.",
    Action.PUT_BACK: "As soon as it has gone by, {put_back}.",
}

ADDITIONAL_STEPS = (
    "Wait for word from the Handsignaller at the signal.",
    "On that word, and only while it is safe, lift the track signals.",
    WORDS[Action.PUT_BACK].format(put_back="put the track signals back"),
)
CLEARANCE_STEPS = (
    "Before it is let in, report to {desks} whether the line up to {signal} is clear.",
    "Watch the whole of it go past {signal}, to the last vehicle.",
    "Then report that it has passed complete, and that the line behind it is clear.",
)


def at_affected_signal(call: str, tell: str = "Give the Driver that authority") -> tuple[str, ...]:
    return (
        "Show STOP until it is at a stand.",
        call,
        f"{tell}, and show PROCEED AT CAUTION.",
        "As soon as it has gone by, show STOP again.",
    )


def __getattr__(name: str) -> Any:
    """`TABLES` and `AFFECTED_STEPS`, for programs that import them from here."""
    if name not in ("TABLES", "AFFECTED_STEPS"):
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    from protection.procedures import RULES, HandsignallerRules

    found = {id_: rules for id_, rules in RULES.items() if issubclass(rules, HandsignallerRules)}
    if name == "TABLES":
        return {id_: rules.tables for id_, rules in found.items()}
    return {
        (id_, is_controlled): rules.affected_steps(is_controlled=is_controlled)
        for id_, rules in found.items()
        for is_controlled in (True, False)
    }
