"""Fill in a step's fields and checks correctly, from what the person's screen shows."""

from datetime import timedelta
from random import Random
from typing import Any

from authorities.models import Authority
from authorities.workflow.actions import Action
from authorities.workflow.fields import Field
from fourfoot.demo.script import HELD_BY
from network.kilometres import format_km

WORKERS = ("Welders", "Surveyors")
_PLAIN = {
    "last_traffic_place": "In the yard",
    "running_information": "One an hour",
    "by": "A Handsignaller",
    "movement": "caution",
    "safe_place": "The cess",
    "reason": "Plans have changed",
    "arrival": "In ten minutes",
    "short_notice_reason": "A rail defect",
    "stands": "outside",
}


def train(rng: Random) -> str:
    return f"{rng.randrange(1, 9)}M{rng.randrange(10, 99)}"


def words_for(offer: Action, rng: Random, officers: list[str]) -> dict[str, Any]:
    known = _PLAIN | _known(offer.authority, offer, rng)
    others = [name for name in officers if name != offer.authority.holder.username]
    known |= {"to": rng.choice(others)} if others else {}
    said, needed = {}, {field.name for field in offer.fields if field.required}
    for field in offer.asked:
        if known.get(field.name) is not None:
            said[field.name] = known[field.name]
        elif field.name in needed:
            said[field.name] = _anything(field, rng)
    return {**said, **offer.values, "checks": {check.id: True for check in offer.checks}}


def _anything(field: Field, rng: Random) -> Any:
    if field.choices:
        return rng.choice(field.choices)[0]
    return {"integer": 200, "array": []}.get(field.type, "As agreed")


def _known(authority: Authority, offer: Action, rng: Random) -> dict[str, Any]:
    name, progress, details = offer.step.name, authority.progress, authority.details
    site = next(iter(authority.worksites), None)
    if site is None:
        return {"restrictions": "none"}
    signed_on = [one["name"] for one in progress["workers"]]
    known: dict[str, Any] = {
        "number": authority.number,
        "track": site.track,
        "km": format_km(site.from_m),
        "read_back_km": format_km(site.from_m),
        "from_km": format_km(site.from_m),
        "to_km": format_km(site.to_m),
        "last_traffic": train(rng),
        "assisting_traffic": train(rng),
        "traffic": _traffic(authority, name) or train(rng),
        "direction": next((one["direction"] for one in authority.plan["approaches"]), None),
        "restrictions": "40 km/h" if rng.random() < 0.05 else "none",
        "length_m": details.get("length_m") or 200,
        "lock": f"Lock of {offer.user.username}" if name in ("place", "join_workgroup") else None,
        "landmark": details.get("landmark")
        or (details.get("between") or [details.get("location")])[0],
        "worker": rng.choice(signed_on if signed_on and name != "sign_on" else WORKERS),
        "coordinator": str(getattr(authority.holder_of_area(authority.area), "username", "")),
        "issuing_panel": progress.get("nomination", {}).get("issuing_panel", authority.panel),
    }
    if name in ("acknowledge", "report_passed"):
        known["last_traffic"] = progress["assurance"]["last_traffic"]
    if name == "place":
        placement = next(p for p in authority.placements if p["id"] == offer.values["placement"])
        kind = (
            "automatic"
            if placement["affected"] and placement["signal_type"] != "controlled"
            else placement["signal_type"]
        )
        is_held = placement["item"] == "signal_at_stop"
        known["seen"] = placement["signal"] or placement["km"]
        known["held_by"] = HELD_BY.get(kind or "") if is_held else None
    if name == "request_extension":
        known["ends"] = (authority.ends + timedelta(hours=1)).isoformat()
    if name in ("alter", "amend"):
        known["work"] = f"Other work, {rng.randrange(1000)}"
    if name == "acknowledge_alteration":
        known |= {what: new for what, (_, new) in progress["alterations"][-1]["changes"].items()}
    if name in ("request_clearance", "clear_movement"):
        known["direction"] = None
    if name == "read_back_stop":
        known["km"] = progress["movement"].get("stop_km")
    return known


def _traffic(authority: Authority, name: str) -> str | None:
    progress = authority.progress
    if name in ("call_to_sign", "move_inside"):
        return next(iter(progress.get("inside", [])), None)
    named = progress.get("transit") or progress.get("movement") or progress.get("clearance")
    if name == "clear_movement" and "advice" in progress:
        return progress["advice"]["traffic"]
    return named["traffic"] if named else progress.get("suspended_for")
