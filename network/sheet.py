"""Read and write the network sheet: one flat table, a row for each thing."""

import csv
import io
from collections import Counter
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass, field

from network.assets import Asset, Kind
from network.findings import Findings
from network.kilometres import format_km
from network.lint import lint
from network.rows import COLUMNS, FORMULA_STARTS, NAME_COLUMNS, columns_of, read_name, read_row
from network.table import Table, TableError, keyword, read_table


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
        _read_rows(read_table(data, {"kind", "name"}), sheet)
    except TableError as error:
        sheet.findings.error(error.row, None, str(error))
    else:
        lint(sheet.assets, sheet.findings, sheet.unread_names)
    for found in (sheet.findings.errors, sheet.findings.warnings):
        found.sort(key=lambda finding: finding.row or 0)
    return sheet


def _read_rows(table: Table, sheet: Sheet) -> None:
    findings = sheet.findings
    for column, count in Counter(filter(None, table.header)).items():
        if column not in COLUMNS:
            findings.warn(table.header_row, column, "This column is not known, and was left out.")
        elif count > 1:
            findings.error(table.header_row, column, "This column appears more than once.")
    for number, row in table.rows:
        if any(cell.strip() for cell in row[len(table.header) :]):
            findings.error(
                number, None, "The row has more cells than the header. Look for a stray comma."
            )
            continue
        cells = {
            column: text
            for column, cell in zip(table.header, row, strict=False)
            if column in COLUMNS and (text := cell.strip())
        }
        # Spreadsheets write semicolons between cells only where the comma marks decimals.
        if asset := read_row(number, cells, findings, decimal_comma=table.delimiter == ";"):
            sheet.assets.append(asset)
        elif keyword(cells.get("kind", "")) in (Kind.TRACK, Kind.SIGNAL, Kind.PANEL):
            with suppress(ValueError):
                sheet.unread_names.update(read_name(cells.get(c, "")) for c in ("name", "line"))


def write_sheet(assets: Iterable[Asset]) -> str:
    """The same network always gives the same text, whatever order its rows came in."""
    kinds = {kind: place for place, kind in enumerate(Kind)}
    rows = sorted((kinds[a.kind], a.track, a.line, a.m, a.name, _cells(a)) for a in assets)
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows([COLUMNS, *(row[-1] for row in rows)])
    return text.getvalue()


def _cells(asset: Asset) -> list[str]:
    used = ("kind", *columns_of(asset.kind))
    return [_cell(asset, column) if column in used else "" for column in COLUMNS]


def _cell(asset: Asset, column: str) -> str:
    if column in ("km", "to_km"):
        return format_km(asset.m if column == "km" else asset.to_m)
    value = getattr(asset, column)
    if column in NAME_COLUMNS and value.startswith(FORMULA_STARTS):
        return f"'{value}"
    return "" if value is None else str(value)
