"""What the Handsignallers are told: between movements, and for the one that is open."""

from authorities.models import Authority
from authorities.states import IN_FORCE
from protection.movements import Card, Movement, cards, standing_card
from protection.plan import Item


def cards_of(authority: Authority) -> list[Card]:
    if transit := authority.progress.get("transit"):
        seen_km = {id_: placed["km"] for id_, placed in authority.progress["placed"].items()}
        movement, speed = Movement(transit["movement"]), transit["speed"]
        return cards(authority.plan, transit["direction"], movement, speed=speed, seen_km=seen_km)
    if authority.state in IN_FORCE:
        return [standing_card(p) for p in authority.placements if Item(p["item"]).is_person]
    return []
