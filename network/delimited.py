"""Split CSV and its relatives into rows of cells."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from itertools import islice

from network.cells import Rows, TableError
from network.text import TextError, encoding_of

MAX_ROW_CHARACTERS = 100_000
# Blank rows count here, so that a file of nothing else is refused quickly too.
MAX_LINES = 3_000_000

# A tie goes to the earlier, which is rarer in ordinary text.
_DELIMITERS = "\t;|,"
_SAMPLE_ROWS = 50
_SEP_LINE = re.compile(r'"?sep=(?P<delimiter>[^\w"\r\n ])"?[,;\t ]*[\r\n]*', re.IGNORECASE)


class DelimitedText:
    def __init__(self, data: bytes) -> None:
        self._data = data
        try:
            self.encoding = encoding_of(data)
        except TextError as error:
            raise TableError(str(error)) from None
        declared = _SEP_LINE.fullmatch(self._open().readline(MAX_ROW_CHARACTERS))
        self._declared = declared["delimiter"] if declared else ""

    def delimiters(self) -> list[str]:
        """The delimiters to try, the likeliest first."""
        if self._declared:
            return [self._declared]
        return sorted(_DELIMITERS, key=self._fit, reverse=True)

    def rows(self, delimiter: str) -> Rows:
        text = self._open()
        if self._declared:
            # A spreadsheet hides this line, so it has no row number.
            text.readline()
        number, room = 0, MAX_ROW_CHARACTERS

        def lines() -> Iterator[str]:
            nonlocal room
            while line := text.readline(room + 1):
                room -= len(line)
                if room < 0:
                    raise csv.Error(f"it is longer than {MAX_ROW_CHARACTERS:,} characters")
                # DOS programs end a file with Ctrl-Z.
                yield line.removesuffix("\x1a")

        reader = csv.reader(lines(), delimiter=delimiter, skipinitialspace=True, strict=True)
        try:
            for number, cells in enumerate(reader, start=1):
                room = MAX_ROW_CHARACTERS
                if number > MAX_LINES:
                    message = f"The file has more than {MAX_LINES:,} rows, counting blank ones."
                    raise TableError(message, number)
                if "".join(cells).strip():
                    yield number, cells
        except csv.Error as error:
            raise TableError(
                f"The row cannot be read ({error}). Look for an unclosed quotation mark.",
                number + 1,
            ) from None

    def _open(self) -> io.TextIOWrapper:
        return io.TextIOWrapper(io.BytesIO(self._data), self.encoding, newline="")

    def _fit(self, delimiter: str) -> tuple[int, int]:
        """Scores a delimiter: how many sample rows it splits, and how many to the same width."""
        widths: Counter[int] = Counter()
        with suppress(TableError):
            for _, cells in islice(self.rows(delimiter), _SAMPLE_ROWS):
                widths[len(cells)] += len(cells) > 1
        return widths.total(), max(widths.values(), default=0)
