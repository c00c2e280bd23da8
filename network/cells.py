"""What the readers of text tables and of workbooks have in common."""

from collections.abc import Iterator

# Each row that is not blank, with its number as a spreadsheet shows it.
Rows = Iterator[tuple[int, list[str]]]


class TableError(ValueError):
    def __init__(self, message: str, row: int | None = None) -> None:
        super().__init__(message)
        self.row = row


class SpoiltCell(str):
    """A cell that the spreadsheet changed, say to a date or an error. Ignored unless it is used."""

    cause: str

    def __new__(cls, shown: str, cause: str) -> "SpoiltCell":
        cell = super().__new__(cls, shown)
        cell.cause = cause
        return cell
