"""GEN.14: blocking is kept per signal and per authority, and comes off when nobody needs it."""

from authorities.checks import Check
from authorities.models import Authority, Block
from network.assets import SignalType
from protection.document import PlacementDoc
from protection.plan import Item


def to_block(authority: Authority) -> list[PlacementDoc]:
    return [
        p
        for p in authority.placements
        if p["item"] == Item.SIGNAL_AT_STOP and p["signal_type"] == SignalType.CONTROLLED
    ]


def checks_to_block(authority: Authority) -> list[Check]:
    return [
        Check(f"blocked_{p['id']}", f"Signal {p['signal']} on {p['track']} is at STOP and blocked.")
        for p in to_block(authority)
    ]


def block(authority: Authority) -> None:
    for placement in to_block(authority):
        authority.blocks.get_or_create(track=placement["track"], signal=placement["signal"])


def checks_to_unblock(authority: Authority) -> list[Check]:
    """The id changes with the need, so an answer given before another block went on is refused."""
    own = {(b.track, b.signal) for b in authority.blocks.all()}
    others = Block.objects.filter(
        authority__network=authority.network, signal__in=[signal for _, signal in own]
    ).exclude(authority=authority)
    needed = list(others.values_list("track", "signal", "authority__number"))
    checks = []
    for placement in to_block(authority):
        spot, id_ = (placement["track"], placement["signal"]), placement["id"]
        signal = f"signal {placement['signal']} on {placement['track']}"
        if spot not in own:
            continue
        if needers := sorted(number for track, name, number in needed if (track, name) == spot):
            text = f"Blocking STAYS ON {signal}, because {' and '.join(needers)} still needs it."
            checks.append(Check(f"stays_blocked_{id_}", text, rule="GEN.14"))
        else:
            checks.append(Check(f"unblocked_{id_}", f"Blocking is off {signal}."))
    return checks


def unblock(authority: Authority) -> None:
    authority.blocks.all().delete()
