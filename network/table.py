"""Find the header and the rows in a delimited text file."""

import csv
import io
import re
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice

from network.text import TextError, decode

MAX_BYTES = 100 * 1024 * 1024
MAX_ROWS = 1_000_000
_HEADER_WITHIN_ROWS = 20


class TableError(ValueError):
    def __init__(self, message: str, row: int | None = None) -> None:
        super().__init__(message)
        self.row = row


@dataclass(frozen=True)
class Table:
    header: list[str]
    header_row: int
    rows: Iterator[tuple[int, list[str]]]
    delimiter: str


def keyword(cell: str) -> str:
    """`To KM`, `to-km` and `to_km` are the same word."""
    return re.sub(r"[\s-]+", "_", cell.strip().lower())


def read_table(data: bytes, key_columns: set[str]) -> Table:
    """Rows are numbered as a spreadsheet shows them. The header is the row with `key_columns`."""
    if len(data) > MAX_BYTES:
        raise TableError(f"The file is larger than the limit of {MAX_BYTES // 2**20} MB.")
    if data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        raise TableError("This is a workbook or an archive. Save the sheet as CSV (UTF-8).")
    try:
        text = decode(data)
    except TextError as error:
        raise TableError(str(error)) from None
    if not text.strip():
        raise TableError("The file is empty.")
    for delimiter in ",;\t":
        rows = _rows(text, delimiter)
        try:
            for number, cells in islice(rows, _HEADER_WITHIN_ROWS):
                header = [keyword(cell) for cell in cells]
                if key_columns <= set(header):
                    return Table(header, number, _up_to_the_limit(rows), delimiter)
        except TableError:
            continue
    raise TableError(f"No header row with the columns {' and '.join(sorted(key_columns))}.", 1)


def _up_to_the_limit(rows: Iterator[tuple[int, list[str]]]) -> Iterator[tuple[int, list[str]]]:
    yield from islice(rows, MAX_ROWS)
    if extra := next(rows, None):
        raise TableError(f"The file has more than the limit of {MAX_ROWS:,} rows.", extra[0])


def _rows(text: str, delimiter: str) -> Iterator[tuple[int, list[str]]]:
    reader = csv.reader(
        io.StringIO(text, newline=""), delimiter=delimiter, skipinitialspace=True, strict=True
    )
    number = 0
    try:
        for number, cells in enumerate(reader, start=1):
            if any(cell.strip() for cell in cells):
                yield number, cells
    except csv.Error as error:
        raise TableError(
            f"The row cannot be read ({error}). Look for an unclosed quotation mark.", number + 1
        ) from None
