"""GEN.14: blocking is kept per signal and per authority, and comes off when nobody needs it."""

from hashlib import sha256

from authorities.models import Authority, Block
from authorities.progress import LiftStage
from authorities.workflow.checks import Check
from authorities.workflow.orders import Command
from authorities.workflow.parties import answerers_for
from network.assets import Asset, SignalType
from network.reach import guarding_signals
from protection.plan import Item


def to_block(authority: Authority) -> list[Block]:
    """The blocks that an authority needs, unsaved.

    A report has no signals in its plan, so they are found from the track.
    """
    railway = authority.railway
    signals: list[Asset] = [
        railway.signal(f"{p['track']}/{p['signal']}")
        for p in authority.placements
        if p["item"] == Item.SIGNAL_AT_STOP and p["signal_type"] == SignalType.CONTROLLED
    ]
    if authority.is_report:
        signals += [s for span in authority.stretches for s in guarding_signals(railway, span)]
    return [
        Block(
            authority=authority,
            track=signal.track,
            signal=signal.name,
            panel=min(railway.panels_of(signal, set(authority.panels)), default=authority.panel),
        )
        for signal in dict.fromkeys(signals)
    ]


def blocked_check(authority: Authority, block: Block, command: Command) -> Check:
    text = f"Signal {block.signal} on {block.track} is at STOP and blocked."
    return Check(_id("blocked", block), text + _whose(authority, block, command))


def checks_to_block(authority: Authority, command: Command) -> list[Check]:
    return [blocked_check(authority, block, command) for block in to_block(authority)]


def block(authority: Authority, panels: list[str] | None = None) -> None:
    blocks = [block for block in to_block(authority) if panels is None or block.panel in panels]
    Block.objects.bulk_create(blocks, ignore_conflicts=True)
    authority.blocks.update(is_lifted=False)
    authority.progress.pop("lift", None)


def checks_to_unblock(authority: Authority, command: Command) -> list[Check]:
    """A check for each block: that it is off, or that it stays on for another authority.

    The two have different ids, so an answer given before the other block went on is refused.
    """
    own = authority.standing_blocks
    others = Block.objects.filter(authority__network=authority.network_id, is_lifted=False)
    same = others.filter(signal__in=[block.signal for block in own]).exclude(authority=authority.pk)
    needed = same.values_list("track", "signal", "authority__number")
    checks = []
    for block in own:
        if needers := sorted(n for *spot, n in needed if spot == [block.track, block.signal]):
            text = f"Blocking STAYS ON {block}, because {' and '.join(needers)} still needs it."
            checks.append(Check(_id("stays_blocked", block), text, rule="GEN.14"))
        else:
            text = f"Blocking is off {block}.{_whose(authority, block, command)}"
            checks.append(Check(_id("unblocked", block), text))
    return checks


def lift(authority: Authority) -> None:
    authority.blocks.update(is_lifted=True)
    authority.progress["lift"] = LiftStage.LIFTED.value


def unblock(authority: Authority) -> None:
    authority.blocks.all().delete()
    authority.progress.pop("lift", None)


def _id(what: str, block: Block) -> str:
    """A check's id for a block.

    It goes into forms and programs, so users' names in it are hashed.
    """
    return f"{what}_{sha256(repr((block.track, block.signal)).encode()).hexdigest()[:6]}"


def _whose(authority: Authority, block: Block, command: Command) -> str:
    answerers = answerers_for(authority, block.panel) if len(authority.panels) > 1 else None
    is_elsewhere = answerers is not None and command.user not in answerers
    return f" The {authority.desk_title} at {block.panel} has told me so." if is_elsewhere else ""
