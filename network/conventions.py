"""What a sheet says or shows about how it is written: its decimal mark, and which way Up is."""

import re
from functools import cached_property

from network.assets import Direction
from network.findings import Findings
from network.kilometres import shows_decimal_comma
from network.table import Table

_STATEMENT = re.compile(
    r"(up|down) ?(?:[=:]|is|means)? ?(increasing|decreasing)(?: (?:km|kilomet(?:re|er)s))?"
)
_DEGREES_WITH_A_COMMA = re.compile(r"\s*[-\u2212]?[0-9]+,[0-9]+\s*")


class Conventions:
    def __init__(self, table: Table, columns: list[str], findings: Findings) -> None:
        self._table = table
        self._columns = columns
        self.up_and_down: dict[str, Direction] = {}
        for number, cells in table.titles:
            for word, way in _statements(cells):
                other = "down" if word == "up" else "up"
                if self.up_and_down.setdefault(word, way) is not way:
                    message = "This contradicts what is already said of Up and Down."
                    findings.error(number, None, message, "up_and_down")
                self.up_and_down.setdefault(other, way.opposite)

    @cached_property
    def decimal_comma(self) -> bool:
        """Whether `12,345` is 12.345. It can cost a second reading, so ask only when it matters."""
        # Spreadsheets write semicolons between cells only where the comma marks decimals.
        if self._table.delimiter == ";":
            return True
        return any(
            shows_decimal_comma(cell)
            if column in ("km", "to_km")
            else column in ("lat", "lon") and _DEGREES_WITH_A_COMMA.fullmatch(cell)
            for _, row in self._table.rows
            for column, cell in zip(self._columns, row, strict=False)
            if "," in cell
        )


def _statements(cells: list[str]) -> list[tuple[str, Direction]]:
    """Statements such as `Up = decreasing`, alone on their row: a title may name a track Up."""
    text = " ".join(" ".join(cells).lower().split())
    if _STATEMENT.sub("", text).strip(" #.,;"):
        return []
    return [(word, Direction(way)) for word, way in _STATEMENT.findall(text)]
