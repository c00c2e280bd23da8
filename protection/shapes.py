"""The shape of a plan's JSON. docs/plans.md describes each field."""

from typing import Any, NotRequired, TypedDict

from network.assets import Span
from network.kilometres import format_km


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
    shared_with: str | None
    track_signals: int
    facing: str
    distance_m: int | None
    band: list[SpanDoc]
    procedure: str
    rule: str
    why: str
    # Only a clip has it, and not one that was stored by an earlier release.
    lie: NotRequired[str]
    # Only in what `as_placed` gives, which is shown and never stored.
    is_open: NotRequired[bool]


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
    # A plan that was stored by an earlier release has none.
    fouled_tracks: NotRequired[list[str]]
    people_needed: int
    track_signals_needed: int
    worth_clipping: list[ClipDoc]


def span_doc(span: Span) -> SpanDoc:
    return {"track": span.track, "from_km": format_km(span.from_m), "to_km": format_km(span.to_m)}
