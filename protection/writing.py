"""Write a plan out as JSON, with its totals and the desks that it touches."""

from typing import Any

from network.assets import Asset, Kind, Span
from network.kilometres import format_km
from network.railway import Railway
from protection.fouling import fouled_tracks
from protection.plan import Entry, Item, Placement, Plan
from protection.plan_request import PlanRequest
from protection.procedures import RULES
from protection.request import NEIGHBOURS, OPTIONS
from protection.shapes import EntryDoc, PlaceDoc, PlacementDoc, PlanDoc, span_doc


def write_plan(railway: Railway, request: PlanRequest, plan: Plan, id_: Any) -> PlanDoc:
    placements = plan.placements
    panels = plan.panels | {panel for span in plan.held for panel in railway.panels_over(span)}
    for placement in placements:
        if placement.item is Item.SIGNAL_AT_STOP and (signal := placement.signal):
            panels |= railway.panels_of(signal, panels)
    posts = {p.signal: p.id for p in placements if p.shared_with}
    docs = {
        p: _placement_doc(
            p,
            request,
            _panel(railway, p, panels),
            posts.get(p.shared_with) if p.shared_with else None,
        )
        for p in placements
    }
    shared_posts = sum(doc["shared_with"] is not None for doc in docs.values())
    beside = _open_tracks(railway, plan.stretches or plan.limits, plan.limits)
    fouled = fouled_tracks(railway, request.worksites, plan.stretches + plan.limits)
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
        "open_tracks": sorted({*beside, *fouled}),
        "fouled_tracks": fouled,
        "people_needed": sum(p.item.is_person for p in placements) - shared_posts // 2,
        "track_signals_needed": sum(p.track_signals for p in placements),
        "worth_clipping": [
            {**_place_doc(advice.points), "saves": advice.saves} for advice in plan.worth_clipping
        ],
    }


def _request_doc(railway: Railway, request: PlanRequest) -> dict[str, Any]:
    """The request as JSON. Planning it again gives the same plan."""
    options = {option: getattr(request, option) for option in OPTIONS} | {
        "affected_signals": _names(railway, request.affected_signals),
        "converging": [
            {
                "signals": _names(railway, c.signals),
                "past_points": c.past_points,
                "additional": c.additional,
            }
            for c in request.converging
        ],
        "clipped_points": list(request.clipped_points),
        "limits": [span_doc(span) for span in request.limits],
        "stabled": [span_doc(span) for span in request.stabled],
        "assistance_direction": str(request.assistance_direction or ""),
        "moves": [{"id": to.id, "track": to.track, "km": format_km(to.m)} for to in request.moves],
        NEIGHBOURS: [{**span_doc(n.span), "procedure": n.procedure} for n in request.neighbours],
    }
    return {
        "procedure": request.procedure,
        "worksites": [span_doc(span) for span in request.worksites],
        **{option: value for option, value in options.items() if value},
    }


def _names(railway: Railway, signals: tuple[Asset, ...]) -> list[str]:
    return [
        s.name if len(railway.named(s.name, Kind.SIGNAL)) == 1 else s.full_name for s in signals
    ]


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
    placement: Placement, request: PlanRequest, panel: str | None, shared_with: str | None
) -> PlacementDoc:
    signal = placement.signal
    doc: PlacementDoc = {
        "id": placement.id,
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
        "shared_with": shared_with,
        "track_signals": placement.track_signals,
        "facing": placement.facing.value,
        "distance_m": placement.distance_m,
        "band": [span_doc(span) for span in placement.band],
        "procedure": request.procedure,
        "rule": placement.rule,
        "why": placement.explanation,
    }
    if placement.setting:
        doc["lie"] = placement.setting.lie
    return doc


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
