"""GEN.14: blocking is kept per signal and per authority, and comes off when nobody needs it.

A step moves only the blocking of the panels that its taker works. Any other panel is asked, and
answers with a step of its own (GEN.30).
"""

from collections.abc import Iterable, Iterator, Sequence
from hashlib import sha256

from authorities.exceptions import RefusedError
from authorities.models import Authority, Block
from authorities.progress import BlockingChange, LiftStage
from authorities.workflow.checks import Check
from authorities.workflow.orders import Command
from authorities.workflow.parties import answerers_for
from network.assets import Asset, SignalType
from network.reach import guarding_signals
from people.models import User
from protection.plan import Item


def to_block(authority: Authority) -> list[Block]:
    """The blocks that an authority needs, unsaved.

    A report has no signals in its plan, so they are found from the track.
    """
    railway, moved = authority.railway, authority.progress.get("signals_moved", {})
    signals: list[Asset] = [
        railway.signal(f"{p['track']}/{p['signal']}")
        for p in authority.placements
        if p["item"] == Item.SIGNAL_AT_STOP and p["signal_type"] == SignalType.CONTROLLED
    ]
    if authority.is_report:
        signals += [s for span in authority.stretches for s in guarding_signals(railway, span)]
    blocks = [
        Block(
            authority=authority,
            track=signal.track,
            signal=signal.name,
            panel=moved.get(signal.full_name)
            or min(railway.panels_of(signal, set(authority.panels)), default=authority.panel),
        )
        for signal in dict.fromkeys(signals)
    ]
    return blocks + list(_sections(authority, {one.panel for one in blocks}))


def _sections(authority: Authority, with_signals: set[str]) -> Iterator[Block]:
    """A block for each panel that must shut traffic out, and has no signal in the plan for that."""
    if authority.blocks_the_track or (authority.is_booking and len(authority.panels) > 1):
        for panel in (one for one in authority.panels if one not in with_signals):
            own = (s for s in authority.held if panel in authority.railway.panels_over(s))
            track = next(own, authority.held[0]).track
            yield Block(authority=authority, track=track, signal="", panel=panel)


def worked_by(user: User | None, authority: Authority, blocks: Iterable[Block]) -> list[Block]:
    """Those on the panels that this person works. With nobody named, all of them."""
    return [one for one in blocks if user is None or user in answerers_for(authority, one.panel)]


def asked_to_be(authority: Authority, *changes: BlockingChange) -> list[Block]:
    """The blocks, unsaved, whose panels have been asked for one of these changes."""
    return [
        Block(authority=authority, track=one["track"], signal=one["signal"], panel=one["panel"])
        for one in authority.progress.get("blocking_asked", [])
        if one["change"] in changes
    ]


def require_blocked_by_all(authority: Authority) -> None:
    if panels := sorted({one.panel for one in asked_to_be(authority, BlockingChange.ON)}):
        message = f"The blocking is not yet on at {' or '.join(panels)}. Each panel says so itself."
        raise RefusedError("GEN.30", message)


def blocked_check(authority: Authority, block: Block, command: Command) -> Check:
    text = f"Signal {block.signal} on {block.track} is at STOP and blocked."
    closed = f"At {block.panel}, blocking is on against every entry to {authority.where}."
    return Check(_id("blocked", block), text if block.signal else closed)


def checks_to_block(authority: Authority, command: Command) -> list[Check]:
    own = worked_by(command.user, authority, to_block(authority))
    return [blocked_check(authority, one, command) for one in _not_asked_already(authority, own)]


def _not_asked_already(authority: Authority, blocks: list[Block]) -> list[Block]:
    # Each step that blocks or unblocks the track itself has a check of its own for that.
    return [one for one in blocks if one.signal or not authority.blocks_the_track]


def checks_to_unblock(
    authority: Authority, command: Command, blocks: Sequence[Block] | None = None
) -> list[Check]:
    """A check for each of the taker's blocks: that it is off, or that it stays on for another.

    The two have different ids, so an answer given before the other block went on is refused.
    """
    if blocks is None:
        blocks = _not_asked_already(authority, authority.standing_blocks)
    own = worked_by(command.user, authority, blocks)
    others = Block.objects.filter(authority__network=authority.network_id, is_lifted=False)
    signals = [one.signal for one in own if one.signal]
    same = others.filter(signal__in=signals).exclude(authority=authority.pk)
    needed = list(same.values_list("track", "signal", "authority__number")) if signals else []
    return [
        _unblocked_check(
            authority, one, sorted(n for *spot, n in needed if spot == [one.track, one.signal])
        )
        for one in own
    ]


def _unblocked_check(authority: Authority, block: Block, needers: list[str]) -> Check:
    if not needers:
        only = "" if block.signal else f", as far as only {authority} needed it"
        return Check(_id("unblocked", block), f"Blocking is off {block}{only}.")
    text = f"Blocking STAYS ON {block}, because {' and '.join(needers)} still needs it."
    clearance = authority.progress.get("clearance")
    if clearance and {*needers} <= {*clearance["given"]}:
        text += f" Only {clearance['traffic']} is cleared to pass it: block it again at once."
    return Check(_id("stays_blocked", block), text, rule="GEN.14")


def block(authority: Authority, panels: list[str] | None = None, by: User | None = None) -> None:
    blocks = [block for block in to_block(authority) if panels is None or block.panel in panels]
    # A report that was corrected keeps the blocks of its first place.
    lifted = [one for one in authority.standing_blocks if one.is_lifted]
    change_blocking(authority, blocks + lifted, BlockingChange.ON, by)
    authority.progress.pop("lift", None)


def ask_others_to_block(authority: Authority) -> None:
    """Ask ahead of the issuing panel's own step, so that the step can wait for their answers."""
    issuers = set(answerers_for(authority, authority.panel))
    for one in to_block(authority):
        if one.panel != authority.panel and issuers.isdisjoint(answerers_for(authority, one.panel)):
            _ask(authority, one, BlockingChange.ON)


def lift(authority: Authority, by: User | None = None) -> None:
    change_blocking(authority, authority.standing_blocks, BlockingChange.LIFTED, by)
    authority.progress["lift"] = LiftStage.LIFTED.value


def unblock(authority: Authority, by: User | None = None) -> None:
    stop_asking_to_block(authority)
    change_blocking(authority, authority.standing_blocks, BlockingChange.OFF, by)
    authority.progress.pop("lift", None)


def stop_asking_to_block(authority: Authority) -> None:
    for one in asked_to_be(authority, BlockingChange.ON):
        _ask(authority, one, None)


def change_blocking(
    authority: Authority, blocks: Sequence[Block], change: BlockingChange, by: User | None
) -> None:
    own = {one.key for one in worked_by(by, authority, blocks)}
    standing = {one.key: one for one in authority.standing_blocks}
    unanswered = {one.key for one in asked_to_be(authority, *BlockingChange)}
    is_on = change is BlockingChange.ON
    for one in blocks:
        is_so = is_on and one.key in standing.keys() - unanswered
        is_settled = one.key in own or (is_so and not standing[one.key].is_lifted)
        _ask(authority, one, None if is_settled else change)
    rows = Block.objects.filter(pk__in=[standing[key].pk for key in own & standing.keys()])
    if change is BlockingChange.OFF:
        rows.delete()
    else:
        rows.update(is_lifted=not is_on)
    if is_on:
        Block.objects.bulk_create(one for one in blocks if one.key in own - standing.keys())


def _ask(authority: Authority, block: Block, change: BlockingChange | None) -> None:
    """Ask the block's panel for this change, in place of any that it was asked for before."""
    asked = [
        one
        for one in authority.progress.pop("blocking_asked", [])
        if (one["track"], one["signal"], one["panel"]) != block.key
    ]
    if change:
        track, signal, panel = block.key
        asked.append({"track": track, "signal": signal, "panel": panel, "change": change.value})
    if asked:
        authority.progress["blocking_asked"] = asked


def _id(what: str, block: Block) -> str:
    """A check's id for a block.

    It goes into forms and programs, so users' names in it are hashed.
    """
    named = (block.track, block.signal) if block.signal else block.key
    return f"{what}_{sha256(repr(named).encode()).hexdigest()[:6]}"
