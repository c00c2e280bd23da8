"""One row of a network sheet: which cells each kind takes, and how each is read."""

from collections.abc import Iterable
from enum import StrEnum
from typing import Any, TypeVar

from network.assets import LINKS, SPOTS, WAYS, Asset, Direction, Kind, SignalType
from network.findings import Findings
from network.kilometres import parse_km
from network.table import keyword
from network.text import tidy

COLUMNS = (
    *("kind", "name", "track", "km", "to_km", "direction", "type"),
    *("to_track", "to_direction", "line", "controlled_by", "lat", "lon"),
)
NAME_COLUMNS = ("name", "track", "to_track", "line", "controlled_by")
MAX_NAME = 100
# A spreadsheet would run a cell that starts with one of these, so it is written behind a quote.
FORMULA_STARTS = ("=", "+", "-", "@", "'")

_LINK = ("track", "km", "direction", "to_track", "to_km")
_STRETCH = ("km", "to_km")
NEEDED: dict[Kind, tuple[str, ...]] = {
    Kind.TRACK: (*_STRETCH, "direction"),
    Kind.SIGNAL: ("track", "km", "direction", "type"),
    Kind.POINTS: _LINK,
    Kind.JOIN: _LINK,
    Kind.CROSSING: ("track", "km", "to_track", "to_km"),
    Kind.BUFFER_STOP: ("track", "km"),
    Kind.PLATFORM: _STRETCH,
    Kind.TUNNEL: _STRETCH,
    Kind.CUTTING: _STRETCH,
    Kind.YARD: _STRETCH,
    Kind.LONG_WARNING: (*_STRETCH, "direction"),
    Kind.PANEL: (*_STRETCH, "controlled_by"),
    **dict.fromkeys(SPOTS, ("km",)),
    Kind.TONNAGE: ("track", "controlled_by"),
}
_OPTIONAL: dict[Kind, tuple[str, ...]] = {
    Kind.SIGNAL: ("controlled_by",),
    Kind.POINTS: ("to_direction",),
    Kind.JOIN: ("to_direction",),
}

Word = TypeVar("Word", bound=StrEnum)


def columns_of(kind: Kind) -> tuple[str, ...]:
    place = ("line",) if kind is Kind.TRACK else ("track", "line")
    return ("name", *place, *NEEDED[kind], *_OPTIONAL.get(kind, ()), "lat", "lon")


_USED = {kind: frozenset(("kind", *columns_of(kind))) for kind in Kind}


def read_row(
    row: int, cells: dict[str, str], findings: Findings, *, decimal_comma: bool
) -> Asset | None:
    """`cells` holds only the filled ones. Every bad cell is reported, not just the first."""
    if "kind" not in cells:
        findings.error(row, "kind", "Every row needs a kind, and it is empty.")
        return None
    try:
        kind = _word(cells["kind"], Kind)
    except ValueError as error:
        findings.error(row, "kind", str(error))
        return None
    errors_before = len(findings.errors)
    for column in ("name", *NEEDED[kind]):
        if column not in cells:
            findings.error(row, column, f"A {kind} row needs {column}, and it is empty.")
    if kind is not Kind.TRACK and "track" not in (*NEEDED[kind], *cells) and "line" not in cells:
        findings.error(row, "track", f"A {kind} row needs a track or a line, and has neither.")
    values: dict[str, Any] = {}
    for column, cell in cells.items():
        if column not in _USED[kind]:
            findings.warn(row, column, f"A {kind} row has no use for {column}: it was left out.")
        elif column != "kind":
            try:
                values[column] = _cell(kind, column, cell, decimal_comma)
            except ValueError as error:
                findings.error(row, column, str(error))
    if ("lat" in cells) != ("lon" in cells):
        findings.error(
            row, "lon" if "lat" in cells else "lat", "Give both lat and lon, or neither."
        )
    if len(findings.errors) > errors_before:
        return None
    m = values.pop("km", 0)
    to_m = values.pop("to_km", m)
    if kind not in LINKS:
        m, to_m = sorted((m, to_m))
    if kind is Kind.TRACK:
        values["track"] = values["name"]
    if kind in (Kind.POINTS, Kind.JOIN):
        values.setdefault("to_direction", values["direction"])
    return Asset(kind, m=m, to_m=to_m, row=row, **values)


def read_name(cell: str) -> str:
    guarded = cell.startswith("'") and cell[1:].startswith(FORMULA_STARTS)
    return tidy(cell[1:] if guarded else cell, MAX_NAME)


def _cell(kind: Kind, column: str, cell: str, decimal_comma: bool) -> object:
    if column in NAME_COLUMNS:
        return read_name(cell)
    if column in ("km", "to_km"):
        return parse_km(cell, decimal_comma=decimal_comma)
    if column == "type":
        return _word(cell, SignalType)
    if column in ("lat", "lon"):
        return _degrees(cell, 90 if column == "lat" else 180)
    if keyword(cell) in ("up", "down"):
        raise ValueError(
            f"{cell!r} means rising kilometres on some railways and falling on others. "
            "Write increasing or decreasing."
        )
    return _word(cell, Direction if kind in (Kind.TRACK, Kind.LONG_WARNING) else WAYS)


def _word(cell: str, words: Iterable[Word]) -> Word:
    wanted = keyword(cell)
    for word in words:
        if word == wanted:
            return word
    raise ValueError(f"{cell[:40]!r} is not one of: {', '.join(words)}.")


def _degrees(cell: str, limit: int) -> float:
    try:
        degrees = float(cell.replace(",", ".").replace("\N{MINUS SIGN}", "-"))
    except ValueError:
        raise ValueError(f"{cell[:40]!r} is not a number of degrees.") from None
    if not -limit <= degrees <= limit:
        raise ValueError(f"{cell[:40]!r} is not between -{limit} and {limit} degrees.")
    return degrees
