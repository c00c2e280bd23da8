"""The OpenAPI description. Requests and steps are described from their own declarations."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import Any

from drf_spectacular.plumbing import resolve_type_hint
from drf_spectacular.utils import OpenApiParameter, OpenApiResponse, extend_schema

from authorities.api.problems import PROBLEM
from authorities.commands import desk_handover, late_entry, restrictions
from authorities.commands.request import fields_to_request
from authorities.filters import AuthorityFilter
from authorities.integration import positions
from authorities.models import Authority
from authorities.states import State
from authorities.workflow.fields import Field
from authorities.workflow.steps import steps_of
from protection.document import PlanDoc
from protection.request import PROCEDURES

GEOJSON = "application/geo+json"
Schema = dict[str, Any]
TEXT: Schema = {"type": "string"}
MAYBE: Schema = {**TEXT, "nullable": True}
WHOLE: Schema = {"type": "integer"}
FLAG: Schema = {"type": "boolean"}
KM: Schema = {"oneOf": [TEXT, {"type": "number"}]}


def _object(required: Schema, **optional: Schema) -> Schema:
    described = {"type": "object", "properties": {**required, **optional}}
    return {**described, "required": list(required)} if required else described


def _list(items: Schema) -> Schema:
    return {"type": "array", "items": items}


def _page(items: Schema) -> Schema:
    return _object({"results": _list(items), "next": MAYBE})


def _of(fields: Iterable[Field], **more: Schema) -> Schema:
    fields = list(fields)
    described = {f.name: {**f.schema, "description": f.label} for f in fields}
    required = {f.name: described.pop(f.name) for f in fields if f.required}
    return _object(required, **described, **more)


def _responses(
    good: dict[int, Schema], *statuses: int, media: str = "application/json"
) -> dict[Any, Any]:
    problem = _object({"type": TEXT, "title": TEXT, "status": WHOLE, "detail": TEXT}, rule=TEXT)
    refusals = {
        (status, PROBLEM): OpenApiResponse(problem, "Refused")
        for status in sorted({*statuses, 400, 401, 403, 429})
    }
    return {**{(status, media): body for status, body in good.items()}, **refusals}


SPANS = _list(_object({"track": TEXT, "from_km": KM, "to_km": KM}))
PLAN_REQUEST = _object(
    {"network": TEXT, "procedure": {**TEXT, "enum": list(PROCEDURES)}},
    worksites=SPANS,
    limits=SPANS,
    stabled=SPANS,
    assistance_direction=TEXT,
    wrong_direction=FLAG,
    converging=_list(_object({"signals": _list(TEXT)}, past_points=FLAG, additional=FLAG)),
    moves=_list(_object({"id": TEXT, "track": TEXT, "km": KM})),
    affected_signals=_list(TEXT),
    clipped_points=_list(TEXT),
    both_directions=FLAG,
    method=TEXT,
    reason=TEXT,
)
PLAN: Schema = resolve_type_hint(PlanDoc)  # type: ignore[no-untyped-call]
SUMMARY = {
    **dict.fromkeys(("number", "procedure", "network", "holder", "starts"), TEXT),
    "ends": MAYBE,
    "state": {**TEXT, "enum": State.values},
    "version": WHOLE,
}
VERDICT = _object({"may_work": FLAG, "text": TEXT, "reasons": _list(TEXT)})
ACTION = _object(
    {
        "name": TEXT,
        "fields": _list(_object({"name": TEXT, "type": TEXT, "required": FLAG})),
        "checks": _list(_object({"id": TEXT, "text": TEXT}, allows_na=FLAG)),
    },
    values={"type": "object"},
)
SIGHTING = _object({**dict.fromkeys(("train", "place", "at", "warning"), TEXT), "seconds": WHOLE})
AUTHORITY = _object(
    {**SUMMARY, "verdict": VERDICT, "plan": {**PLAN, "nullable": True}, "actions": _list(ACTION)},
    release_code=TEXT,
    trains={**_list(SIGHTING), "nullable": True},
)
ENTRY = _object(
    {**dict.fromkeys(("command", "actor", "outcome", "at", "hash"), TEXT), "sequence": WHOLE},
    detail={"type": "object"},
)
CHECKS: Schema = {"type": "object", "additionalProperties": {"oneOf": [FLAG, {"enum": ["na"]}]}}

BREACH = _object(
    {"rule": TEXT, "message": TEXT},
    placement=MAYBE,
    track=MAYBE,
    km=MAYBE,
)
DESK = _object(
    {
        "id": WHOLE,
        "kind": TEXT,
        "name": TEXT,
        "version": WHOLE,
        "holder": MAYBE,
        "actions": _list(ACTION),
    }
)

_STEPS = [step for procedure in Authority.PROCEDURES.values() for step in steps_of(procedure)]


def _step_bodies() -> Iterator[Schema]:
    """A body schema for each step name and rule.

    Where procedures declare the step with different fields, the schema has all of them.
    """
    forms = defaultdict(list)
    for step in _STEPS:
        forms[f"{step.name} ({step.rule})"].append(step.fields)
    for title, each in forms.items():
        required = set.intersection(*({f.name for f in fields if f.required} for fields in each))
        merged = {
            f.name: replace(f, required=f.name in required) for fields in each for f in fields
        }
        body = _of(merged.values(), checks=CHECKS, relayed_for=TEXT, release_code=TEXT)
        yield {"title": title, **body}


_VERSION = OpenApiParameter(
    "If-Match", str, "header", description="Needed by all but raise_emergency."
)
_KEY = OpenApiParameter("Idempotency-Key", str, "header", required=True)
_PAGING = [OpenApiParameter("cursor"), OpenApiParameter("limit", int)]

plan = extend_schema(
    request={"application/json": PLAN_REQUEST},
    responses=_responses({200: PLAN}, 404, 413, 422),
)
list_authorities = extend_schema(
    parameters=[*map(OpenApiParameter, AuthorityFilter.base_filters), *_PAGING],
    responses=_responses({200: _page(_object({**SUMMARY, "verdict": VERDICT}))}, 404),
)
request_authority = extend_schema(
    parameters=[_KEY],
    request={
        "application/json": {
            "anyOf": [
                {
                    "title": procedure.code,
                    "allOf": [
                        PLAN_REQUEST,
                        _of(
                            procedure.request_fields
                            if procedure.is_report
                            else fields_to_request(procedure)
                        ),
                    ],
                }
                for procedure in Authority.PROCEDURES.values()
            ]
        }
    },
    responses=_responses({201: AUTHORITY}, 404, 409, 413, 422),
)
get_authority = extend_schema(responses=_responses({200: AUTHORITY}, 404))
take_step = extend_schema(
    parameters=[
        _KEY,
        _VERSION,
        OpenApiParameter("name", str, "path", enum=sorted({step.name for step in _STEPS})),
    ],
    request={"application/json": {"anyOf": list(_step_bodies())}},
    responses=_responses({200: AUTHORITY}, 404, 409, 412, 413, 422, 428),
)
get_record = extend_schema(
    parameters=_PAGING,
    responses=_responses({200: _page(ENTRY)}, 404),
)
check_plan = extend_schema(
    request={"application/json": {"allOf": [PLAN_REQUEST, _object({}, plan={"type": "object"})]}},
    responses=_responses({200: _object({"ok": FLAG, "breaches": _list(BREACH)})}, 404, 413),
)
list_desks = extend_schema(parameters=_PAGING, responses=_responses({200: _page(DESK)}, 404))
get_desk = extend_schema(responses=_responses({200: DESK}, 404))
take_desk_step = extend_schema(
    parameters=[
        _KEY,
        _VERSION,
        OpenApiParameter("name", str, "path", enum=[step.name for step in desk_handover.STEPS]),
    ],
    request={
        "application/json": {
            "anyOf": [
                {"title": s.name, **_of(s.fields, checks=CHECKS)} for s in desk_handover.STEPS
            ]
        }
    },
    responses=_responses({200: DESK}, 404, 409, 412, 413, 422, 428),
)
ALARM = _object(
    {
        "id": WHOLE,
        **dict.fromkeys(("network", "kind", "rule", "title", "message", "desk", "raised"), TEXT),
        **dict.fromkeys(("authority", "ignored_at", "acknowledged"), MAYBE),
    }
)
list_alarms = extend_schema(parameters=_PAGING, responses=_responses({200: _page(ALARM)}, 404))
acknowledge_alarm = extend_schema(
    parameters=[_KEY],
    request=None,
    responses=_responses({200: ALARM}, 404, 409, 413, 422),
)
RESTRICTION = _object(
    {
        "id": WHOLE,
        **dict.fromkeys(("network", "text", "reason", "given"), TEXT),
        **dict.fromkeys(("authority", "expires", "lifted"), MAYBE),
        "stretches": SPANS,
        "speed": {**WHOLE, "nullable": True},
        "closed": FLAG,
    }
)
list_restrictions = extend_schema(
    parameters=[OpenApiParameter("network"), *_PAGING],
    responses=_responses({200: _page(RESTRICTION)}, 404),
)
enter_restriction = extend_schema(
    parameters=[_KEY],
    request={"application/json": _of([Field("network", "Network"), *restrictions.FIELDS])},
    responses=_responses({201: RESTRICTION}, 404, 413, 422),
)
lift_restriction = extend_schema(
    parameters=[_KEY],
    request={"application/json": _object({"reason": TEXT, "checks": CHECKS})},
    responses=_responses({200: RESTRICTION}, 404, 409, 413, 422),
)
_FROM_PAPER = [
    {"title": one, **_of(late_entry.fields_for(one), checks=CHECKS)}
    for one in (late_entry.LIVE, "fulfilled")
]
enter_from_paper = extend_schema(
    parameters=[_KEY],
    request={"application/json": {"allOf": [PLAN_REQUEST, {"anyOf": _FROM_PAPER}]}},
    responses=_responses({201: AUTHORITY}, 404, 409, 413, 422),
)
list_changes = extend_schema(
    parameters=_PAGING,
    responses=_responses(
        {200: _object({"results": _list(ENTRY), "cursor": TEXT, "next": MAYBE})}, 409
    ),
)
FEATURE = _object(
    {
        "id": TEXT,
        "type": TEXT,
        "geometry": {"type": "object", "nullable": True},
        "properties": _object(
            {**SUMMARY, "held": SPANS, "holds_track": FLAG, "is_all_drawn": FLAG}
        ),
    }
)
get_map = extend_schema(
    responses=_responses(
        {200: _object({"type": TEXT, "as_at": TEXT, "features": _list(FEATURE)})}, media=GEOJSON
    )
)
_POSITION = _of(positions.FIELDS)
_POSITION["properties"] |= {"track": MAYBE, "km": KM}
post_positions = extend_schema(
    parameters=[_KEY],
    request={"application/json": _object({"network": TEXT, "positions": _list(_POSITION)})},
    responses=_responses(
        {
            200: _object(
                {"taken": WHOLE, "refused": _list(_object({"index": WHOLE, "detail": TEXT}))}
            )
        },
        404,
        413,
        422,
    ),
)
