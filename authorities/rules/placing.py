"""Putting protection out: each placement once, in order, and where the plan says."""

from collections.abc import Iterator
from dataclasses import replace

from authorities.exceptions import ConflictError, RefusedError
from authorities.models import Authority
from authorities.rules.keeping_clear import require_clear_of_workers
from authorities.workflow.checks import Check
from authorities.workflow.fields import Field, LandmarkField
from authorities.workflow.orders import Command
from authorities.workflow.steps import Subject
from network.assets import Direction, SignalType
from network.kilometres import KilometreError, OtherUnitError, format_km, parse_km
from network.text import spoken
from protection.cards import shows_caution
from protection.document import PlacementDoc, describe, spans_of
from protection.movements import uses_key
from protection.plan import Item
from protection.procedures.handsignallers import WARNING_M
from protection.verdict.barriers import lie_of

HOLDS = {
    "maintenance_representative": "The Maintenance Representative holds it",
    "key_switch": "Its key is out of the switch",
}
_IN_PLACE = {
    Item.STOP_SIGN: "It faces the traffic, and is secured to the rail and locked.",
    Item.STOP_AHEAD_SIGN: "It faces the traffic, where Drivers will see it.",
    Item.CLEARANCE_SIGN: "It faces the traffic, where Drivers will see it.",
    Item.WORKSITE_MARKER: "It is between the rails, by the track signal nearest to what it guards.",
    Item.SHORTING_DEVICE: "It is fastened to both rails.",
}
SEEN = LandmarkField("seen", "Signal number or kilometre, read on the spot")
HELD_BY = Field("held_by", "How it is held at STOP", required=False, choices=tuple(HOLDS.items()))
LOCK = Field("lock", "Number of the lock", required=False, limit=40)
SECURED_BY = Field(
    "secured_by",
    "How the points are secured",
    required=False,
    is_always_asked=True,
    choices=(("clipped", "Clipped and locked"), ("disabled", "Disabled"), ("isolated", "Isolated")),
)
PLACING = (
    Field("placement", "Placement", limit=20),
    SEEN,
    Field("by", "Name of the person there", limit=100),
    HELD_BY,
)


def to_place(authority: Authority) -> Iterator[Subject]:
    for placement in authority.unplaced:
        kind = "Signal number" if placement["signal"] else "Kilometre"
        kind = "Points number" if placement["points"] else kind
        asks = {
            "seen": replace(SEEN, label=f"{kind}, read on the spot", hint=_where_it_may(placement)),
            "held_by": replace(HELD_BY, required=True) if _is_automatic(placement) else None,
            SECURED_BY.name: SECURED_BY if placement["points"] else None,
            "lock": replace(LOCK, required=True) if placement["item"] == Item.STOP_SIGN else None,
        }
        title = f"Place {placement['id']}: {describe(placement)}"
        yield Subject({"placement": placement["id"]}, title, placement["why"], asks)


def placing_checks(authority: Authority, command: Command) -> list[Check]:
    placement = _named(authority, command["placement"])
    if placement is None or placement["id"] in authority.progress["placed"]:
        return []
    item, checks = Item(placement["item"]), []
    if item is Item.SIGNAL_AT_STOP:
        checks.append(Check("at_stop", "The signal is seen to show STOP."))
    elif item is Item.POINTS_CLIP:
        how = "clipped and locked" + (
            ", or disabled or isolated" if authority.may_disable_points else ""
        )
        text = f"The points are set for {lie_of(placement).value}, away from the work, and {how}."
        checks.append(Check("clipped", text))
    elif item.is_person:
        checks.append(Check("briefed", "They are in a safe place there, and know their card."))
    elif item in _IN_PLACE:
        checks.append(Check("standing", _IN_PLACE[item]))
    if placement["arrow"]:
        checks.append(Check("arrow", "Its arrow points to the track that the work is on."))
    if count := placement["track_signals"]:
        checks.append(Check("track_signals", f"{count} railway track signals are on the rail."))
    if item in (Item.INNER, Item.OUTER) and not placement["signal"]:
        checks.append(Check("in_view", "They and approaching Drivers can see each other clearly."))
    return checks


def record_placement(authority: Authority, command: Command) -> None:
    placement, rule = _named(authority, command["placement"]), command.rule
    if placement is None:
        ids = ", ".join(p["id"] for p in authority.unplaced) or "nothing"
        message = f"The plan has no placement {command['placement']}. Still to place: {ids}."
        raise RefusedError(rule, message, "placement")
    made = authority.progress["placed"].get(placement["id"])
    if made and not made["is_carried"]:
        raise ConflictError(rule, f"{describe(placement)} is already recorded.", "placement")
    _require_outer_first(authority, placement, rule)
    km = _require_seen(placement, command["seen"], rule)
    if made:
        # It was carried over and is still in place. A program that places the whole plan may send
        # it again, which changes nothing.
        return
    _require_may_stand_at(authority, placement, km)
    secured_by = (placement["points"] and command.values.get(SECURED_BY.name)) or ""
    lock = command.values.get("lock") or ""
    if placement["item"] == Item.STOP_SIGN and not lock:
        raise RefusedError(rule, "A Stop Sign is locked on. Give the lock's number.", "lock")
    authority.progress["placed"][placement["id"]] = {
        "km": km,
        "by": command["by"],
        "held_by": _require_held(placement, command["held_by"], rule) or secured_by,
        "lock": lock,
        "is_carried": False,
    }


def _require_may_stand_at(authority: Authority, placement: PlacementDoc, km: str) -> None:
    _require_warning_distance(authority, placement, km)
    if authority.is_booking:
        require_clear_of_workers(authority, placement, km)


def move_placement(authority: Authority, placement: PlacementDoc, command: Command) -> None:
    km = _require_seen(placement, command["seen"], command.rule)
    _require_may_stand_at(authority, placement, km)
    authority.progress["placed"][placement["id"]]["km"] = km


def require_all_placed(authority: Authority, rule: str) -> None:
    if unplaced := authority.unplaced:
        listed = "; ".join(map(describe, unplaced))
        raise RefusedError(rule, f"Protection is not complete. Still to place: {listed}.")


def _named(authority: Authority, id_: str) -> PlacementDoc | None:
    return next((p for p in authority.placements if p["id"] == id_), None)


def _is_automatic(placement: PlacementDoc) -> bool:
    is_held = placement["item"] == Item.SIGNAL_AT_STOP
    return is_held and placement["signal_type"] != SignalType.CONTROLLED


def _where_it_may(placement: PlacementDoc) -> str:
    band = " or ".join(map(str, spans_of(placement["band"])))
    return f"It may stand within {band}." if band else ""


def _require_outer_first(authority: Authority, placement: PlacementDoc, rule: str) -> None:
    if placement["item"] != Item.INNER:
        return
    for approach in authority.plan["approaches"]:
        if placement in approach["placements"]:
            for outer in approach["placements"]:
                if outer["item"] == Item.OUTER and outer["id"] not in authority.progress["placed"]:
                    message = (
                        f"The outer goes out before the inner. First place: {describe(outer)}."
                    )
                    raise RefusedError(rule, message, "placement")


def _require_warning_distance(authority: Authority, placement: PlacementDoc, km: str) -> None:
    """GEN.39: an inner and its outer may each be in their band, and still too close together."""
    made = {id_: one["km"] for id_, one in authority.progress["placed"].items()}
    made[placement["id"]] = km

    def out_m(one: PlacementDoc) -> int:
        nearer_m = (parse_km(made[one["id"]]) - parse_km(one["km"])) * Direction(one["facing"]).sign
        return (one["distance_m"] or 0) - nearer_m

    for approach in authority.plan["approaches"]:
        posts = {p["item"]: p for p in approach["placements"] if p["id"] in made}
        inner, outer = posts.get(Item.INNER), posts.get(Item.OUTER)
        if inner and outer and shows_caution(outer) and placement in (inner, outer):
            wanted_m = min(WARNING_M, (outer["distance_m"] or 0) - (inner["distance_m"] or 0))
            if (short_m := wanted_m - (out_m(outer) - out_m(inner))) > 0:
                sign = Direction(placement["facing"]).sign * (1 if placement == inner else -1)
                nearest_km = format_km(parse_km(km) + sign * short_m)
                message = (
                    f"The outer would be only {wanted_m - short_m} m from the inner, not "
                    f"{wanted_m} m. Place this one at {nearest_km} km, or further from the other."
                )
                raise RefusedError("GEN.39", message, "seen")


def _require_seen(placement: PlacementDoc, seen: str, rule: str) -> str:
    """Check what was read on the spot against the plan.

    Returns the placement's actual kilometre.
    """
    track, name = placement["track"], placement["signal"] or placement["points"] or placement["hut"]
    if name and spoken(seen) in (spoken(name), spoken(f"{track}/{name}")):
        return placement["km"]
    if not placement["signal"] and (m := _as_metres(seen, rule)) is not None:
        is_in_band = any(span.contains(track, m) for span in spans_of(placement["band"]))
        if is_in_band or format_km(m) == placement["km"]:
            return format_km(m)
    message = (
        f"You read {seen}, and the plan has: {describe(placement)}. {_where_it_may(placement)} "
        "Check where you are before anything is placed."
    )
    raise RefusedError(rule, " ".join(message.split()), "seen")


def _as_metres(seen: str, rule: str) -> int | None:
    try:
        return parse_km(seen)
    except OtherUnitError as error:
        raise RefusedError(rule, str(error), "seen") from None
    except KilometreError:
        return None


def _require_held(placement: PlacementDoc, held_by: str | None, rule: str) -> str:
    if not _is_automatic(placement):
        return ""
    signal, wanted = placement["signal"], "maintenance_representative"
    why = (
        f"Signal {signal} has no key that can be used, so the Maintenance Representative holds it."
    )
    if uses_key(placement):
        wanted = "key_switch"
        why = (
            f"The plan holds signal {signal} by its key. To hold it without the key, make a new "
            "request that lists it as affected."
        )
    if held_by != wanted:
        raise RefusedError(rule, f"held_by must be {wanted}. {why}", "held_by")
    return wanted
