"""Passing traffic through an NPR 702 worksite: what is allowed, and each person's card."""

from collections.abc import Mapping
from dataclasses import dataclass
from types import MappingProxyType

from network.assets import Direction, SignalType
from network.kilometres import parse_km
from protection.document import ApproachDoc, PlacementDoc, PlanDoc, describe, spans_of, where
from protection.ground import KEEP_CLEAR_M
from protection.movement_tables import TABLES, WORDS, Action, Movement, Table
from protection.plan import Item
from protection.procedures.handsignallers import WARNING_M

__all__ = [
    "Card",
    "Movement",
    "MovementRefusedError",
    "allowed_movements",
    "cards",
    "protects_with_automatic",
    "require_allowed",
    "standing_card",
    "uses_key",
]

NO_TIME_TO_LIFT = (
    "If track signals cannot be lifted safely in time, they stay down: show STOP and stop the "
    "train. (NPR702.T10)"
)


class MovementRefusedError(Exception):
    def __init__(self, rule: str, message: str) -> None:
        super().__init__(message)
        self.rule = rule
        self.message = message


@dataclass(frozen=True)
class Card:
    placement: PlacementDoc
    rule: str
    steps: tuple[str, ...]
    reminders: tuple[str, ...]


def uses_key(placement: PlacementDoc) -> bool:
    return _worked_as(placement) is SignalType.KEY_SWITCH


def protects_with_automatic(plan: PlanDoc, direction: str) -> bool:
    return any(
        placement["item"] == Item.SIGNAL_AT_STOP
        and placement["signal_type"] in (SignalType.AUTOMATIC, SignalType.KEY_SWITCH)
        for approach in _approaches(plan, direction)
        for placement in approach["placements"]
    )


def allowed_movements(plan: PlanDoc, direction: str) -> list[Movement]:
    """Those allowed on every approach in that direction, since the train may come by any."""
    return [movement for movement in Movement if not _refusal(plan, direction, movement)]


def require_allowed(plan: PlanDoc, direction: str, movement: Movement) -> None:
    if refusal := _refusal(plan, direction, movement):
        raise refusal


def cards(
    plan: PlanDoc,
    direction: str,
    movement: Movement,
    *,
    speed: int | None = None,
    seen_km: Mapping[str, str] = MappingProxyType({}),
) -> list[Card]:
    """One for each person, in the order that traffic meets them. `speed` is in km/h."""
    require_allowed(plan, direction, movement)
    transit = _Transit(plan, direction, Movement(movement), speed, seen_km)
    return [transit.card(person) for person in _people(plan, direction)]


def standing_card(placement: PlacementDoc) -> Card:
    """What the person at this placement does between movements."""
    item, signal = Item(placement["item"]), placement["signal"]
    steps = [f"Stand in a safe place at {where(placement)}."]
    if count := placement["track_signals"]:
        spot = f"within {KEEP_CLEAR_M} m past {signal}" if signal else "there"
        steps.append(f"Keep {count} track signals on the rail {spot}.")
    if uses_key(placement) and item in (Item.INNER, Item.OUTER):
        steps.append(f"Keep the key out of the switch, and see that {signal} stays at STOP.")
    if item.is_onward:
        steps.append("Watch the line, and stay in touch with the Protection Officer.")
    elif item is Item.ADDITIONAL:
        steps.append("Stay in touch with the Handsignaller at the signal, and act on their word.")
    else:
        aspect = "CAUTION" if item is Item.OUTER and not signal else "STOP"
        steps.append(
            f"Show {aspect} to all traffic that comes in the {placement['facing']} direction."
        )
    return Card(placement, placement["rule"], tuple(steps), _reminders(placement))


def _worked_as(placement: PlacementDoc) -> SignalType | None:
    """An affected signal stays at STOP whatever its key does, so it is an ordinary automatic."""
    if not placement["signal_type"]:
        return None
    type_ = SignalType(placement["signal_type"])
    is_keyless = type_ is SignalType.KEY_SWITCH and placement["affected"]
    return SignalType.AUTOMATIC if is_keyless else type_


def _table(post: PlacementDoc) -> Table:
    return TABLES[Item(post["item"]), _worked_as(post)]


def _approaches(plan: PlanDoc, direction: str) -> list[ApproachDoc]:
    if found := [approach for approach in plan["approaches"] if approach["direction"] == direction]:
        return found
    protected = " or ".join(sorted({approach["direction"] for approach in plan["approaches"]}))
    instead = f"Only {protected} traffic can be passed." if protected else "No way in is staffed."
    raise MovementRefusedError(
        "NPR702.W10", f"The plan has no Handsignaller for {direction} traffic. {instead}"
    )


def _all(item: Item, placements: list[PlacementDoc]) -> list[PlacementDoc]:
    return [placement for placement in placements if placement["item"] == item]


def _refusal(plan: PlanDoc, direction: str, movement: Movement) -> MovementRefusedError | None:
    for approach in _approaches(plan, direction):
        for inner in _all(Item.INNER, approach["placements"]):
            table, at_stop = _table(inner), _passed_at_stop(plan, approach, inner)
            if movement not in table.cells:
                cause = f"Automatic signal {inner['signal']} stays at STOP"
            elif movement == Movement.NORMAL and at_stop:
                cause = f"The work affects signal {at_stop[0]['signal']}, so it cannot be cleared"
            else:
                continue
            return MovementRefusedError(
                table.rule,
                f"{cause}, and traffic cannot run past it at normal speed. Pass it at caution, or "
                "under special conditions.",
            )
    return None


def _passed_at_stop(
    plan: PlanDoc, approach: ApproachDoc, inner: PlacementDoc
) -> list[PlacementDoc]:
    """Affected signals from the inner Handsignaller to the far end of the work."""
    return [
        held
        for held in _all(Item.SIGNAL_AT_STOP, _on_the_way(plan, approach))
        if held["affected"] and _order(plan, inner) <= _order(plan, held) <= (_WITHIN, _ANY_M)
    ]


def _on_the_way(plan: PlanDoc, approach: ApproachDoc) -> list[PlacementDoc]:
    """The approach's own placements, and those outside every approach that its traffic meets."""
    ways = {(placement["track"], placement["facing"]) for placement in approach["placements"]}
    ways.add((approach["track"], approach["direction"]))
    ways |= {(stretch["track"], approach["direction"]) for stretch in plan["stretches"]}
    is_one_way = len({other["direction"] for other in plan["approaches"]}) == 1
    return approach["placements"] + [
        placement
        for placement in plan["other_placements"]
        if (placement["track"], placement["facing"]) in ways
        or (
            placement["item"] == Item.CLEARANCE_HANDSIGNALLER
            and (is_one_way or placement["facing"] == approach["direction"])
        )
    ]


_BEFORE, _WITHIN, _BEYOND = range(3)
_ANY_M = 10**9


def _order(plan: PlanDoc, placement: PlacementDoc) -> tuple[int, int]:
    """Sorts placements as traffic meets them."""
    distance_m = placement["distance_m"]
    if distance_m is not None:
        return (
            (_BEYOND, distance_m) if Item(placement["item"]).is_onward else (_BEFORE, -distance_m)
        )
    way, m = Direction(placement["facing"]), parse_km(placement["km"])
    for stretch in spans_of(plan["stretches"]):
        if stretch.track == placement["track"]:
            past_start_m = (m - stretch.end_toward(way.opposite)) * way.sign
            if past_start_m < 0:
                return _BEFORE, past_start_m
            if stretch.contains(stretch.track, m):
                return _WITHIN, past_start_m
            return _BEYOND, (m - stretch.end_toward(way)) * way.sign
    return _BEYOND, _ANY_M


def _people(plan: PlanDoc, direction: str) -> list[PlacementDoc]:
    people = {
        placement["id"]: placement
        for approach in _approaches(plan, direction)
        for placement in _on_the_way(plan, approach)
        if Item(placement["item"]).is_person
    }
    return sorted(people.values(), key=lambda person: _order(plan, person))


def _reminders(placement: PlacementDoc) -> tuple[str, ...]:
    if not placement["track_signals"]:
        return (NO_TIME_TO_LIFT,)
    return NO_TIME_TO_LIFT, f"Stand more than {KEEP_CLEAR_M} m from your track signals. (GEN.P3)"


@dataclass(frozen=True)
class _Transit:
    plan: PlanDoc
    direction: str
    movement: Movement
    speed: int | None
    seen_km: Mapping[str, str]

    def card(self, person: PlacementDoc) -> Card:
        if person["item"] in (Item.OUTER, Item.INNER):
            rule, steps = _table(person).rule, self._from_table(person)
        else:
            rule, steps = person["rule"], _supporting_steps(person)
        return Card(person, rule, tuple(steps), _reminders(person))

    def _from_table(self, post: PlacementDoc) -> list[str]:
        is_outer = post["item"] == Item.OUTER
        actions = list(_table(post).cells[Movement.CAUTION if is_outer else self.movement])
        gap_m = self._gap_m(post) if is_outer else WARNING_M
        if gap_m >= WARNING_M:
            actions = [action for action in actions if action is not Action.TELL_REDUCED_DISTANCE]
        elif Action.TELL_REDUCED_DISTANCE not in actions:
            # NPR702.T7 lets traffic run by, and a Driver can be told only at a stand.
            actions = [Action.SHOW_STOP, Action.TELL_REDUCED_DISTANCE, *actions]
        lift, put_back = "lift", "put the track signals back"
        if not post["track_signals"]:
            lift, put_back = (f"have the additional Handsignaller {do}" for do in (lift, put_back))
        blanks = {
            "signal": post["signal"],
            "gap_m": gap_m,
            "conditions": self._conditions(post),
            "lift": lift,
            "put_back": put_back,
        }
        steps = []
        for action in actions:
            cannot_clear = action is Action.ASK_TO_CLEAR_OR_PASS and post["affected"]
            steps.append(WORDS[Action.ASK_TO_PASS if cannot_clear else action].format_map(blanks))
            if action in (Action.ASK_TO_CLEAR, Action.ASK_TO_CLEAR_OR_PASS):
                steps[-1] += self._unstaffed_signals(post)
        return steps

    def _served_by(self, post: PlacementDoc) -> list[ApproachDoc]:
        return [a for a in _approaches(self.plan, self.direction) if post in a["placements"]]

    def _gap_m(self, outer: PlacementDoc) -> int:
        """To the nearest inner, where the outer stands before a fork."""
        return min(
            self._distance_m(outer) - self._distance_m(inner)
            for approach in self._served_by(outer)
            for inner in _all(Item.INNER, approach["placements"])
        )

    def _distance_m(self, post: PlacementDoc) -> int:
        distance_m = post["distance_m"] or 0
        if post["signal"] or post["id"] not in self.seen_km:
            return distance_m
        nearer_m = parse_km(self.seen_km[post["id"]]) - parse_km(post["km"])
        return distance_m - nearer_m * Direction(post["facing"]).sign

    def _ahead_of(self, post: PlacementDoc) -> list[PlacementDoc]:
        ahead = {
            placement["id"]: placement
            for approach in self._served_by(post)
            for placement in _on_the_way(self.plan, approach)
            if _order(self.plan, placement) > _order(self.plan, post)
        }
        return sorted(ahead.values(), key=lambda placement: _order(self.plan, placement))

    def _unstaffed_signals(self, post: PlacementDoc) -> str:
        """NPR702.P2 holds further signals with nobody at them, so this call must cover them."""
        held = _all(Item.SIGNAL_AT_STOP, self._ahead_of(post))
        names = [str(signal["signal"]) for signal in held if not signal["affected"]]
        return f" Ask for {' and '.join(names)} to be cleared as well." if names else ""

    def _conditions(self, post: PlacementDoc) -> str:
        """NPR702.T9."""
        speed = f"{self.speed} km/h" if self.speed else "what the Protection Officer has set"
        people = [describe(p) for p in self._ahead_of(post) if Item(p["item"]).is_person]
        said = [
            f"The top speed is {speed}.",
            f"Handsignallers ahead: {'; '.join(people) or 'none'}.",
        ]
        if len(worksites := spans_of(self.plan["worksites"])) > 1:
            listed = "; ".join(map(str, worksites))
            said.append(f"Hand over the written slip that lists the worksites: {listed}.")
        return " ".join(said)


def _supporting_steps(person: PlacementDoc) -> list[str]:
    signal = person["signal"]
    if person["item"] == Item.ADDITIONAL:
        return [
            "Wait for word from the Handsignaller at the signal.",
            "On that word, and only while it is safe, lift the track signals.",
            WORDS[Action.PUT_BACK].format(put_back="put the track signals back"),
        ]
    if person["item"] == Item.AFFECTED:
        is_controlled = person["signal_type"] == SignalType.CONTROLLED
        desk = "Signaller" if is_controlled else "Protection Officer"
        return [
            "Show STOP until it is at a stand.",
            f"Call the {desk} for authority to pass {signal} at STOP.",
            "Give the Driver that authority, and show PROCEED AT CAUTION.",
            "As soon as it has gone by, show STOP again.",
        ]
    return [
        f"Before it is let in, report to the Protection Officer whether the line up to {signal} "
        "is clear.",
        f"Watch the whole of it go past {signal}, to the last vehicle.",
        "Then report that it has passed complete, and that the line behind it is clear.",
    ]
