"""GEN.30: a barrier is one thing, however many authorities rely on it."""

from collections.abc import Iterator

from authorities.exceptions import ConflictError
from authorities.models import Authority
from authorities.queries.lookups import lock_authority
from authorities.queries.neighbours import neighbours_of, paired_with
from authorities.rules.exposure import alarm_if_exposed
from authorities.workflow.checks import Check
from authorities.workflow.effects import changing
from authorities.workflow.orders import Command
from protection.document import PlacementDoc, describe
from protection.plan import Item
from protection.verdict import Barrier


def _shared(authority: Authority) -> Iterator[tuple[Barrier, Authority, Barrier]]:
    """Each of its barriers that another authority has too, with that one and its own copy."""
    own = {one.key: one for one in authority.barriers if one.placement}
    for other in neighbours_of(authority):
        yield from ((own[one.key], other, one) for one in other.barriers if one.key in own)


def require_same_lies(authority: Authority) -> None:
    for own, other, theirs in _shared(authority):
        if own.points and theirs.lie and own.lie is not theirs.lie:
            message = (
                f"{other}, with {other.holder}, needs points {own.points.name} locked for "
                f"{theirs.lie.value}. They cannot lie both ways: plan without that clip, or "
                f"confirm again once {other} has ended."
            )
            raise ConflictError("GEN.30", message)


def staying_checks(authority: Authority) -> list[Check]:
    """Only the last to rely on a barrier takes it away. Signals are the desk's (GEN.14)."""
    return [
        Check(
            f"stays_{authority.pk}_{own.placement}_{other.pk}",
            f"This STAYS, because {other} still needs it: {own.name}.",
            rule="GEN.30",
        )
        for own, other, theirs in _shared(authority)
        if theirs.placement in other.progress["placed"] and own.key[0] != Item.SIGNAL_AT_STOP
    ]


def take_out_of_place(authority: Authority, placement: PlacementDoc, command: Command) -> None:
    """Everyone who relies on it must then see it in place again, and record that with `place`."""
    authority.progress["placed"].pop(placement["id"], None)
    alarm_if_exposed(authority, command.at)
    lose_for_others(authority, placement, command)


def lose_for_others(authority: Authority, placement: PlacementDoc, command: Command) -> None:
    sharing = [
        (other, theirs.placement)
        for own, other, theirs in _shared(authority)
        if own.placement == placement["id"]
    ]
    sharing += [
        (other, theirs["id"])
        for other in paired_with(authority)
        for theirs in other.placements
        if _where(theirs) == _where(placement)
    ]
    title = f"Not in place: {describe(placement)}"
    for neighbour, id_ in sharing:
        other = lock_authority(neighbour.pk)
        with changing(other, "lose_barrier", title, "GEN.30", command):
            other.progress["placed"].pop(id_, None)
            alarm_if_exposed(other, command.at)


def _where(placement: PlacementDoc) -> tuple[object, ...]:
    return placement["item"], placement["track"], placement["km"], placement["facing"]
