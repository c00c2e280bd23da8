"""GEN.24: a new authority takes an old one's place, with no moment in which neither stands."""

from typing import Any

from authorities.effects import changing, lock_another
from authorities.models import Authority
from authorities.orders import Command
from authorities.progress import Placed
from authorities.refusals import ConflictError, NotYoursError, RefusedError
from authorities.rules.giving_back import end
from authorities.states import AT_REST
from network.kilometres import parse_km
from protection.document import PlacementDoc, spans_of


def find_replaced(new: Authority, number: str) -> Authority:
    old = new.network.authorities.filter(number=number.upper()).first()
    if old is None or not old.holds_track:
        message = f"{number} is not an authority that holds track on {new.network}."
        raise RefusedError("GEN.24", message, "replaces")
    _require_same_holder(old, new)
    return old


def carry_over(old: Authority, placements: list[PlacementDoc]) -> dict[str, Placed]:
    """What is already standing, by the ids that it has in another plan."""
    made = old.progress["placed"]
    standing = {_thing(p): made[p["id"]] for p in old.placements if p["id"] in made}
    return {
        p["id"]: {**standing[_thing(p)], "is_carried": True}
        for p in placements
        if _thing(p) in standing
        and (standing[_thing(p)]["km"] == p["km"] or _is_in_band(p, standing))
    }


def take_over_from_the_old(new: Authority, command: Command) -> None:
    old = lock_another(new.replaces_id) if new.replaces_id else None
    if old is None or not old.is_live:
        return
    _require_same_holder(old, new)
    progress = old.progress
    if old.state not in AT_REST or any(map(progress.get, ("inside", "workgroups", "lift"))):
        message = (
            f"{old} has traffic moving or inside, another workgroup, or its blocking lifted. "
            "Issue its replacement once that is over."
        )
        raise ConflictError("GEN.24", message)
    new.progress["placed"] = carry_over(old, new.placements) | new.progress["placed"]
    for worker in progress["workers"]:
        is_covered = any(s.contains(worker["track"], parse_km(worker["km"])) for s in new.worksites)
        if not worker["is_clear"] and (new.unplaced or not is_covered):
            message = f"{worker['name']} would not be protected by {new} yet. Report them clear."
            raise RefusedError("GEN.18", message)
        if is_covered:
            new.progress["workers"].append(worker.copy())
    with changing(old, "cancel", f"Replaced by {new}", "GEN.24", command):
        old.be_replaced(new.number)  # type: ignore[attr-defined]
        for block in new.blocks.all():
            old.blocks.filter(track=block.track, signal=block.signal).delete()
        end(old, is_unblocked=False)
        progress["placed"], progress["workers"] = {}, []


def _require_same_holder(old: Authority, new: Authority) -> None:
    if old.holder_id != new.holder_id:
        raise NotYoursError("GEN.24", f"Only {old.holder}, who holds {old}, can replace it.")


def _thing(p: PlacementDoc) -> tuple[Any, ...]:
    return (
        p["item"],
        p["track"],
        p["km"],
        p["signal"],
        p["facing"],
        p["track_signals"],
        p["affected"],
    )


def _is_in_band(placement: PlacementDoc, standing: dict[tuple[Any, ...], Placed]) -> bool:
    m = parse_km(standing[_thing(placement)]["km"])
    return any(span.contains(placement["track"], m) for span in spans_of(placement["band"]))
