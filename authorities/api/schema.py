"""The OpenAPI description. Requests and steps are described from their own declarations."""

from collections.abc import Iterable
from typing import Any

from drf_spectacular.plumbing import resolve_type_hint
from drf_spectacular.utils import OpenApiParameter, OpenApiResponse, extend_schema

from authorities.api.problems import PROBLEM
from authorities.fields import Field
from authorities.filters import AuthorityFilter
from authorities.models import Authority
from authorities.requesting import EVERY_REQUEST
from authorities.states import State
from authorities.steps import steps_of
from protection.document import PlanDoc
from protection.request import PROCEDURES

Schema = dict[str, Any]
TEXT: Schema = {"type": "string"}
WHOLE: Schema = {"type": "integer"}
FLAG: Schema = {"type": "boolean"}
KM: Schema = {"oneOf": [TEXT, {"type": "number"}]}


def _object(required: Schema, **optional: Schema) -> Schema:
    described = {"type": "object", "properties": {**required, **optional}}
    return {**described, "required": list(required)} if required else described


def _list(items: Schema) -> Schema:
    return {"type": "array", "items": items}


def _page(items: Schema) -> Schema:
    return _object({"results": _list(items), "next": {**TEXT, "nullable": True}})


def _of(fields: Iterable[Field], **more: Schema) -> Schema:
    fields = list(fields)
    described = {f.name: {**f.schema, "description": f.label} for f in fields}
    required = {f.name: described.pop(f.name) for f in fields if f.required}
    return _object(required, **described, **more)


def _responses(good: dict[int, Schema], *statuses: int) -> dict[Any, Any]:
    problem = _object({"type": TEXT, "title": TEXT, "status": WHOLE, "detail": TEXT}, rule=TEXT)
    refusals = {(status, PROBLEM): OpenApiResponse(problem, "Refused") for status in statuses}
    return {**{(status, "application/json"): body for status, body in good.items()}, **refusals}


SPANS = _list(_object({"track": TEXT, "from_km": KM, "to_km": KM}))
PLAN_REQUEST = _object(
    {"network": TEXT, "procedure": {**TEXT, "enum": list(PROCEDURES)}, "worksites": SPANS},
    affected_signals=_list(TEXT),
    clipped_points=_list(TEXT),
    both_directions=FLAG,
    method=TEXT,
    reason=TEXT,
)
PLAN: Schema = resolve_type_hint(PlanDoc)  # type: ignore[no-untyped-call]
SUMMARY = {
    **dict.fromkeys(("number", "procedure", "network", "holder", "starts", "ends"), TEXT),
    "state": {**TEXT, "enum": State.values},
    "version": WHOLE,
}
ACTION = _object(
    {
        "name": TEXT,
        "fields": _list(_object({"name": TEXT, "type": TEXT, "required": FLAG})),
        "checks": _list(_object({"id": TEXT, "text": TEXT}, allows_na=FLAG)),
    },
    values={"type": "object"},
)
AUTHORITY = _object({**SUMMARY, "plan": PLAN, "actions": _list(ACTION)}, release_code=TEXT)
ENTRY = _object(
    {**dict.fromkeys(("command", "actor", "outcome", "at", "hash"), TEXT), "sequence": WHOLE},
    detail={"type": "object"},
)
CHECKS: Schema = {"type": "object", "additionalProperties": {"oneOf": [FLAG, {"enum": ["na"]}]}}

_STEPS = [step for procedure in Authority.PROCEDURES.values() for step in steps_of(procedure)]
_KEY = OpenApiParameter("Idempotency-Key", str, "header", required=True)
_PAGING = [OpenApiParameter("cursor"), OpenApiParameter("limit", int)]

plan = extend_schema(
    operation_id="plan",
    request={"application/json": PLAN_REQUEST},
    responses=_responses({200: PLAN}, 400, 401, 404, 413, 422),
)
list_authorities = extend_schema(
    operation_id="list_authorities",
    parameters=[*map(OpenApiParameter, AuthorityFilter.base_filters), *_PAGING],
    responses=_responses({200: _page(_object(SUMMARY))}, 400, 401, 404),
)
request_authority = extend_schema(
    operation_id="request_authority",
    parameters=[_KEY],
    request={
        "application/json": {
            "anyOf": [
                {"allOf": [PLAN_REQUEST, _of((*procedure.request_fields, *EVERY_REQUEST))]}
                for procedure in Authority.PROCEDURES.values()
            ]
        }
    },
    responses=_responses({201: AUTHORITY}, 400, 401, 403, 404, 413, 422),
)
get_authority = extend_schema(
    operation_id="get_authority", responses=_responses({200: AUTHORITY}, 401, 404)
)
take_step = extend_schema(
    operation_id="take_step",
    parameters=[
        _KEY,
        OpenApiParameter("If-Match", str, "header", required=True),
        OpenApiParameter("name", str, "path", enum=sorted({step.name for step in _STEPS})),
    ],
    request={
        "application/json": {
            "anyOf": [
                {"title": f"{step.name} ({step.rule})", **_of(step.fields, checks=CHECKS)}
                for step in _STEPS
            ]
        }
    },
    responses=_responses({200: AUTHORITY}, 400, 401, 403, 404, 409, 412, 413, 422, 428),
)
get_record = extend_schema(
    operation_id="get_record",
    parameters=_PAGING,
    responses=_responses({200: _page(ENTRY)}, 401, 404),
)
