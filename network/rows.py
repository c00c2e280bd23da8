"""One row of a network sheet: which cells each kind takes, and how each is read."""

from enum import StrEnum
from functools import lru_cache
from typing import Any, TypeVar

from network.assets import LINKS, SPOTS, WAYS, Asset, Direction, Kind, SignalType
from network.conventions import Conventions
from network.findings import Findings
from network.kilometres import parse_km
from network.names import FORMULA_STARTS, MAX_NAME, read_name
from network.table import keyword

__all__ = [
    "COLUMNS",
    "FORMULA_STARTS",
    "MAX_NAME",
    "NAME_COLUMNS",
    "NEEDED",
    "USED",
    "column_named",
    "columns_of",
    "kind_named",
    "read_name",
    "read_row",
]

COLUMNS = (
    *("kind", "name", "track", "km", "to_km", "direction", "type"),
    *("to_track", "to_direction", "line", "controlled_by", "lat", "lon"),
)
NAME_COLUMNS = ("name", "track", "to_track", "line", "controlled_by")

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


USED = {kind: frozenset(("kind", *columns_of(kind))) for kind in Kind}

_COLUMNS = {column.replace("_", ""): column for column in COLUMNS}
_COLUMNS |= {"fromkm": "km", "latitude": "lat", "longitude": "lon"}
_WORDS: dict[str, StrEnum] = {
    word.replace("_", ""): word for words in (Kind, Direction, SignalType) for word in words
}
_KINDS, _DIRECTIONS, _TYPES = tuple(Kind), tuple(Direction), tuple(SignalType)
_RECENT = 1024
# Many rows refer to one track or line, and then share one string.
_reference = lru_cache(_RECENT)(read_name)


@lru_cache(_RECENT)
def _squeezed(cell: str) -> str:
    return keyword(cell).replace("_", "")


def column_named(heading: str) -> str:
    """The sheet's column that a heading means, or empty text if there is none."""
    return _COLUMNS.get(_squeezed(heading), "")


def kind_named(cell: str) -> Kind | None:
    word = _WORDS.get(_squeezed(cell))
    return word if isinstance(word, Kind) else None


def read_row(
    row: int, cells: dict[str, str], findings: Findings, conventions: Conventions
) -> Asset | None:
    """The row's asset, or None after reporting every bad cell. `cells` omits the empty ones."""
    if "kind" not in cells:
        findings.error(row, "kind", "Every row needs a kind, and it is empty.", "missing_cell")
        return None
    try:
        kind = _word(cells["kind"], _KINDS)
    except ValueError as error:
        findings.error(row, "kind", str(error), "bad_cell")
        return None
    errors_before = len(findings.errors)
    _require_cells(row, kind, cells, findings)
    values: dict[str, Any] = {}
    for column, cell in cells.items():
        if column not in USED[kind]:
            findings.warn(row, column, _no_use(kind, column), "unused_cell")
        elif column != "kind":
            try:
                values[column] = _cell(kind, column, cell, conventions)
            except ValueError as error:
                findings.error(row, column, str(error), "bad_cell")
    if len(findings.errors) > errors_before:
        return None
    m = values.pop("km", 0)
    to_m = values.pop("to_km", m)
    if to_m < m and kind not in LINKS:
        m, to_m = to_m, m
    if kind is Kind.TRACK:
        values["track"] = values["name"]
    if kind in (Kind.POINTS, Kind.JOIN):
        values.setdefault("to_direction", values["direction"])
    return Asset(kind, m=m, to_m=to_m, row=row, **values)


def _require_cells(row: int, kind: Kind, cells: dict[str, str], findings: Findings) -> None:
    for column in ("name", *NEEDED[kind]):
        if column not in cells:
            message = f"A {kind} row needs {column}, and it is empty."
            findings.error(row, column, message, "missing_cell")
    is_placed = "track" in cells or "line" in cells
    if not is_placed and kind is not Kind.TRACK and "track" not in NEEDED[kind]:
        message = f"A {kind} row needs a track or a line, and has neither."
        findings.error(row, "track", message, "missing_cell")
    if ("lat" in cells) != ("lon" in cells):
        missing = "lon" if "lat" in cells else "lat"
        findings.error(row, missing, "Give both lat and lon, or neither.", "missing_cell")


@lru_cache(_RECENT)
def _no_use(kind: Kind, column: str) -> str:
    return f"A {kind} row has no use for {column}: it was left out."


def _cell(kind: Kind, column: str, cell: str, conventions: Conventions) -> object:
    if column in NAME_COLUMNS:
        return read_name(cell) if column == "name" else _reference(cell)
    if column in ("km", "to_km"):
        return parse_km(cell, decimal_comma="," in cell and conventions.decimal_comma)
    if column == "type":
        return _word(cell, _TYPES)
    if column in ("lat", "lon"):
        return _degrees(cell, 90 if column == "lat" else 180)
    if (word := _squeezed(cell)) in ("up", "down"):
        if word in conventions.up_and_down:
            return conventions.up_and_down[word]
        raise ValueError(
            f"{cell[:40]!r} means rising kilometres on some railways and falling on others. "
            "Write increasing or decreasing, or say which in a row above the header: "
            "Up = decreasing, or Up = increasing."
        )
    return _word(cell, _DIRECTIONS if kind in (Kind.TRACK, Kind.LONG_WARNING) else WAYS)


def _word(cell: str, words: tuple[Word, ...]) -> Word:
    word = _WORDS.get(_squeezed(cell))
    if word not in words:
        raise ValueError(f"{cell[:40]!r} is not one of: {', '.join(words)}.")
    return word


def _degrees(cell: str, limit: int) -> float:
    try:
        degrees = float(cell.replace(",", ".").replace("\N{MINUS SIGN}", "-"))
    except ValueError:
        raise ValueError(f"{cell[:40]!r} is not a number of degrees.") from None
    if not -limit <= degrees <= limit:
        raise ValueError(f"{cell[:40]!r} is not between -{limit} and {limit} degrees.")
    # Adding zero turns -0.0, which a workbook cannot keep, into 0.0.
    return degrees + 0.0
