"""Read and write the network sheet: one flat table, a row for each thing."""

import csv
import io
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from itertools import pairwise
from typing import Any

from network.assets import Asset, Kind
from network.cells import SpoiltCell
from network.conventions import Conventions
from network.findings import Findings
from network.kilometres import OtherUnitError, format_km
from network.lint import lint
from network.names import read_name, write_name
from network.number_formats import FormattedNumber
from network.rows import COLUMNS, NAME_COLUMNS, USED, column_named, kind_named, read_row
from network.spelling import respell
from network.table import Table, TableError, read_table

# A file that is wrong throughout would otherwise fill the memory with the same complaint.
MAX_ERRORS = 10_000

_KIND_ORDER = {kind: place for place, kind in enumerate(Kind)}


@dataclass
class Sheet:
    assets: list[Asset] = field(default_factory=list)
    findings: Findings = field(default_factory=Findings)
    # Names on rows that could not be read, so that rows which refer to them are not blamed too.
    unread_names: set[str] = field(default_factory=set)

    @property
    def counts(self) -> dict[str, int]:
        counted = Counter(asset.kind for asset in self.assets)
        return {kind.value: counted[kind] for kind in Kind if counted[kind]}


def read_sheet(data: bytes) -> Sheet:
    """Never raises for a bad sheet: everything wrong with it is in `findings`."""
    sheet = Sheet()
    try:
        _Reader(read_table(data, {"kind", "name"}), sheet).run()
    except TableError as error:
        sheet.findings.error(error.row, None, str(error), "unreadable_file")
    else:
        respell(sheet.assets)
        lint(sheet.assets, sheet.findings, sheet.unread_names)
    for found in (sheet.findings.errors, sheet.findings.warnings):
        found.sort(key=lambda finding: finding.row or 0)
    return sheet


class _Reader:
    def __init__(self, table: Table, sheet: Sheet) -> None:
        self.table = table
        self.sheet = sheet
        self.findings = sheet.findings
        self.columns = [column_named(heading) for heading in table.header]
        self.known = [(at, column) for at, column in enumerate(self.columns) if column]
        self.unheaded = {at for at, heading in enumerate(table.header) if not heading}
        self.noted: set[int] = set()
        self.conventions = Conventions(table, self.columns, self.findings)
        self.before_next = [
            (at, column, after)
            for at, (column, after) in enumerate(pairwise(self.columns))
            if column in ("km", "to_km") and table.delimiter == ","
        ]

    def run(self) -> None:
        self.findings.warnings += self.table.warnings
        self.check_header()
        for number, row in self.table.rows:
            if len(self.findings.errors) >= MAX_ERRORS:
                raise TableError(f"Reading stopped here, after {MAX_ERRORS:,} errors.", number)
            self.read(number, row)

    def check_header(self) -> None:
        number, findings = self.table.header_row, self.findings
        for heading, column in dict(zip(self.table.header, self.columns, strict=True)).items():
            if heading and not column:
                message = "This column is not known, and was left out."
                findings.warn(number, heading[:40], message, "unknown_column")
        for column, count in Counter(column for _, column in self.known).items():
            if count > 1:
                message = "This column appears more than once."
                findings.error(number, column, message, "repeated_column")
        # Sorting a sheet can carry its header down among the rows.
        for above, row in self.table.titles:
            cells = self.cells(row)
            if kind_named(cells.get("kind", "")) and len(cells) > 2:
                message = f"This row is above the header, which is row {number}. Move it below."
                findings.error(above, None, message, "above_header")

    def cells(self, row: list[str]) -> dict[str, str]:
        width = len(row)
        return {
            column: text for at, column in self.known if at < width and (text := row[at].strip())
        }

    def read(self, number: int, row: list[str]) -> None:
        cells = self.cells(row)
        kind = kind_named(cells.get("kind", ""))
        # Files that were joined end to end, and printed reports, repeat their header.
        if not kind and [column_named(c) for c in row[: len(self.columns)]] == self.columns:
            return
        if self.is_whole(number, row, kind) and (
            asset := read_row(number, cells, self.findings, self.conventions)
        ):
            self.sheet.assets.append(asset)
        elif kind in (Kind.TRACK, Kind.SIGNAL, Kind.PANEL):
            for column in ("name", "line"):
                with suppress(ValueError):
                    self.sheet.unread_names.add(read_name(cells.get(column, "")))

    def is_whole(self, number: int, row: list[str], kind: Kind | None) -> bool:
        """Whether each cell is in its column, and holds what was typed."""
        width, errors_before = len(self.columns), len(self.findings.errors)
        if self.table.delimiter and "".join(row[width:]).strip():
            message = "The row has more cells than the header. Look for a stray comma."
            self.findings.error(number, None, message, "stray_cell")
            return False
        for at in [*self.unheaded, *range(width, len(row))]:
            self.note_unheaded(number, row, at)
        used = USED[kind] if kind else ()
        for at, column, after in self.before_next:
            # An unknown column may hold numbers of its own, so it counts only if the row is too
            # long.
            if column in used and after not in used and (after or len(row) > width):
                self.check_split(number, column, row[at : at + 2])
        if not self.table.delimiter:
            for column, cell in zip(self.columns, row, strict=False):
                if isinstance(cell, SpoiltCell) and (column in used or column == "kind"):
                    self.findings.error(number, column, cell.cause, "bad_cell")
                elif isinstance(cell, FormattedNumber) and column in used:
                    self.check_format(number, column, cell)
        return len(self.findings.errors) == errors_before

    def check_format(self, number: int, column: str, cell: FormattedNumber) -> None:
        if column in ("km", "to_km"):
            try:
                cell.require_kilometres()
            except OtherUnitError as error:
                self.findings.error(number, column, str(error), "bad_cell")

    def note_unheaded(self, number: int, row: list[str], at: int) -> None:
        if at < len(row) and row[at].strip() and at not in self.noted:
            self.noted.add(at)
            message = f"Column {at + 1} has no heading, and was left out."
            self.findings.warn(number, None, message, "unknown_column")

    def check_split(self, number: int, column: str, pair: list[str]) -> None:
        if len(pair) == 2 and pair[1].isdigit() and pair[0][-1:].isdigit() and pair[0] != pair[1]:
            whole, decimals = (cell[:20] for cell in pair)
            if "." not in whole and "+" not in whole:
                message = (
                    f"{whole},{decimals} looks like one kilometre that its comma has split into "
                    f"two cells. Write {whole}.{decimals}, or empty the next cell."
                )
                self.findings.error(number, column, message, "stray_cell")


def sheet_rows(assets: Iterable[Asset]) -> Iterator[tuple[Asset, list[str]]]:
    """Each asset with its cells, sorted so that the same network always gives the same sheet."""
    rows = [(asset, _cells(asset)) for asset in assets]
    rows.sort(
        key=lambda r: (_KIND_ORDER[r[0].kind], r[0].track, r[0].line, r[0].m, r[0].name, r[1])
    )
    return iter(rows)


def write_sheet(assets: Iterable[Asset]) -> str:
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(COLUMNS)
    writer.writerows(cells for _, cells in sheet_rows(assets))
    return text.getvalue()


def _cells(asset: Asset) -> list[str]:
    cells = [""] * len(COLUMNS)
    for at, attribute, write in _WRITERS[asset.kind]:
        value = getattr(asset, attribute)
        if value is not None and value != "":
            cells[at] = write(value)
    return cells


def _writer(column: str) -> tuple[int, str, Callable[[Any], str]]:
    """Where a column is, which attribute fills it, and how."""
    at = COLUMNS.index(column)
    if column in ("km", "to_km"):
        return at, column.replace("km", "m"), format_km
    return at, column, write_name if column in NAME_COLUMNS else str


_WRITERS = {kind: [_writer(column) for column in USED[kind]] for kind in Kind}
