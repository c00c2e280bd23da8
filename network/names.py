"""Names in a sheet's cells, kept safe from what spreadsheets do to text."""

import re
import sys

from network.text import TextError, looks_like_a_date, tidy

MAX_NAME = 100
# A spreadsheet would run a cell that starts with one of these, so it is written behind a quote.
FORMULA_STARTS = ("=", "+", "-", "@", "'", "\uff1d", "\uff0b", "\uff0d", "\uff20")

_STARTS = f"[{re.escape(''.join(FORMULA_STARTS))}]"
# Where lists are separated by semicolons, a spreadsheet starts a new cell after each.
_RUNS = re.compile(f'(^|;[ "]*)(?={_STARTS})')
_GUARDED = re.compile(f"(^|;[ \"]*)'(?={_STARTS})")
_ERROR = re.compile(r"#(?:N/A|NAME\?|(?:REF|VALUE|DIV/0|NUM|NULL|SPILL|CALC)!|#{2,})")
_SCIENTIFIC = re.compile(r"[0-9](?:[.,][0-9]+)?E\+[0-9]{2,3}")
# Pasted text brings these along, and nobody can see them.
_INVISIBLE = re.compile("[\u00ad\u200b\u2060\ufeff]")
# How XLSX writes a line break or a tab inside a cell.
_ESCAPED_SPACE = re.compile("_x000[9AD]_")
# A fast path for ordinary names. The lookahead excludes dates such as `Mar-12`.
_PLAIN = re.compile(r"(?!.{3,5}[- ][0-9]{2}\Z)[A-Za-z](?: ?[A-Za-z0-9./-]){0,49}")


def read_name(cell: str) -> str:
    """Raises TextError for a cell that no longer holds the name that was typed."""
    if _PLAIN.fullmatch(cell):
        return cell
    # The length is judged last, without the quotes that guard it.
    name = tidy(_ESCAPED_SPACE.sub(" ", _INVISIBLE.sub("", cell)), sys.maxsize)
    if cause := _spoilt(name):
        raise TextError(f"{name!r} {cause} If that really is the name, put ' before it.")
    if "'" in name:
        name = name[1:] if name[0] == "'" and _spoilt(name[1:]) else _GUARDED.sub(r"\1", name)
    if not name:
        raise TextError("It holds only invisible characters.")
    return tidy(name, MAX_NAME) if len(name) > MAX_NAME else name


def write_name(name: str) -> str:
    """Escapes a name, so that no spreadsheet runs it as a formula. `read_name` undoes this."""
    if _PLAIN.fullmatch(name):
        return name
    if _spoilt(name):
        return f"'{name}"
    return _RUNS.sub(r"\1'", name) if ";" in name or name.startswith(FORMULA_STARTS) else name


def _spoilt(name: str) -> str:
    if looks_like_a_date(name):
        return "looks like a name that a spreadsheet turned into a date. Type it again, as Text."
    if name.startswith("#") and _ERROR.fullmatch(name):
        return "is a spreadsheet's error, not a name."
    if "E+" in name and _SCIENTIFIC.fullmatch(name):
        return "looks like a name that a spreadsheet turned into a number. Type it again, as Text."
    return ""
