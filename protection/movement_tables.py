"""What the Handsignaller at each post does for each movement, in order, by procedure."""

from dataclasses import dataclass
from enum import Enum, StrEnum, auto

from network.assets import SignalType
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


def _table(rule: str, **cells: list[Action]) -> Table:
    """Every cell ends with the track signals going back."""
    return Table(rule, {Movement(name): (*cell, Action.PUT_BACK) for name, cell in cells.items()})


_OUTER_STOPS_IT = [Action.LIFT_ONCE_STOPPED, Action.TELL_REDUCED_DISTANCE]
_INNER_BRIEFS_IT = [Action.TELL_CONDITIONS, Action.LIFT]
_PAST_CONTROLLED = [Action.ASK_TO_CLEAR_OR_PASS, Action.SHOW_CAUTION]
_PAST_AUTOMATIC = [Action.AUTHORISE_PASSING, Action.SHOW_CAUTION]
_PAST_KEY_SWITCH = [Action.KEY_IN, Action.SHOW_CAUTION, Action.KEY_OUT]

# By post, and by what stands there: a type of signal, a staff hut, or nothing.
HUT = "staff_hut"
Tables = dict[tuple[Item, str | None], Table]

_NPR702: Tables = {
    (Item.OUTER, SignalType.CONTROLLED): _table(
        "NPR702.T1", caution=[*_OUTER_STOPS_IT, *_PAST_CONTROLLED]
    ),
    (Item.INNER, SignalType.CONTROLLED): _table(
        "NPR702.T2",
        normal=[Action.LIFT_IN_TIME_OR_ONCE_STOPPED, Action.ASK_TO_CLEAR],
        caution=[Action.LIFT_ONCE_STOPPED, *_PAST_CONTROLLED],
        special=[*_INNER_BRIEFS_IT, *_PAST_CONTROLLED],
    ),
    (Item.OUTER, SignalType.AUTOMATIC): _table(
        "NPR702.T3", caution=[*_OUTER_STOPS_IT, *_PAST_AUTOMATIC]
    ),
    (Item.INNER, SignalType.AUTOMATIC): _table(
        "NPR702.T4",
        caution=[Action.LIFT_ONCE_STOPPED, *_PAST_AUTOMATIC],
        special=[*_INNER_BRIEFS_IT, *_PAST_AUTOMATIC],
    ),
    (Item.OUTER, SignalType.KEY_SWITCH): _table(
        "NPR702.T5", caution=[*_OUTER_STOPS_IT, *_PAST_KEY_SWITCH]
    ),
    (Item.INNER, SignalType.KEY_SWITCH): _table(
        "NPR702.T6",
        normal=[Action.LIFT_IN_TIME_OR_ONCE_STOPPED, Action.KEY_IN, Action.KEY_OUT],
        caution=[Action.LIFT_ONCE_STOPPED, *_PAST_KEY_SWITCH],
        special=[*_INNER_BRIEFS_IT, *_PAST_KEY_SWITCH],
    ),
    (Item.OUTER, None): _table("NPR702.T7", caution=[Action.SHOW_CAUTION]),
    (Item.INNER, None): _table(
        "NPR702.T8",
        normal=[Action.LIFT_IN_TIME, Action.SHOW_PROCEED],
        caution=[Action.LIFT_ONE_IN_TIME, Action.SHOW_CAUTION],
        special=[Action.SHOW_STOP, Action.TELL_CONDITIONS, Action.SHOW_CAUTION],
    ),
}

_STOPS_AND_BRIEFS_IT = [Action.SHOW_STOP, Action.TELL_CONDITIONS]

_ANPR702: Tables = {
    (Item.INNER, SignalType.CONTROLLED): _table(
        "ANPR702.T1",
        normal=[Action.LIFT_IN_TIME_OR_ONCE_STOPPED, Action.ASK_TO_CLEAR, Action.SHOW_PROCEED],
        caution=[Action.LIFT_ONCE_STOPPED, *_PAST_CONTROLLED],
        special=[*_STOPS_AND_BRIEFS_IT, Action.LIFT, *_PAST_CONTROLLED],
    ),
    (Item.INNER, SignalType.AUTOMATIC): _table(
        "ANPR702.T2",
        caution=[Action.LIFT_ONCE_STOPPED, *_PAST_AUTOMATIC],
        special=[*_STOPS_AND_BRIEFS_IT, Action.LIFT, *_PAST_AUTOMATIC],
    ),
    (Item.INNER, None): _table(
        "ANPR702.T3",
        normal=[Action.LIFT_IN_TIME, Action.SHOW_PROCEED],
        caution=[Action.LIFT_ONE, Action.SHOW_CAUTION],
        special=[*_STOPS_AND_BRIEFS_IT, Action.SHOW_CAUTION],
    ),
    (Item.INNER, HUT): _table(
        "ANPR702.T4",
        normal=[Action.LIFT, Action.SHOW_PROCEED],
        caution=[Action.LIFT_ONE, Action.SHOW_CAUTION],
        special=[*_STOPS_AND_BRIEFS_IT, Action.LIFT, Action.SHOW_CAUTION],
    ),
    # The procedure has no table for the outer. Our ruling: three track signals mean a stop.
    (Item.OUTER, SignalType.CONTROLLED): _table(
        "ANPR702.P4", caution=[*_OUTER_STOPS_IT, *_PAST_CONTROLLED]
    ),
    (Item.OUTER, SignalType.AUTOMATIC): _table(
        "ANPR702.P4", caution=[*_OUTER_STOPS_IT, *_PAST_AUTOMATIC]
    ),
    (Item.OUTER, HUT): _table("ANPR702.P5", caution=[*_OUTER_STOPS_IT, Action.SHOW_CAUTION]),
    (Item.OUTER, None): _table("ANPR702.P6", caution=[Action.SHOW_CAUTION]),
}
TABLES = {"npr702": _NPR702, "anpr702": _ANPR702}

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


def _at_affected_signal(call: str, tell: str = "Give the Driver that authority") -> tuple[str, ...]:
    return (
        "Show STOP until it is at a stand.",
        call,
        f"{tell}, and show PROCEED AT CAUTION.",
        "As soon as it has gone by, show STOP again.",
    )


# NPR702.P5 and ANPR702.P7: by procedure, and by whether the signal is controlled.
AFFECTED_STEPS = {
    ("npr702", True): _at_affected_signal(WORDS[Action.ASK_TO_PASS]),
    ("npr702", False): _at_affected_signal(
        "Call the Protection Officer for authority to pass {signal} at STOP."
    ),
    ("anpr702", True): _at_affected_signal(
        WORDS[Action.ASK_TO_CLEAR_OR_PASS], "If it stays at STOP, give the Driver that authority"
    ),
    ("anpr702", False): _at_affected_signal(
        "Call the Protection Officer to learn whether it may pass {signal}, and how fast.",
        "If it may, tell the Driver the speed",
    ),
}
