"""Read an XLSX workbook's cells as the text that a person would have typed."""

import io
import re
import warnings
from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date, datetime, time, timedelta
from decimal import Decimal
from typing import Any

from openpyxl import load_workbook
from openpyxl.utils import range_boundaries

from network.cells import Rows, SpoiltCell, TableError
from network.kilometres import format_km
from network.number_formats import FormattedNumber, read_format
from network.workbook_limits import LAST_ROW, survey

MAX_CELLS = 30_000_000

# Surveyors keep metres, and show them as 12+345 with a format such as 0"+"000.
_CHAINAGE_FORMAT = re.compile(r'[0#]"?\\?\+"?000')
_PADDED_FORMAT = re.compile("00+")
_FIXED_FORMAT = re.compile(r"0\.(0+)")

# They are about styles and extensions that would be lost on saving, and nothing is saved.
warnings.filterwarnings("ignore", category=UserWarning, module="openpyxl")


@contextmanager
def _damage_reported() -> Iterator[None]:
    try:
        yield
    except TableError:
        raise
    # The library has no error of its own: damage surfaces as whatever it happens to break.
    except Exception as error:
        raise TableError(
            f"The workbook is damaged ({str(error)[:80] or type(error).__name__}). "
            "Open it in a spreadsheet and save it again, as XLSX or CSV."
        ) from None


class Workbook:
    def __init__(self, data: bytes) -> None:
        with _damage_reported():
            self._notes = survey(data)
            book = load_workbook(io.BytesIO(data), read_only=True, data_only=True, keep_links=False)
            self._sheets: dict[str, Any] = {sheet.title: sheet for sheet in book.worksheets}
        self.names = list(self._sheets)
        self.visible = [n for n, sheet in self._sheets.items() if sheet.sheet_state == "visible"]
        self._cells_read = 0

    def rows(self, name: str) -> Rows:
        sheet = self._sheets[name]
        # Some programs record too small a size, and the rows beyond it would be dropped.
        sheet.reset_dimensions()
        with _damage_reported():
            notes = self._notes[sheet._worksheet_path]
            merges = _Merges(notes.merged)
            for number, row in enumerate(sheet.iter_rows(), start=1):
                cells = merges.fill(number, [_text(cell, notes.unsaved) for cell in row])
                self._cells_read += len(cells) + 1
                if number > LAST_ROW or self._cells_read > MAX_CELLS:
                    raise TableError(
                        f"The workbook is past the limit of {LAST_ROW:,} rows or {MAX_CELLS:,} "
                        "cells, counting blank ones. Save the sheet as CSV."
                    )
                if "".join(cells).strip():
                    yield number, cells


class _Merges:
    """Repeats a cell that is merged down a column on each of its rows. Only the first stores it."""

    def __init__(self, ranges: list[str]) -> None:
        self._starting: dict[int, list[tuple[int, int]]] = defaultdict(list)
        for left, top, right, bottom in map(range_boundaries, ranges):
            if left and top and bottom and left == right:
                self._starting[top].append((left - 1, bottom))
        self._running: dict[int, tuple[int, str]] = {}

    def fill(self, number: int, cells: list[str]) -> list[str]:
        for at, (bottom, text) in list(self._running.items()) if any(cells) else ():
            if number > bottom:
                del self._running[at]
            else:
                cells += [""] * (at + 1 - len(cells))
                cells[at] = text
        for at, bottom in self._starting.get(number, ()):
            if at < len(cells):
                self._running[at] = bottom, cells[at]
        return cells


def _text(cell: Any, unsaved: set[str]) -> str:
    value = cell.value
    if value is None:
        if unsaved and getattr(cell, "coordinate", None) in unsaved:
            return SpoiltCell(
                "#FORMULA",
                "This formula has no saved value. Open the workbook in a spreadsheet and save it.",
            )
        return ""
    if cell.data_type == "e":
        return SpoiltCell(str(value), f"The spreadsheet shows the error {value} here.")
    if isinstance(value, str):
        return value
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, date | time | timedelta):
        shown = str(value).removesuffix(" 00:00:00") if isinstance(value, datetime) else str(value)
        return SpoiltCell(
            shown,
            f"The spreadsheet turned this into a date or time ({shown}). "
            "Format the column as Text, and type it again.",
        )
    text = _number(value, cell.number_format)
    if not (format_ := read_format(cell.number_format)):
        return text
    if _CHAINAGE_FORMAT.search(format_.code):  # `text` is already rescaled as it is shown
        format_ = format_._replace(is_rescaled=False)
    return FormattedNumber(text, format_)


def _number(value: float, format_: str) -> str:
    """A number as the cell shows it, but never rounded: signal 007 is not 7, nor 10.0 signal 10."""
    # A spreadsheet shows 15 digits, which hides the noise that its arithmetic leaves.
    exact = Decimal(f"{value:.15g}")
    text = f"{exact:f}"
    whole, _, decimals = text.partition(".")
    if _CHAINAGE_FORMAT.search(format_):
        return format_km(int(whole)).replace(".", "+") + (f".{decimals}" if decimals else "")
    if _PADDED_FORMAT.fullmatch(format_) and not decimals:
        return text.zfill(len(format_))
    if fixed := _FIXED_FORMAT.fullmatch(format_):
        return f"{whole}.{decimals.ljust(len(fixed[1]), '0')}"
    return text
