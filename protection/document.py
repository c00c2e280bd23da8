"""A plan as JSON: what `fourfoot plan` prints, the API returns and an authority keeps."""

from collections.abc import Collection, Mapping
from dataclasses import replace
from typing import Any

from network.assets import Direction, Span
from network.kilometres import parse_km
from network.railway import Railway
from protection.checker import Breach, check_plan
from protection.plan import ADVISORY_WARNINGS, Item, PlanRefusedError
from protection.plan_request import PlanRequest
from protection.planner import make_plan
from protection.request import NEIGHBOURS, read_request
from protection.shapes import (
    ApproachDoc,
    ClipDoc,
    EntryDoc,
    PlaceDoc,
    PlacementDoc,
    PlanDoc,
    SpanDoc,
    WarningDoc,
    span_doc,
)
from protection.writing import write_plan

__all__ = [
    "ApproachDoc",
    "ClipDoc",
    "EntryDoc",
    "PlaceDoc",
    "PlacementDoc",
    "PlanDoc",
    "SpanDoc",
    "WarningDoc",
    "as_placed",
    "describe",
    "draft_document",
    "needs_same_protection",
    "placements_of",
    "plan_document",
    "refusal_document",
    "report_document",
    "span_doc",
    "spans_of",
    "where",
]


def spans_of(docs: list[SpanDoc]) -> list[Span]:
    return [Span(doc["track"], parse_km(doc["from_km"]), parse_km(doc["to_km"])) for doc in docs]


def placements_of(plan: PlanDoc) -> list[PlacementDoc]:
    """Every placement once, in an order in which they may be placed."""
    listed = [p for approach in plan["approaches"] for p in approach["placements"]]
    by_id = {p["id"]: p for p in listed + plan["other_placements"]}
    return sorted(by_id.values(), key=lambda p: int(p["id"][1:]))


def as_placed(plan: PlanDoc, seen_km: Mapping[str, str], opened: Collection[str] = ()) -> PlanDoc:
    """The plan with each placement where it really stands, for cards and drawings."""

    def placed(p: PlacementDoc) -> PlacementDoc:
        km, distance_m = seen_km.get(p["id"], p["km"]), p["distance_m"]
        if distance_m is not None and km != p["km"]:
            nearer_m = (parse_km(km) - parse_km(p["km"])) * Direction(p["facing"]).sign
            distance_m += nearer_m if Item(p["item"]).is_onward else -nearer_m
        moved: PlacementDoc = {**p, "km": km, "distance_m": distance_m}
        return {**moved, "is_open": True} if p["id"] in opened else moved

    approaches: list[ApproachDoc] = [
        {**one, "placements": list(map(placed, one["placements"]))} for one in plan["approaches"]
    ]
    others = list(map(placed, plan["other_placements"]))
    return {**plan, "approaches": approaches, "other_placements": others}


def where(placement: PlacementDoc) -> str:
    place = f"{placement['track']} {placement['km']} km"
    if placement["points"]:
        return f"points {placement['points']}, {place}"
    if hut := placement.get("hut"):
        return f"staff hut {hut}, {place}"
    return f"signal {placement['signal']}, {place}" if placement["signal"] else place


def describe(placement: PlacementDoc) -> str:
    item = Item(placement["item"])
    if item is Item.SIGNAL_AT_STOP:
        return f"Signal {placement['signal']} at STOP, {placement['track']} {placement['km']} km"
    return f"{item.label} at {where(placement)}"


def plan_document(railway: Railway, data: Any) -> PlanDoc:
    """A plan that the checker has accepted (GEN.P8). Raises PlanRefusedError."""
    return _checked(railway, read_request(railway, data), data.get("id"))


def report_document(railway: Railway, data: Any) -> PlanDoc:
    """As `plan_document`, but an NPR 720 plan keeps whatever fits on the map.

    It warns `past_map_edge` of the rest, where `plan_document` would refuse it all (GEN.P7).
    """
    request = replace(read_request(railway, data), stops_at_map_edge=True)
    return _checked(railway, request, data.get("id"))


def _checked(railway: Railway, request: PlanRequest, id_: Any) -> PlanDoc:
    try:
        return _plan_and_check(railway, request, id_)
    except PlanRefusedError as refusal:
        if refusal.rule == "GEN.39" or not _fails_for_neighbours(railway, request):
            raise
        message = f"The track signals cannot keep clear of other authorities' workers. {refusal}"
        raise PlanRefusedError("GEN.39", message, "worksites") from None


def _fails_for_neighbours(railway: Railway, request: PlanRequest) -> bool:
    def plans(changed: PlanRequest) -> bool:
        try:
            _plan_and_check(railway, changed, None)
        except PlanRefusedError:
            return False
        return True

    # Moves name the placements of one plan, and a bad one is no fault of a neighbour's.
    unmoved = replace(request, moves=())
    if not request.neighbours or (request.moves and plans(unmoved)):
        return False
    return plans(replace(unmoved, neighbours=()))


def _plan_and_check(railway: Railway, request: PlanRequest, id_: Any) -> PlanDoc:
    plan = write_plan(railway, request, make_plan(railway, request), id_)
    to_edge = request.stops_at_map_edge
    if breaches := check_plan(railway, plan["request"], plan, stops_at_map_edge=to_edge):
        field = "moves" if "moves" in plan["request"] else None
        raise PlanRefusedError(breaches[0].rule, " ".join(map(_breach_in_words, breaches)), field)
    return plan


def _breach_in_words(breach: Breach) -> str:
    place = f"{breach.track} {breach.km} km" if breach.track and breach.km else None
    return f"{breach.message} ({', '.join(filter(None, (breach.rule, breach.placement, place)))})"


def draft_document(railway: Railway, data: Any) -> PlanDoc:
    """A plan that has not been checked, and so must never be stored or worked to."""
    request = read_request(railway, data)
    return write_plan(railway, request, make_plan(railway, request), data.get("id"))


def needs_same_protection(stored: PlanDoc, fresh: PlanDoc) -> bool:
    """Whether two plans are equal, but for advice and for what an earlier release did not write."""
    has_lies = any("lie" in placement for placement in placements_of(stored))
    unlisted = [] if "fouled_tracks" in stored else fresh.get("fouled_tracks", [])

    def protection(plan: PlanDoc) -> dict[str, Any]:
        return {
            **plan,
            "request": {**plan["request"], NEIGHBOURS: None},
            # A clip's `why` names its lie as well, so a change of lie is seen either way.
            "other_placements": [
                p if has_lies else {**p, "lie": None} for p in plan["other_placements"]
            ],
            "warnings": [w for w in plan["warnings"] if w["code"] not in ADVISORY_WARNINGS],
            "open_tracks": [track for track in plan["open_tracks"] if track not in unlisted],
            "fouled_tracks": None,
            "worth_clipping": None,
        }

    return protection(stored) == protection(fresh)


def refusal_document(id_: Any, refusal: PlanRefusedError) -> dict[str, Any]:
    return {"id": id_, "ok": False, "rule": refusal.rule, "message": refusal.message}
