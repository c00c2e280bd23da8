"""Passing traffic through a worksite with Handsignallers: what is allowed, and who does what."""

from collections.abc import Mapping
from types import MappingProxyType

from network.assets import SignalType
from protection.cards import Card, Transit, standing_card, table_of, uses_key
from protection.movement_order import (
    ANY_M,
    WITHIN,
    MovementRefusedError,
    all_of,
    approaches_of,
    on_the_way,
    order_of,
    people_of,
)
from protection.movement_tables import Movement
from protection.plan import Item
from protection.shapes import ApproachDoc, PlacementDoc, PlanDoc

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


def protects_with_automatic(plan: PlanDoc, direction: str) -> bool:
    return any(
        placement["item"] == Item.SIGNAL_AT_STOP
        and placement["signal_type"] in (SignalType.AUTOMATIC, SignalType.KEY_SWITCH)
        for approach in approaches_of(plan, direction)
        for placement in approach["placements"]
    )


def allowed_movements(plan: PlanDoc, direction: str) -> list[Movement]:
    """The movements that every approach in that direction allows, since a train may come by any."""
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
    """A card for each person, in the order that traffic meets them. `speed` is in km/h."""
    require_allowed(plan, direction, movement)
    transit = Transit(plan, direction, Movement(movement), speed, seen_km)
    return [transit.card(person) for person in people_of(plan, direction)]


def _refusal(plan: PlanDoc, direction: str, movement: Movement) -> MovementRefusedError | None:
    for approach in approaches_of(plan, direction):
        for inner in all_of(Item.INNER, approach["placements"]):
            table, at_stop = table_of(inner), _passed_at_stop(plan, approach, inner)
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
        for held in all_of(Item.SIGNAL_AT_STOP, on_the_way(plan, approach))
        if held["affected"] and order_of(plan, inner) <= order_of(plan, held) <= (WITHIN, ANY_M)
    ]
