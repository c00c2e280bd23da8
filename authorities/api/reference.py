"""The OpenAPI description as a page. It is drawn here, so that it meets the same policy on
scripts and the same standard of accessibility as every other page."""

from collections.abc import Iterator
from functools import cache
from typing import Any, NamedTuple

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.views.decorators.http import require_safe
from drf_spectacular.generators import SchemaGenerator

from authorities.api.schema import Schema

_DEEPEST = 3


class Member(NamedTuple):
    name: str
    kind: str
    is_required: bool
    about: str


def _kind(schema: Schema) -> str:
    if "enum" in schema:
        return " | ".join(map(str, schema["enum"]))
    if "items" in schema:
        return f"list of {_kind(schema['items'])}"
    kind = " or ".join(map(_kind, schema.get("oneOf", []))) or schema.get("type", "any")
    return f"{kind} or null" if schema.get("nullable") else kind


def _members(schema: Schema, within: str = "") -> Iterator[Member]:
    for part in schema.get("allOf", []):
        yield from _members(part, within)
    for name, one in schema.get("properties", {}).items():
        yield Member(
            within + name,
            _kind(one),
            name in schema.get("required", ()),
            one.get("description", ""),
        )
        if within.count(".") + 1 < _DEEPEST:
            brackets = "[]" if "items" in one else ""
            yield from _members(one.get("items", one), f"{within}{name}{brackets}.")


def _shapes(content: dict[str, Any], title: str) -> list[tuple[str, list[Member]]]:
    """A body that may take several shapes has a table for each."""
    schema: Schema = next((one["schema"] for one in content.values()), {})
    parts = schema.get("allOf", [schema])
    shared = [member for part in parts for member in _members(part)]
    choices = [one for part in parts for one in part.get("anyOf", [])]
    named = [
        (f"{title}: {one.get('title', n)}", [*shared, *_members(one)])
        for n, one in enumerate(choices, 1)
    ]
    return named or ([(title, shared)] if shared else [])


@cache
def _operations() -> list[dict[str, Any]]:
    described = SchemaGenerator().get_schema(public=True)  # type: ignore[no-untyped-call]
    operations = []
    for path, methods in described["paths"].items():
        for method, one in methods.items():
            good, *refusals = one["responses"]
            given = [
                Member(
                    p["name"],
                    _kind(p["schema"]),
                    p.get("required", False),
                    f"In the {p['in']}. {p.get('description', '')}",
                )
                for p in one.get("parameters", [])
            ]
            tables = [("Parameters", given)] if given else []
            tables += _shapes(one.get("requestBody", {}).get("content", {}), "Body")
            tables += _shapes(one["responses"][good]["content"], f"Answer, {good}")
            operations.append(
                {
                    "id": one["operationId"],
                    "name": f"{method.upper()} {path}",
                    "about": one.get("description", "").replace("`", ""),
                    "refusals": refusals,
                    "tables": tables,
                }
            )
    return operations


@require_safe
def reference_page(request: HttpRequest) -> HttpResponse:
    return render(request, "api.html", {"operations": _operations()})
