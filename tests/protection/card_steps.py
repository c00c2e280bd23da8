"""Matches the steps on a card with those in a procedure's own text."""

from protection.movements import (
    cards,
)

# Each kind of action: how to spot it in the procedure, and how on a card.
KINDS = {
    "show stop": (r"Operator to STOP", r"Show STOP"),
    "in time": (r"time to do", r"safe way off"),
    "stopped": (r"has stopped", r"at a stand"),
    "lift all": (r"remove the railway", r"lift the track"),
    "lift one": (r"remove one", r"lift just one"),
    "reduced distance": (r"reduced distance", r"is only \d+ m"),
    "speed": (r"maximum speed", r"top speed"),
    "more people": (r"further Handsignallers", r"Handsignallers ahead"),
    "slip": (r"in writing", r"written slip"),
    "ask": (r"ask the Signaller", r"call the Signaller"),
    "clear": (r"clear the controlled", r"have \w+ cleared"),
    "authority": (r"give authority", r"(authority|Authorise the Driver) to pass"),
    "key in": (r"restore the key", r"key back in"),
    "key out": (r"remove the key", r"key out"),
    "proceed": (r"PROCEED to the", r"PROCEED\."),
    "caution": (r"PROCEED AT CAUTION", r"PROCEED AT CAUTION"),
    "put back": (r"replace railway", r"track signals back"),
}
THEIRS, OURS = 0, 1


def card_of(plan, item, movement, **given):
    dealt = cards(plan, "increasing", movement, **given)
    (card,) = (card for card in dealt if card.placement["item"] == item)
    return card
