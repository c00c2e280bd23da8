"""GEN.24: a new authority takes an old one's place, with no moment in which neither stands."""

from typing import Any

from authorities.exceptions import NotYoursError, RefusedError
from authorities.models import Authority
from authorities.progress import Placed, Worker
from authorities.queries.lookups import lock_authority
from authorities.rules.hand_back import end, sign_off_the_rest
from authorities.rules.movements import cleared_by, end_clearance
from authorities.rules.restrictions import give_restrictions
from authorities.rules.traffic_inside import note_inside
from authorities.states import AT_REST, IN_FORCE, State
from authorities.workflow.effects import changing
from authorities.workflow.orders import Command
from network.assets import Span, outside
from network.kilometres import parse_km
from protection.document import PlacementDoc, spans_of


def find_replaced(new: Authority, number: str) -> Authority:
    old = new.network.authorities.filter(number=number.upper()).first()
    if old is None or not old.holds_track:
        message = f"{number} is not an authority that holds track on {new.network}."
        raise RefusedError("GEN.24", message, "replaces")
    if old.holder_id != new.holder_id:
        raise NotYoursError("GEN.24", f"Only {old.holder}, who holds {old}, can replace it.")
    return old


def carry_over(old: Authority, placements: list[PlacementDoc]) -> dict[str, Placed]:
    """The placements that `old` has made and another plan can keep, keyed by their ids there."""
    made = old.progress["placed"]
    standing = {_thing(p): made[p["id"]] for p in old.placements if p["id"] in made}
    return {
        p["id"]: {**standing[_thing(p)], "is_carried": True}
        for p in placements
        if _thing(p) in standing
        and (standing[_thing(p)]["km"] == p["km"] or _is_in_band(p, standing))
    }


def require_one_holder(new: Authority) -> None:
    """Require that a replacement has the same holder as the old authority.

    They may overlap only because one person answers for both.
    """
    old = new.replaces
    if old and old.is_live and old.holder_id != new.holder_id:
        message = (
            f"{old.holder} holds {old}, and {new.holder} holds {new}, which replaces it. Hand one "
            f"of them over, or cancel {new}."
        )
        raise RefusedError("GEN.24", message)


def left_uncovered(new: Authority) -> list[Span]:
    """GEN.35: where the old one's people or traffic may have been, and the new one's may not."""
    old = new.replaces
    if old is None or old.state not in (*IN_FORCE, State.TRANSIT):
        return []
    old_area, new_area = (one.held if one.is_occupancy else one.stretches for one in (old, new))
    return outside(old_area, new_area)


def awaits_hand_back(new: Authority) -> bool:
    given = new.progress.get("uncovered")
    is_current = given and new.replaces and given["version"] == new.replaces.version
    return bool(left_uncovered(new)) and not is_current


def require_replaceable(new: Authority) -> None:
    old = new.replaces
    if old is None or not old.is_live:
        return
    require_one_holder(new)
    # NP04 keeps each stopping point against its own Stop Signs, so its traffic cannot carry over.
    loses_traffic = old.blocks_the_track or new.blocks_the_track or left_uncovered(new)
    if (
        old.state not in AT_REST
        or any(map(old.progress.get, ("workgroups", "lift", "open_movements")))
        or (old.progress.get("inside") and loses_traffic)
        or cleared_by(old)
    ):
        message = (
            f"{old} has traffic moving or inside, another workgroup, or its blocking lifted. "
            "Issue its replacement once that is over."
        )
        raise RefusedError("GEN.24", message)
    has_half_staff = "taken" in old.progress.get("half_staffs", {}).values()
    if has_half_staff and old.state != State.HANDED_BACK and not new.is_occupancy:
        message = f"A TWA cannot keep the half-staff that {old} has taken. Hand {old} back first."
        raise RefusedError("GEN.24", message)
    standing = carry_over(old, new.placements) | new.progress["placed"]
    is_protected = all(placement["id"] in standing for placement in new.placements)
    for worker in old.progress["workers"]:
        if not worker["is_clear"] and not (is_protected and _covers(new, worker)):
            message = f"{worker['name']} would not be protected by {new} yet. Report them clear."
            raise RefusedError("GEN.18", message)
    if awaits_hand_back(new):
        where = "; ".join(map(str, left_uncovered(new)))
        raise RefusedError(
            "GEN.35", f"{new} does not cover {where}. {new.holder} hands it back first."
        )


def take_over_from_the_old(new: Authority, command: Command) -> None:
    old = lock_authority(new.replaces_id) if new.replaces_id else None
    if old is None or not old.is_live:
        return
    # Check again now that the old one is locked: a worker may have signed on to it meanwhile.
    new.replaces, progress = old, old.progress
    require_replaceable(new)
    new.progress["placed"] = carry_over(old, new.placements) | new.progress["placed"]
    new.progress["workers"] += [w.copy() for w in progress["workers"] if _covers(new, w)]
    for traffic in progress.get("inside", []):
        note_inside(new, traffic)
    sign_off_the_rest(old, [w for w in progress["workers"] if not _covers(new, w)], command)
    with changing(old, "cancel", f"Replaced by {new}", "GEN.24", command):
        if emergency := progress.pop("emergency", None):
            # GEN.34. The desks of the new one may differ, so each acknowledges it afresh.
            new.progress.setdefault("emergency", {**emergency, "acknowledged": []})
        if uncovered := left_uncovered(new):
            give_restrictions(old, new.progress["uncovered"]["restrictions"], command.at, uncovered)
        old.be_replaced(new.number)  # type: ignore[attr-defined]
        for block in new.standing_blocks:
            old.blocks.filter(track=block.track, signal=block.signal, panel=block.panel).delete()
        end_clearance(old, command)
        end(old, is_unblocked=False)
        progress["placed"], progress["workers"] = {}, []
        progress.pop("inside", None)


def _covers(new: Authority, worker: Worker) -> bool:
    return any(span.contains(worker["track"], parse_km(worker["km"])) for span in new.worksites)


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
