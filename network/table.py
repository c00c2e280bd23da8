"""Find the header and the rows in a text table or a workbook."""

import re
from collections import deque
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from itertools import islice
from typing import TYPE_CHECKING

from network.cells import Rows, TableError
from network.delimited import DelimitedText
from network.findings import Finding
from network.text import WINDOWS, first_accented_word

if TYPE_CHECKING:
    from network.workbook import Workbook

__all__ = [
    "MAX_BYTES",
    "MAX_ROWS",
    "Table",
    "TableError",
    "keyword",
    "read_cells",
    "read_table",
    "require_within_size",
]

MAX_BYTES = 100 * 1024 * 1024
MAX_ROWS = 1_000_000
HEADER_WITHIN_ROWS = 20

_SAMPLE_ROWS = 200
_ZIP = b"PK\x03\x04"
_OLD_OFFICE = b"\xd0\xcf\x11\xe0"
_BETWEEN_WORDS = re.compile(r"[\s\-\u2010-\u2015]+")


@dataclass(frozen=True)
class Table:
    header: list[str]
    header_row: int
    # Starts again from below the header each time it is called.
    read: Callable[[], Rows]
    # Empty for a workbook.
    delimiter: str
    titles: list[tuple[int, list[str]]]
    warnings: list[Finding] = field(default_factory=list)

    @property
    def rows(self) -> Rows:
        return _up_to(MAX_ROWS, self.read())


def keyword(cell: str) -> str:
    """Normalises a heading or keyword, so that `To KM`, `to-km` and `to_km` are the same."""
    return _BETWEEN_WORDS.sub("_", cell.replace("\ufeff", "").replace("\u200b", "").strip().lower())


def require_within_size(data: bytes) -> None:
    if len(data) > MAX_BYTES:
        raise TableError(f"The file is larger than the limit of {MAX_BYTES // 2**20} MB.")


def read_cells(data: bytes) -> Rows:
    """Each row that is not blank, with no header assumed. Of a workbook, the fullest worksheet."""
    source = _open(data)
    if isinstance(source, DelimitedText):
        rows = source.rows(source.delimiters()[0])
    else:
        rows = source.rows(max(source.visible or source.names, key=partial(_fullness, source)))
    return _up_to(MAX_ROWS + HEADER_WITHIN_ROWS, rows)


def read_table(data: bytes, key_columns: set[str]) -> Table:
    """Rows are numbered as a spreadsheet shows them. The header is the row with `key_columns`."""
    source = _open(data)
    if isinstance(source, DelimitedText):
        table = _in_text(source, data, key_columns)
    else:
        table = _in_workbook(source, key_columns)
    if table is None:
        raise TableError(f"No header row with the columns {' and '.join(sorted(key_columns))}.", 1)
    return table


def _open(data: bytes) -> "DelimitedText | Workbook":
    require_within_size(data)
    if data.startswith(_OLD_OFFICE):
        raise TableError(
            "This is an old XLS workbook, or one with a password. Save it as plain XLSX or CSV."
        )
    if not data.startswith(_ZIP):
        text = DelimitedText(data)
        if not data.strip(b"\xef\xbb\xbf\xff\xfe\x00 \t\r\n"):
            raise TableError("The file is empty.")
        return text
    # The library is slow to load, and most commands never meet a workbook.
    from network.workbook import Workbook

    workbook = Workbook(data)
    if not workbook.names:
        raise TableError("The workbook has no worksheet.")
    return workbook


def _fullness(workbook: "Workbook", name: str) -> int:
    return sum(bool(c) for _, cells in islice(workbook.rows(name), _SAMPLE_ROWS) for c in cells)


def _find(read: Callable[[], Rows], key_columns: set[str], delimiter: str = "") -> Table | None:
    titles: list[tuple[int, list[str]]] = []
    for number, cells in islice(read(), HEADER_WITHIN_ROWS):
        header = [keyword(cell) for cell in cells]
        if key_columns <= set(header):
            return Table(
                header, number, lambda: islice(read(), len(titles) + 1, None), delimiter, titles
            )
        titles.append((number, cells))
    return None


def _in_text(text: DelimitedText, data: bytes, key_columns: set[str]) -> Table | None:
    failures: list[TableError] = []
    delimiters = text.delimiters()
    for delimiter in delimiters:
        try:
            table = _find(partial(text.rows, delimiter), key_columns, delimiter)
        except TableError as error:
            failures.append(error)
            continue
        if table is None:
            continue
        if max(data.count(b"\n"), data.count(b"\r")) > MAX_ROWS:
            # Counting is far cheaper than reading, and refuses a long file before any is kept.
            deque(table.rows, maxlen=0)
        if text.encoding == WINDOWS:
            message = (
                f"The file is not UTF-8, and was read as Windows-1252. If "
                f"{first_accented_word(data)!r} is spelt wrongly, save the file as UTF-8."
            )
            table.warnings.append(Finding(None, None, message, "code_page"))
        return table
    if len(failures) == len(delimiters):
        raise failures[0]
    return None


def _in_workbook(workbook: "Workbook", key_columns: set[str]) -> Table | None:
    tables = {
        name: table
        for name in workbook.names
        if (table := _find(partial(workbook.rows, name), key_columns))
    }
    # A hidden worksheet is usually an old copy or a list of choices.
    wanted = [name for name in tables if name in workbook.visible] or list(tables)
    if not wanted:
        return None
    if len(wanted) > 1:
        raise TableError(
            f"The worksheets {wanted[0]!r} and {wanted[1]!r} both hold such a table. "
            "Put every row on one worksheet, or hide the one that is not wanted."
        )
    table = tables[wanted[0]]
    for name in workbook.names:
        if name != wanted[0] and next(workbook.rows(name), None):
            message = f"The worksheet {name!r} was left out. Only {wanted[0]!r} was read."
            table.warnings.append(Finding(None, None, message, "other_worksheet"))
    return table


def _up_to(limit: int, rows: Rows) -> Rows:
    yield from islice(rows, limit)
    if extra := next(rows, None):
        raise TableError(f"The file has more than the limit of {MAX_ROWS:,} rows.", extra[0])
