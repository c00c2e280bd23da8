"""Entries as CSV and XLSX. Nothing that a user typed can become a formula, a date or a number."""

import csv
import io
import re
from collections.abc import Iterable, Iterator
from typing import IO
from zoneinfo import ZoneInfo

from authorities.presenters.entries import said_in_words, sentence_of
from network.names import write_name
from records.models import Entry

COLUMNS = (
    *("time", "record", "entry", "command", "outcome", "user", "name", "role", "desk"),
    *("relayed_for", "rule", "what_happened", "said", "flagged", "hash"),
)
MOST_XLSX_ROWS = 200_000
_LONGEST_CELL = 32_000
_UNSEEN = re.compile("[\x00-\x1f\x7f-\x9f\u2028\u2029\ufffe\uffff]")


def rows_of(entries: Iterable[Entry], zone: ZoneInfo) -> Iterator[list[str]]:
    for entry in entries:
        detail = entry.detail
        cells = (
            entry.at.astimezone(zone).isoformat(timespec="seconds"),
            *(entry.chain, entry.sequence, entry.command, entry.outcome, entry.actor),
            *(detail.get(name) for name in ("name", "role", "desk")),
            detail.get("relayed_for", {}).get("user"),
            detail.get("rule"),
            sentence_of(entry, zone, is_brief=True),
            said_in_words(detail, zone),
            detail.get("flagged"),
            entry.hash,
        )
        yield [_cell(str(cell or "")) for cell in cells]


def _cell(text: str) -> str:
    text = _UNSEEN.sub(lambda found: f"\\u{ord(found[0]):04x}", text)
    is_long = len(text) > _LONGEST_CELL
    return f"{text[:_LONGEST_CELL]}... (the record has the rest)" if is_long else text


def write_csv(out: IO[bytes], rows: Iterable[list[str]]) -> None:
    """Write UTF-8 with a byte-order mark, for Excel. A cell that looks like a formula gets a '."""
    text = io.TextIOWrapper(out, "utf-8-sig", newline="")
    writer = csv.writer(text)
    writer.writerow(COLUMNS)
    writer.writerows([write_name(cell.strip()) for cell in row] for row in rows)
    text.detach()


def write_xlsx(out: IO[bytes], rows: Iterable[list[str]]) -> None:
    # The library is slow to load, and most processes never write a workbook.
    from openpyxl import Workbook
    from openpyxl.cell import WriteOnlyCell

    book = Workbook(write_only=True)
    sheet = book.create_sheet("Entries")
    sheet.freeze_panes = "A2"
    for column, width in {"A": 26, "B": 14, "L": 90, "M": 50}.items():
        sheet.column_dimensions[column].width = width

    def cell(text: str) -> object:
        # XLSX reads _x0041_ as an escape for A, so escape the first underscore of such text.
        made = WriteOnlyCell(sheet, re.sub("_(?=x[0-9A-Fa-f]{4}_)", "_x005F_", text))
        made.data_type = "s"
        return made

    sheet.append(COLUMNS)
    for row in rows:
        sheet.append([cell(text) if text else None for text in row])
    book.save(out)
