"""A plan as JSON: what `fourfoot plan` prints, the API returns and an authority keeps."""

from typing import Any, TypedDict

from network.assets import Asset, Kind, Span
from network.kilometres import format_km, parse_km
from network.railway import Railway
from protection.plan import Entry, Item, Placement, Plan, PlanRefusedError
from protection.planner import make_plan
from protection.procedures import RULES
from protection.request import OPTIONS, PlanRequest, read_request


class SpanDoc(TypedDict):
    track: str
    from_km: str
    to_km: str


class PlacementDoc(TypedDict):
    id: str
    item: str
    track: str
    km: str
    signal: str | None
    signal_type: str | None
    affected: bool
    points: str | None
    hut: str | None
    arrow: bool
    panel: str | None
    track_signals: int
    facing: str
    distance_m: int | None
    band: list[SpanDoc]
    rule: str
    why: str


class ApproachDoc(TypedDict):
    track: str
    direction: str
    method: str
    placements: list[PlacementDoc]


class WarningDoc(TypedDict):
    code: str
    rule: str
    message: str


class PlaceDoc(TypedDict):
    name: str
    track: str
    km: str


class ClipDoc(PlaceDoc):
    saves: int


class EntryDoc(TypedDict):
    id: str
    track: str
    km: str
    direction: str
    signal: str | None
    points: str | None
    placement: str | None
    text: str


class PlanDoc(TypedDict):
    id: Any
    ok: bool
    procedure: str
    request: dict[str, Any]
    worksites: list[SpanDoc]
    limits: list[SpanDoc]
    stretches: list[SpanDoc]
    approaches: list[ApproachDoc]
    other_placements: list[PlacementDoc]
    warnings: list[WarningDoc]
    held: list[SpanDoc]
    panels: list[str]
    control_areas: list[str]
    level_crossings: list[PlaceDoc]
    entries: list[EntryDoc]
    half_staffs: list[PlaceDoc]
    points_inside: list[PlaceDoc]
    open_tracks: list[str]
    people_needed: int
    track_signals_needed: int
    worth_clipping: list[ClipDoc]


def span_doc(span: Span) -> SpanDoc:
    return {"track": span.track, "from_km": format_km(span.from_m), "to_km": format_km(span.to_m)}


def spans_of(docs: list[SpanDoc]) -> list[Span]:
    return [Span(doc["track"], parse_km(doc["from_km"]), parse_km(doc["to_km"])) for doc in docs]


def placements_of(plan: PlanDoc) -> list[PlacementDoc]:
    """Each once, in an order in which all may be placed."""
    listed = [p for approach in plan["approaches"] for p in approach["placements"]]
    by_id = {p["id"]: p for p in listed + plan["other_placements"]}
    return sorted(by_id.values(), key=lambda p: int(p["id"][1:]))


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
    """Raises PlanRefusedError."""
    request = read_request(railway, data)
    return write_plan(railway, request, make_plan(railway, request), data.get("id"))


def refusal_document(id_: Any, refusal: PlanRefusedError) -> dict[str, Any]:
    return {"id": id_, "ok": False, "rule": refusal.rule, "message": refusal.message}


def write_plan(railway: Railway, request: PlanRequest, plan: Plan, id_: Any) -> PlanDoc:
    placements = plan.placements
    panels = plan.panels | {panel for span in plan.held for panel in railway.panels_over(span)}
    for placement in placements:
        if placement.item is Item.SIGNAL_AT_STOP and (signal := placement.signal):
            panels |= railway.panels_of(signal, panels)
    docs = {
        p: _placement_doc(f"p{n}", p, request, _panel(railway, p, panels))
        for n, p in enumerate(placements, start=1)
    }
    return {
        "id": id_,
        "ok": True,
        "procedure": request.procedure,
        "request": _request_doc(railway, request),
        "worksites": [span_doc(span) for span in request.worksites],
        "limits": [span_doc(span) for span in plan.limits],
        "stretches": [span_doc(span) for span in plan.stretches],
        "approaches": [
            {
                "track": approach.track,
                "direction": approach.direction.value,
                "method": approach.method,
                "placements": [docs[p] for p in approach.placements],
            }
            for approach in plan.approaches
        ],
        "other_placements": [docs[p] for p in plan.other_placements],
        "warnings": [{"code": w.code, "rule": w.rule, "message": w.message} for w in plan.warnings],
        "held": [span_doc(span) for span in plan.held],
        "panels": sorted(panels),
        "control_areas": sorted({railway.area_of_panel[panel] for panel in panels}),
        "level_crossings": [
            _place_doc(crossing)
            for span in plan.held
            for crossing in railway.on(span, Kind.LEVEL_CROSSING)
        ],
        "entries": [_entry_doc(f"e{n}", e, docs) for n, e in enumerate(plan.entries, start=1)],
        "half_staffs": [
            _place_doc(staff) for span in plan.limits for staff in railway.on(span, Kind.HALF_STAFF)
        ],
        "points_inside": [_place_doc(points) for points in plan.points_inside],
        "open_tracks": _open_tracks(railway, plan.stretches or plan.limits, plan.limits),
        "people_needed": sum(p.item.is_person for p in placements),
        "track_signals_needed": sum(p.track_signals for p in placements),
        "worth_clipping": [
            {**_place_doc(advice.points), "saves": advice.saves} for advice in plan.worth_clipping
        ],
    }


def _request_doc(railway: Railway, request: PlanRequest) -> dict[str, Any]:
    """It gives the same plan when it is asked again."""
    options = {option: getattr(request, option) for option in OPTIONS} | {
        "affected_signals": [
            signal.name if len(railway.named(signal.name, Kind.SIGNAL)) == 1 else signal.full_name
            for signal in request.affected_signals
        ],
        "clipped_points": list(request.clipped_points),
        "limits": [span_doc(span) for span in request.limits],
        "stabled": [span_doc(span) for span in request.stabled],
        "assistance_direction": str(request.assistance_direction or ""),
        "moves": [{"id": to.id, "track": to.track, "km": format_km(to.m)} for to in request.moves],
    }
    return {
        "procedure": request.procedure,
        "worksites": [span_doc(span) for span in request.worksites],
        **{option: value for option, value in options.items() if value},
    }


def _panel(railway: Railway, placement: Placement, involved: set[str]) -> str | None:
    if placement.signal:
        return min(railway.panels_of(placement.signal, involved), default=None)
    over = railway.panels_over(placement.spot) if placement.points else set()
    return min(over & involved or over, default=None)


def _entry_doc(id_: str, entry: Entry, docs: dict[Placement, PlacementDoc]) -> EntryDoc:
    closed_by = docs[entry.closed_by] if entry.closed_by else None
    return {
        "id": id_,
        "track": entry.track,
        "km": format_km(entry.m),
        "direction": entry.direction.value,
        "signal": closed_by["signal"] if closed_by else None,
        "points": closed_by["points"] if closed_by else None,
        "placement": closed_by["id"] if closed_by else None,
        "text": entry.text,
    }


def _placement_doc(
    id_: str, placement: Placement, request: PlanRequest, panel: str | None
) -> PlacementDoc:
    signal = placement.signal
    return {
        "id": id_,
        "item": placement.item.value,
        "track": placement.track,
        "km": format_km(placement.m),
        "signal": signal.name if signal else None,
        "signal_type": RULES[request.procedure].type_of(signal).value if signal else None,
        "affected": signal in request.affected_signals,
        "points": placement.points,
        "hut": placement.hut,
        "arrow": placement.arrow,
        "panel": panel,
        "track_signals": placement.track_signals,
        "facing": placement.facing.value,
        "distance_m": placement.distance_m,
        "band": [span_doc(span) for span in placement.band],
        "rule": placement.rule,
        "why": placement.explanation,
    }


def _place_doc(asset: Asset) -> PlaceDoc:
    return {"name": asset.name, "track": asset.track, "km": format_km(asset.m)}


def _open_tracks(railway: Railway, stretches: list[Span], limits: list[Span]) -> list[str]:
    """Tracks beside the work that are not themselves worksite all along it."""
    found = set()
    for span in stretches:
        for track in railway.beside(span):
            alongside = Span(track.name, span.from_m, span.to_m).within(track.span)
            if not any(
                own.overlaps(alongside) and alongside.within(own) == alongside
                for own in stretches + limits
            ):
                found.add(track.name)
    return sorted(found)
