"""Look through an XLSX archive before a library builds anything from it.

A few kilobytes can inflate to gigabytes, or declare entities that expand without end. This pass
streams each part and keeps little but counts.
"""

import io
import zipfile
from dataclasses import dataclass, field
from typing import NoReturn
from xml.parsers import expat

from network.cells import TableError

MAX_INFLATED_BYTES = 500 * 1024 * 1024
MAX_PARTS = 2_000
LAST_ROW = 1_048_576

_CHUNK_BYTES = 64 * 1024
# Rows and shared strings are read one at a time. Everything else is held whole.
_STREAMED = {"row": 2 * LAST_ROW, "si": 4 * LAST_ROW}
_MOST_HELD_ELEMENTS = 300_000
_MOST_HELD_BYTES = 32 * 1024 * 1024
_MOST_SHARED_TEXT_BYTES = 150 * 1024 * 1024
_MOST_BYTES_IN_ONE_RUN = 2 * 1024 * 1024


@dataclass
class Notes:
    """Facts about a worksheet that openpyxl does not give in its streaming mode."""

    # Cells whose formula has no saved value, which would look empty.
    unsaved: set[str] = field(default_factory=set)
    merged: list[str] = field(default_factory=list)


def survey(data: bytes) -> dict[str, Notes]:
    """Checks the limits, and returns each part's notes by its path. Raises TableError."""
    if data.count(b"PK\x01\x02") > MAX_PARTS:
        raise TableError(f"The workbook has more than the limit of {MAX_PARTS:,} parts.")
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        parts = archive.infolist()
        # These sizes can be trusted: zipfile stops at the size declared, and fails the checksum.
        if sum(part.file_size for part in parts) > MAX_INFLATED_BYTES:
            raise TableError(
                f"The workbook inflates to more than the limit of {MAX_INFLATED_BYTES // 2**20} MB."
                " Save the sheet as CSV."
            )
        if not any(part.filename.endswith("workbook.xml") for part in parts):
            raise TableError(
                "This archive is not an XLSX workbook. Unpack it, or save the sheet as XLSX or CSV."
            )
        scan = _Scan()
        return {part.filename: scan.read(archive, part) for part in parts}


def _too_much(what: str) -> NoReturn:
    raise TableError(f"The workbook holds more {what} than can be read. Save the sheet as CSV.")


def _refuse_doctype(*_: object) -> NoReturn:
    raise TableError(
        "The workbook declares XML entities or a document type, which no spreadsheet writes. "
        "Save it again from a spreadsheet."
    )


def _require_order(is_in_order: bool) -> None:
    """Refuses a row or a cell that is out of order, which openpyxl would silently skip."""
    if not is_in_order:
        raise TableError(
            "The workbook's cells are out of order. Open it in a spreadsheet and save it again."
        )


class _Scan:
    def __init__(self) -> None:
        self._streamed = dict.fromkeys(_STREAMED, 0)
        self._held_elements = self._held_bytes = self._shared_text_bytes = 0
        self._inside = self._cell = self._formula = ""
        self._run_bytes = self._row = 0
        self._last_cell = (0, "")
        self._in_value = False
        self._notes = Notes()

    def read(self, archive: zipfile.ZipFile, part: zipfile.ZipInfo) -> Notes:
        if part.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            raise TableError("The workbook is compressed in a way that no spreadsheet uses.")
        self._inside, self._row, self._notes = "", 0, Notes()
        parser = expat.ParserCreate()
        parser.StartDoctypeDeclHandler = _refuse_doctype
        # The order of calculation has an element for each formula, and is never loaded.
        if not part.filename.endswith("calcChain.xml"):
            parser.StartElementHandler, parser.EndElementHandler = self._start, self._end
            parser.CharacterDataHandler = self._text
        with archive.open(part) as file:
            while chunk := file.read(_CHUNK_BYTES):
                before = dict(self._streamed)
                try:
                    parser.Parse(chunk)
                except expat.ExpatError:
                    break  # A picture; or damage, at which the library will stop too.
                self._weigh(len(chunk), before)
        return self._notes

    def _weigh(self, size: int, before: dict[str, int]) -> None:
        if self._streamed["si"] > before["si"]:
            self._shared_text_bytes += size
        if self._streamed != before:
            self._run_bytes = 0
        elif self._inside:
            self._run_bytes += size
        else:
            self._held_bytes += size
        if self._run_bytes > _MOST_BYTES_IN_ONE_RUN:
            _too_much("in one row or cell")
        if self._held_elements > _MOST_HELD_ELEMENTS or self._held_bytes > _MOST_HELD_BYTES:
            _too_much("formatting")
        if self._shared_text_bytes > _MOST_SHARED_TEXT_BYTES:
            _too_much("text")
        if any(self._streamed[name] > most for name, most in _STREAMED.items()):
            _too_much("rows")
        if len(self._notes.unsaved) > LAST_ROW:
            _too_much("formulas with no saved value")

    def _start(self, name: str, attributes: dict[str, str]) -> None:
        name = name.rpartition(":")[2]
        self._in_value = name == "v"
        if not self._inside:
            if name in _STREAMED:
                self._inside = name
                self._streamed[name] += 1
                if name == "row":
                    self._start_row(attributes)
            else:
                self._held_elements += 1
                if name == "mergeCell":
                    self._notes.merged.append(attributes["ref"])
        elif name == "c":
            if place := attributes.get("r"):
                _require_order(self._last_cell < (len(place), place))
                self._last_cell = len(place), place
            # A formula whose result is empty text is marked `str`, and was calculated.
            self._cell = "" if attributes.get("t") == "str" else attributes.get("r", "")
        elif name == "f":
            self._formula = self._cell

    def _start_row(self, attributes: dict[str, str]) -> None:
        number = int(float(attributes.get("r", self._row + 1)))
        _require_order(self._row < number)
        self._row, self._last_cell = number, (0, "")

    def _text(self, _: str) -> None:
        if self._in_value:
            self._formula = ""

    def _end(self, name: str) -> None:
        name = name.rpartition(":")[2]
        self._in_value = False
        if name == "c" and self._formula:
            self._notes.unsaved.add(self._formula)
            self._formula = ""
        elif name == self._inside:
            self._inside = ""
