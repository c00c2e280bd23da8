"""Who and what a movement meets on its way through a worksite, and in which order."""

from network.assets import Direction
from network.kilometres import parse_km
from protection.document import ApproachDoc, PlacementDoc, PlanDoc, spans_of
from protection.plan import Item
from protection.procedures import handsignaller_rules


class MovementRefusedError(Exception):
    def __init__(self, rule: str, message: str) -> None:
        super().__init__(message)
        self.rule = rule
        self.message = message


def approaches_of(plan: PlanDoc, direction: str) -> list[ApproachDoc]:
    if found := [approach for approach in plan["approaches"] if approach["direction"] == direction]:
        return found
    protected = " or ".join(sorted({approach["direction"] for approach in plan["approaches"]}))
    instead = f"Only {protected} traffic can be passed." if protected else "No way in is staffed."
    rule = handsignaller_rules(plan["procedure"]).movement_rule
    raise MovementRefusedError(
        rule, f"The plan has no Handsignaller for {direction} traffic. {instead}"
    )


def all_of(item: Item, placements: list[PlacementDoc]) -> list[PlacementDoc]:
    return [placement for placement in placements if placement["item"] == item]


def on_the_way(plan: PlanDoc, approach: ApproachDoc) -> list[PlacementDoc]:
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


_BEFORE, WITHIN, _BEYOND = range(3)
ANY_M = 10**9


def order_of(plan: PlanDoc, placement: PlacementDoc) -> tuple[int, int]:
    """A sort key that puts placements in the order that traffic meets them."""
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
                return WITHIN, past_start_m
            return _BEYOND, (m - stretch.end_toward(way)) * way.sign
    return _BEYOND, ANY_M


def people_of(plan: PlanDoc, direction: str) -> list[PlacementDoc]:
    people = {
        placement["id"]: placement
        for approach in approaches_of(plan, direction)
        for placement in on_the_way(plan, approach)
        if Item(placement["item"]).is_person
    }
    return sorted(people.values(), key=lambda person: order_of(plan, person))
