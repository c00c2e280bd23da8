"""Spreadsheet number formats that show a unit, or a number other than the one that is stored."""

import re
from functools import lru_cache
from itertools import takewhile
from typing import NamedTuple

from network.kilometres import OtherUnitError, require_no_other_unit
from network.units import CHAINAGE, METRES, letters_of, unit_meant_by

_TOKEN = re.compile(r'"[^"]*"|\\.|\[[^\]]*\]|[_*].|general|.', re.IGNORECASE)
_DIGITS = ("0", "#", "?", "general")


class NumberFormat(NamedTuple):
    code: str
    before: str
    after: str
    # It shows 10700 as `10.700` or `107+00`, for example.
    is_rescaled: bool


class FormattedNumber(str):
    """A workbook's number with its format, which matters only if the number is a position."""

    number_format: NumberFormat

    def __new__(cls, text: str, number_format: NumberFormat) -> "FormattedNumber":
        cell = super().__new__(cls, text)
        cell.number_format = number_format
        return cell

    def require_kilometres(self) -> None:
        """Raises OtherUnitError."""
        code, before, after, is_rescaled = self.number_format
        if is_rescaled:
            raise OtherUnitError(
                f"The cell holds {self}, but its number format, {code[:40]}, shows another number. "
                "Type the kilometres, and format the cell as 0.000."
            )
        try:
            require_no_other_unit(f"{before}{self}{after}")
        except OtherUnitError as error:
            raise OtherUnitError(f"{error} The letters are in the cell's number format.") from None

    def require_metres(self) -> None:
        """Raises OtherUnitError."""
        _, before, after, is_rescaled = self.number_format
        for letters in map(letters_of, (before, after)):
            # Metres may well be stored, and rescaled to be shown as kilometres.
            is_unit = unit_meant_by(letters) or (letters == "km" and not is_rescaled)
            if is_unit and letters not in METRES | CHAINAGE:
                raise OtherUnitError(
                    f"The cell's number format shows {f'{before}{self}{after}'[:40]!r}, and the "
                    "mapping says that positions are in metres. Convert it, or correct the mapping."
                )


@lru_cache(1024)
def read_format(code: str) -> NumberFormat | None:
    """None for a format that shows the number and nothing more."""
    tokens = list(takewhile(lambda token: token != ";", _TOKEN.findall(code)))
    digits = [at for at, token in enumerate(tokens) if token.lower() in _DIGITS]
    if not digits:
        return None
    inside, after = tokens[digits[0] : digits[-1]], tokens[digits[-1] + 1 :]
    # A comma after the last digit divides by a thousand.
    is_rescaled = after[:1] == [","] or any(
        _literal(token).strip() for token in inside if token not in (*_DIGITS, ".", ",")
    )
    found = NumberFormat(code, _literals(tokens[: digits[0]]), _literals(after), is_rescaled)
    return found if is_rescaled or letters_of(found.before + found.after) else None


def _literals(tokens: list[str]) -> str:
    return "".join(map(_literal, tokens))


def _literal(token: str) -> str:
    """The text that one part of a format puts in the cell."""
    if token.startswith("[$"):  # a currency's symbol, then its locale
        return token[2:-1].partition("-")[0]
    if token.startswith(("[", "_", "*")):  # a colour, a condition or padding
        return ""
    return token.removeprefix("\\").strip('"')
