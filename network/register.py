"""A railway's own asset register, read through a mapping of its columns and values."""

import csv
import io
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from decimal import Decimal, InvalidOperation
from itertools import chain, islice
from typing import TypedDict

from network.assets import SPOTS, STRETCHES, WAYS, Kind, SignalType
from network.cells import SpoiltCell
from network.findings import Finding, Findings
from network.kilometres import KilometreError, require_no_other_unit
from network.names import FORMULA_STARTS
from network.number_formats import FormattedNumber
from network.rows import COLUMNS, NAME_COLUMNS, columns_of
from network.sheet import Sheet, read_sheet
from network.table import MAX_ROWS, TableError, read_cells

LEAVE_OUT = "leave out"
# What a register's column can be taken for. `what` holds its own codes for kinds of thing.
PARTS = ("what", "name", "track", "km", "to_km", "direction", "lat", "lon")
NEEDED = ("what", "track", "km")
UNITS = ("km", "km with a decimal comma", "metres")
WHATS = (
    *(f"signal: {type_}" for type_ in SignalType),
    *(kind.value for kind in (Kind.BUFFER_STOP, *STRETCHES, *SPOTS) if kind is not Kind.PANEL),
)
_HEADER_WITHIN_ROWS = 20

Row = tuple[int, dict[str, str]]


class DeclaredTrack(TypedDict):
    km: str
    to_km: str
    direction: str


class Mapping(TypedDict):
    """How to read a register. An unlisted value is an error, so a new code is never dropped."""

    columns: dict[str, str]
    unit: str
    line: str
    whats: dict[str, str]
    directions: dict[str, str]
    # None leaves out the rows on that track.
    tracks: dict[str, DeclaredTrack | None]


@dataclass(frozen=True)
class Register:
    headings: list[str]
    rows: Iterator[Row]


def open_register(data: bytes) -> Register:
    """Reads the header, which is the first row with three filled cells. Raises TableError."""
    cells = read_cells(data)
    first = list(islice(cells, _HEADER_WITHIN_ROWS))
    if not first:
        raise TableError("The file is empty.")
    at = max(range(len(first)), key=lambda n: (sum(map(bool, first[n][1])) > 2, -n))
    headings = [" ".join(cell.split()) for cell in first[at][1]]
    if repeated := [name for name, count in Counter(headings).items() if name and count > 1]:
        raise TableError(f"The heading {repeated[0]!r} appears twice.", first[at][0])

    def rows() -> Iterator[Row]:
        for count, (number, row) in enumerate(chain(first[at + 1 :], cells), start=1):
            if count > MAX_ROWS:
                raise TableError(f"The file has more than the limit of {MAX_ROWS:,} rows.", number)
            if any(row[len(headings) :]):
                raise TableError("The row has more cells than the header.", number)
            yield (
                number,
                {h: _tidied(cell) for h, cell in zip(headings, row, strict=False)},
            )

    return Register([heading for heading in headings if heading], rows())


def _tidied(cell: str) -> str:
    return cell if isinstance(cell, SpoiltCell | FormattedNumber) else " ".join(cell.split())


def _from_metres(cell: str) -> str:
    if isinstance(cell, FormattedNumber):
        cell.require_metres()
    # Decimal would also read `1E3`, which may have lost metres.
    if not any(map(str.isalpha, cell)):
        with suppress(InvalidOperation):
            return f"{Decimal(cell).scaleb(-3):f}" if cell else ""
    raise KilometreError(
        f"{cell[:40]!r} is not a plain number, and the mapping says that positions are in metres. "
        "Write the metres alone, as 12345."
    )


def read_register(data: bytes, mapping: Mapping, *, first_rows: int | None = None) -> Sheet:
    """Findings name the register's own rows and columns. Never raises for a bad register."""
    reading = _Reading(mapping)
    try:
        register = open_register(data)
        if missing := [h for h in mapping["columns"].values() if h not in register.headings]:
            raise TableError(f"The mapping reads a column {missing[0]!r}, which is not there.")
        for number, row in islice(register.rows, first_rows):
            reading.add(number, {part: row.get(h, "") for part, h in mapping["columns"].items()})
    except TableError as error:
        reading.findings.error(error.row, None, str(error))
        return Sheet(findings=reading.findings)
    return reading.sheet()


class _Reading:
    def __init__(self, mapping: Mapping) -> None:
        self.mapping, self.findings = mapping, Findings()
        self.left_out: Counter[str] = Counter()
        self.unknown: dict[tuple[str, str], int] = {}
        self.names: Counter[tuple[str, str, str]] = Counter()
        self.rows: list[tuple[int | None, dict[str, str]]] = [
            (None, {"kind": "track", "name": name, "line": mapping["line"], **track})  # type: ignore[dict-item]
            for name, track in mapping["tracks"].items()
            if track
        ]

    def add(self, number: int, cells: dict[str, str]) -> None:
        mapping, code, track = self.mapping, cells["what"], cells["track"]
        what = mapping["whats"].get(code)
        if what == LEAVE_OUT:
            self.left_out[f"of the type {code!r}"] += 1
        elif track in mapping["tracks"] and not mapping["tracks"][track]:
            self.left_out[f"on the track {track!r}"] += 1
        elif what is None or track not in mapping["tracks"]:
            self.unknown.setdefault(("track", track) if what else ("what", code), number)
        else:
            self._add_thing(number, cells, *what.partition(": ")[::2])

    def _add_thing(self, number: int, cells: dict[str, str], kind: str, type_: str) -> None:
        used, said = columns_of(Kind(kind)), cells.get("direction", "")
        for part, cell in cells.items():
            if isinstance(cell, SpoiltCell) and part in used:
                self.findings.error(number, self.mapping["columns"][part], cell.cause)
                return
        way = self.mapping["directions"].get(said) if "direction" in used else ""
        if way is None:
            self.unknown.setdefault(("direction", said), number)
            return
        row = {part: cell for part, cell in cells.items() if part in used}
        for part in (part for part in ("km", "to_km") if part in row):
            try:
                row[part] = self._km(row[part])
            except KilometreError as error:
                self.findings.error(number, self.mapping["columns"][part], str(error), "bad_cell")
                return
        name = cells.get("name") or f"{cells['what']} {row['km']}"
        # A signal faces one way, so one that serves both is two.
        for direction in WAYS if kind == Kind.SIGNAL and way == "both" else [way]:
            self.names[key := (kind, cells["track"], name)] += 1
            own = name if self.names[key] == 1 else f"{name} ({self.names[key]})"
            if own != name:
                message = f"{name!r} is taken on that track, so this one is named {own!r}."
                self._warn(number, message, "renamed")
            made = {"kind": kind, "name": own, "type": type_, "direction": direction}
            self.rows.append((number, row | made))

    def _km(self, cell: str) -> str:
        """The position as a sheet would have it. Raises KilometreError."""
        if self.mapping["unit"] == UNITS[2]:
            return _from_metres(cell)
        if isinstance(cell, FormattedNumber):
            cell.require_kilometres()
        require_no_other_unit(cell)
        if self.mapping["unit"] == UNITS[1]:
            return cell.replace(",", ".") if "." not in cell else f"{cell} (with a point)"
        return cell

    def _warn(self, number: int | None, message: str, kind: str) -> None:
        self.findings.warnings.append(Finding(number, None, message, kind))

    def sheet(self) -> Sheet:
        text = io.StringIO()
        writer = csv.DictWriter(text, COLUMNS)
        writer.writeheader()
        for _, row in self.rows:
            guarded = (c for c in NAME_COLUMNS if row.get(c, "").startswith(FORMULA_STARTS))
            writer.writerow(row | {column: f"'{row[column]}" for column in guarded})
        sheet, columns = read_sheet(text.getvalue().encode()), self.mapping["columns"]
        for (part, value), number in self.unknown.items():
            message = f"The mapping does not say what {value!r} is. Map it, or leave it out."
            self.findings.error(number, columns.get(part), message)
        for why, count in self.left_out.most_common():
            self._warn(None, f"Left out, as the mapping says: {count} {why}.", "left_out")
        for ours, theirs in (
            (self.findings.errors, sheet.findings.errors),
            (self.findings.warnings, sheet.findings.warnings),
        ):
            for finding in theirs:
                row_number = (
                    self.rows[finding.row - 2][0] if finding.row and finding.row > 1 else None
                )
                column = columns.get(finding.column or "") if row_number else finding.column
                ours.append(replace(finding, row=row_number, column=column))
        return replace(sheet, findings=self.findings)
