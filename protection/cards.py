"""What each Handsignaller is told to do: between movements, and for one movement."""

from collections.abc import Mapping
from dataclasses import dataclass

from network.assets import Direction, SignalType
from network.kilometres import parse_km
from protection.document import ApproachDoc, PlacementDoc, PlanDoc, describe, spans_of, where
from protection.ground import KEEP_CLEAR_M
from protection.movement_order import all_of, approaches_of, on_the_way, order_of
from protection.movement_tables import (
    ADDITIONAL_STEPS,
    CLEARANCE_STEPS,
    HUT,
    WORDS,
    Action,
    Movement,
    Table,
)
from protection.plan import Item
from protection.procedures import RULES, handsignaller_rules
from protection.procedures.handsignallers import WARNING_M

NO_TIME_TO_LIFT = (
    "If track signals cannot be lifted safely in time, they stay down: show STOP and stop the "
    "train."
)


@dataclass(frozen=True)
class Card:
    placement: PlacementDoc
    rule: str
    steps: tuple[str, ...]
    reminders: tuple[str, ...]


def uses_key(placement: PlacementDoc) -> bool:
    return _worked_as(placement) is SignalType.KEY_SWITCH


def shows_caution(placement: PlacementDoc) -> bool:
    """An outer Handsignaller away from a signal or hut only warns, and so is no barrier."""
    return placement["item"] == Item.OUTER and not (placement["signal"] or placement["hut"])


def standing_card(placement: PlacementDoc) -> Card:
    """What the person at this placement does between movements."""
    item, signal = Item(placement["item"]), placement["signal"]
    steps = [f"Stand in a safe place at {where(placement)}."]
    if count := placement["track_signals"]:
        mark = signal or placement["hut"]
        spot = f"within {KEEP_CLEAR_M} m past {mark}" if mark else "there"
        steps.append(f"Keep {count} track signals on the rail {spot}.")
    if uses_key(placement) and item in (Item.INNER, Item.OUTER):
        steps.append(f"Keep the key out of the switch, and see that {signal} stays at STOP.")
    if item.is_onward:
        steps.append("Watch the line, and stay in touch with the Protection Officer.")
    elif item is Item.ADDITIONAL:
        steps.append("Stay in touch with the Handsignaller at the signal, and act on their word.")
    else:
        aspect = "CAUTION" if shows_caution(placement) else "STOP"
        steps.append(
            f"Show {aspect} to all traffic that comes in the {placement['facing']} direction."
        )
    return Card(placement, placement["rule"], tuple(steps), _reminders(placement))


def stop_card(placement: PlacementDoc, why: str) -> Card:
    """GEN.34: it takes the place of every other card, whatever step that had reached."""
    steps = [f"STOP. {why}", "Show STOP to all traffic, from a safe place."]
    if placement["signal"] and not Item(placement["item"]).is_onward:
        steps.append(f"Have {placement['signal']} put back to STOP, if it has been cleared.")
    if placement["track_signals"]:
        steps.append("If your track signals are lifted, put them back if you safely can.")
    steps.append("Let nothing pass until the Protection Officer says so.")
    return Card(placement, "GEN.34", tuple(steps), _reminders(placement))


def _worked_as(placement: PlacementDoc) -> SignalType | None:
    """The signal type that decides the card.

    An affected key-switch signal stays at STOP whatever its key does, so it counts as automatic.
    """
    if not placement["signal_type"]:
        return None
    type_ = SignalType(placement["signal_type"])
    is_keyless = type_ is SignalType.KEY_SWITCH and placement["affected"]
    return SignalType.AUTOMATIC if is_keyless else type_


def table_of(post: PlacementDoc) -> Table:
    tables = handsignaller_rules(post["procedure"]).tables
    return tables[Item(post["item"]), HUT if post["hut"] else _worked_as(post)]


def _reminders(placement: PlacementDoc) -> tuple[str, ...]:
    rule = RULES[placement["procedure"]].no_time_to_lift_rule
    said = [f"{NO_TIME_TO_LIFT} ({rule})" if rule else NO_TIME_TO_LIFT]
    if other := placement["shared_with"]:
        said.append(f"You also serve {other}. Stand where you can see traffic on both lines.")
    if placement["track_signals"]:
        said.append(f"Stand more than {KEEP_CLEAR_M} m from your track signals. (GEN.P3)")
    return tuple(said)


@dataclass(frozen=True)
class Transit:
    plan: PlanDoc
    direction: str
    movement: Movement
    speed: int | None
    seen_km: Mapping[str, str]

    def card(self, person: PlacementDoc) -> Card:
        if person["item"] in (Item.OUTER, Item.INNER):
            rule, steps = table_of(person).rule, self._from_table(person)
        else:
            rule, steps = person["rule"], self._supporting_steps(person)
        return Card(person, rule, tuple(steps), _reminders(person))

    def _from_table(self, post: PlacementDoc) -> list[str]:
        is_outer = post["item"] == Item.OUTER
        actions = list(table_of(post).cells[Movement.CAUTION if is_outer else self.movement])
        gap_m = self._gap_m(post) if is_outer else WARNING_M
        if gap_m >= WARNING_M:
            actions = [action for action in actions if action is not Action.TELL_REDUCED_DISTANCE]
        elif Action.TELL_REDUCED_DISTANCE not in actions:
            # NPR702.T7 lets traffic run by, and a Driver can be told only at a stand.
            actions = [Action.SHOW_STOP, Action.TELL_REDUCED_DISTANCE, *actions]
        lift, put_back = "lift", "put the track signals back"
        if not post["track_signals"] and all_of(Item.ADDITIONAL, self._ahead_of(post)):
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
        return [a for a in approaches_of(self.plan, self.direction) if post in a["placements"]]

    def _gap_m(self, outer: PlacementDoc) -> int:
        """The distance from an outer to its inner: the nearest, if it serves several routes."""
        return min(
            self._distance_m(outer) - self._distance_m(inner)
            for approach in self._served_by(outer)
            for inner in all_of(Item.INNER, approach["placements"])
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
            for placement in on_the_way(self.plan, approach)
            if order_of(self.plan, placement) > order_of(self.plan, post)
        }
        return sorted(ahead.values(), key=lambda placement: order_of(self.plan, placement))

    def _unstaffed_signals(self, post: PlacementDoc) -> str:
        """Words that ask for any unstaffed held signals ahead (NPR702.P2) to be cleared too."""
        held = all_of(Item.SIGNAL_AT_STOP, self._ahead_of(post))
        names = [str(signal["signal"]) for signal in held if not signal["affected"]]
        return f" Ask for {' and '.join(names)} to be cleared as well." if names else ""

    def _conditions(self, post: PlacementDoc) -> str:
        """NPR702.T9: what the Driver is told under special conditions."""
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

    def _supporting_steps(self, person: PlacementDoc) -> list[str]:
        rules = handsignaller_rules(person["procedure"])
        if person["item"] == Item.ADDITIONAL:
            steps: tuple[str, ...] = ADDITIONAL_STEPS
        elif person["item"] == Item.AFFECTED:
            steps = rules.affected_steps(
                is_controlled=person["signal_type"] == SignalType.CONTROLLED
            )
        else:
            steps = CLEARANCE_STEPS
        desks = "the Protection Officer"
        if rules.clearance_tells_signaller and self._controlled_signal_stays_at_stop(person):
            desks = f"the Signaller and {desks}"
        return [step.format(signal=person["signal"], desks=desks) for step in steps]

    def _controlled_signal_stays_at_stop(self, person: PlacementDoc) -> bool:
        """ANPR702.P9: whether the work affects a controlled signal on this person's approaches."""
        return any(
            held["affected"] and held["signal_type"] == SignalType.CONTROLLED
            for approach in self._served_by(person)
            for held in all_of(Item.SIGNAL_AT_STOP, approach["placements"])
        )
