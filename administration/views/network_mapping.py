"""Build the mapping for a railway's own asset register, with a preview of what it gives."""

import hashlib
from collections import Counter, defaultdict
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any, cast

from django.contrib.auth.decorators import login_required
from django.core.exceptions import PermissionDenied
from django.http import HttpRequest, HttpResponse, QueryDict
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_http_methods

from administration.views.network_upload import UPLOADERS, may_work_on, uploads_seen_by
from authorities.commands.network_upload import change
from authorities.views.base import person_of
from network.assets import Direction
from network.kilometres import KilometreError, format_km, parse_km
from network.models import SavedMapping, Upload, UploadState
from network.register import (
    LEAVE_OUT,
    NEEDED,
    PARTS,
    UNITS,
    WHATS,
    DeclaredTrack,
    Mapping,
    open_register,
    read_register,
)
from network.table import TableError
from records.chain import recordable

MOST_VALUES = 150
PREVIEW_ROWS = 5000
LABELS = {
    "what": "Type of thing",
    "name": "Name or number",
    "track": "Track",
    "km": "Kilometre",
    "to_km": "End kilometre",
    "direction": "Direction",
    "lat": "Latitude",
    "lon": "Longitude",
}
EDITABLE = (UploadState.MAPPING, UploadState.FAILED, UploadState.READY)


@dataclass
class Survey:
    """The values in the chosen columns, and how far each track's rows reach."""

    headings: list[str]
    sample: list[list[str]] = field(default_factory=list)
    values: dict[str, Counter[str]] = field(default_factory=lambda: defaultdict(Counter))
    metres: dict[str, list[int]] = field(default_factory=lambda: defaultdict(list))


@login_required
@require_http_methods(["GET", "HEAD", "POST"])
def mapping_page(request: HttpRequest, pk: int) -> HttpResponse:
    user, posted = person_of(request), request.POST
    upload = get_object_or_404(uploads_seen_by(user), pk=pk, state__in=EDITABLE)
    if not may_work_on(upload, user, *UPLOADERS):
        raise PermissionDenied
    data, before = bytes(upload.file), upload.mapping or {}
    chosen = {part: posted.get(part, "") for part in PARTS} if posted else before.get("columns", {})
    columns = {part: heading for part, heading in chosen.items() if heading}
    try:
        survey = _survey(data, columns)
    except TableError as error:
        context = {"upload": upload, "unreadable": error, "columns": _columns(columns, [])}
        return render(request, "networks/mapping.html", context, status=422)
    mapping = _from_form(posted, columns, survey) if posted else cast(Mapping, before)
    preview = None
    if all(part in columns for part in NEEDED):
        preview = read_register(data, mapping, first_rows=PREVIEW_ROWS)
        if "save" in posted and not preview.findings.errors:
            _save(upload, recordable(mapping), posted.get("mapping_name", ""))
            return redirect("review", pk)
    return render(
        request,
        "networks/mapping.html",
        {
            "upload": upload,
            "survey": survey,
            "mapping": mapping,
            "columns": _columns(columns, survey.headings),
            "units": UNITS,
            "whats": (LEAVE_OUT, *WHATS),
            "ways": [way.value for way in Direction],
            "preview": preview,
            "preview_rows": PREVIEW_ROWS,
            "first_rows": [(a, format_km(a.m)) for a in preview.assets[:15]] if preview else [],
            **({"tables": _tables(survey, mapping)} if preview else {}),
        },
    )


def _columns(columns: dict[str, str], headings: list[str]) -> list[dict[str, Any]]:
    return [
        {"part": part, "label": label, "chosen": columns.get(part), "is_needed": part in NEEDED}
        for part, label in LABELS.items()
        if headings
    ]


def _survey(data: bytes, columns: dict[str, str]) -> Survey:
    register = open_register(data)
    survey = Survey(register.headings)
    coded = {part: columns[part] for part in ("what", "direction", "track") if part in columns}
    for _, row in register.rows:
        if len(survey.sample) < 3:
            survey.sample.append([row.get(heading, "") for heading in survey.headings])
        elif not columns:
            break
        for part, heading in coded.items():
            survey.values[part][row.get(heading, "")] += 1
            if len(survey.values[part]) > MOST_VALUES:
                raise TableError(f"{heading!r} has over {MOST_VALUES} values, too many to map.")
        with suppress(KilometreError):
            track = survey.metres[row.get(columns.get("track", ""), "")]
            m = parse_km(row.get(columns.get("km", "")))
            track[:] = (min([m, *track]), max([m, *track]))
    return survey


def _key(part: str, value: str) -> str:
    """The form field's name for a value. It is hashed, since the value may be any text."""
    return f"{part}-{hashlib.sha256(ascii(value).encode()).hexdigest()[:8]}"


def _from_form(posted: QueryDict, columns: dict[str, str], survey: Survey) -> Mapping:
    """Build the mapping. A value with no choice is an error, unless "leave out" is ticked."""

    def choices(part: str, allowed: tuple[str, ...]) -> dict[str, str]:
        rest = LEAVE_OUT if f"rest_of_{part}" in posted else ""
        said = {value: posted.get(_key(part, value)) or rest for value in survey.values[part]}
        return {value: choice for value, choice in said.items() if choice in allowed}

    def declared(name: str, direction: str) -> DeclaredTrack:
        km, to_km = (posted.get(f"{_key('track', name)}-{end}", "") for end in ("km", "to_km"))
        return {"km": km, "to_km": to_km, "direction": direction}

    tracks = choices("track", (LEAVE_OUT, *Direction))
    return {
        "columns": columns,
        "unit": unit if (unit := posted.get("unit", "")) in UNITS else UNITS[0],
        "line": posted.get("line", "").strip(),
        "whats": choices("what", (LEAVE_OUT, *WHATS)),
        "directions": choices("direction", tuple(Direction)),
        "tracks": {n: None if way == LEAVE_OUT else declared(n, way) for n, way in tracks.items()},
    }


def _tables(survey: Survey, mapping: Mapping) -> dict[str, list[dict[str, Any]]]:
    ways = {name: t["direction"] if t else LEAVE_OUT for name, t in mapping["tracks"].items()}
    chosen = {"what": mapping["whats"], "direction": mapping["directions"], "track": ways}
    tables: dict[str, list[dict[str, Any]]] = {
        part: [
            {"value": value, "count": count, "key": _key(part, value), "chosen": said.get(value)}
            for value, count in survey.values[part].most_common()
        ]
        for part, said in chosen.items()
    }
    for row in tables["track"]:
        # Suggest ends for the track: its rows' range, rounded out to whole kilometres.
        ms = survey.metres[row["value"]] if mapping["unit"] == UNITS[0] else []
        reach = (
            (format_km(ms[0] // 1000 * 1000), format_km(-(-ms[1] // 1000) * 1000))
            if ms
            else ("", "")
        )
        row["ends"] = mapping["tracks"].get(row["value"]) or {"km": reach[0], "to_km": reach[1]}
    return tables


def _save(upload: Upload, mapping: Mapping, name: str) -> None:
    name = "".join(filter(str.isprintable, name)).strip()[:100] or upload.file_name[:100]
    SavedMapping.objects.update_or_create(
        network=upload.network, name=name, defaults={"mapping": mapping}
    )
    again = {"state": UploadState.READING, "tries": 0, "percent": 0, "doing": "Waiting its turn"}
    change(upload.pk, UploadState(upload.state), mapping=mapping, **again)
