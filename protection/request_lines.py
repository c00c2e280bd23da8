"""Plan requests as JSON lines. One line that cannot be read never costs the others their plans."""

import io
import json
from collections import Counter
from collections.abc import Iterator
from typing import Any, NoReturn

from network.text import declared_encoding
from protection.plan import PlanRefusedError

MAX_LINE = 1_000_000
MAX_DEPTH = 20


def numbered_lines(file: io.BufferedReader) -> Iterator[tuple[int, str]]:
    """Each line that is not blank, as soon as it arrives. An overlong one is cut past the limit."""
    encoding = declared_encoding(file.peek(4))
    # Either way a bad byte survives decoding, and spoils only its own line.
    errors = "surrogateescape" if encoding == "utf-8-sig" else "backslashreplace"
    text = io.TextIOWrapper(file, encoding, errors)
    for number, line in enumerate(iter(lambda: text.readline(MAX_LINE + 1), ""), start=1):
        rest = line
        while len(rest) > MAX_LINE and not rest.endswith("\n"):
            rest = text.readline(MAX_LINE + 1)
        line = line.removesuffix("\n")
        # Files that were joined end to end keep a byte-order mark where each began.
        if len(line) > MAX_LINE or (line := line.removeprefix("\ufeff")).strip():
            yield number, line


def read_line(number: int, line: str) -> dict[str, Any]:
    """Raises PlanRefusedError, with no rule."""
    try:
        return _request(line)
    except json.JSONDecodeError as error:
        problem = (
            f"is not JSON ({error.msg.removesuffix(' at')} at column {error.colno}). "
            "Write each request as one JSON object on a line of its own."
        )
    except _UnreadableError as error:
        problem = str(error)
    raise PlanRefusedError(None, f"Line {number} {problem}")


class _UnreadableError(Exception):
    pass


_TOO_DEEP = f"is nested more than {MAX_DEPTH} deep."


def _request(line: str) -> dict[str, Any]:
    if len(line) > MAX_LINE:
        raise _UnreadableError(f"is longer than the limit of {MAX_LINE:,} characters.")
    if "\x00" in line or not _is_unicode(line):
        raise _UnreadableError("is not UTF-8 text. Save the file as UTF-8.")
    try:
        data = json.loads(line, object_pairs_hook=_object, parse_int=_integer)
    except RecursionError:
        raise _UnreadableError(_TOO_DEEP) from None
    if not isinstance(data, dict):
        raise _UnreadableError("is not a JSON object. Write each request on a line of its own.")
    _require_shallow(data, MAX_DEPTH)
    # The id is written back, so whatever is accepted must be fit to write as strict JSON.
    try:
        written = json.dumps(data, ensure_ascii=False, allow_nan=False)
    except ValueError:
        _not_finite()
    if not _is_unicode(written):
        raise _UnreadableError("holds a \\u escape that is half of a surrogate pair.")
    return data


def _is_unicode(text: str) -> bool:
    try:
        text.encode()
    except UnicodeEncodeError:
        return False
    return True


def _object(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    """Taking the last of two `worksites` would leave the first unprotected."""
    found = dict(pairs)
    if len(found) < len(pairs):
        ((name, _),) = Counter(name for name, _ in pairs).most_common(1)
        raise _UnreadableError(f"gives {name[:40]!r} more than once.")
    return found


def _integer(digits: str) -> int:
    try:
        return int(digits)
    except ValueError:
        _not_finite()


def _not_finite() -> NoReturn:
    raise _UnreadableError("holds NaN, Infinity or a number too large to read.") from None


def _require_shallow(value: object, levels_left: int) -> None:
    if isinstance(value, dict | list):
        if not levels_left:
            raise _UnreadableError(_TOO_DEEP)
        for inner in value.values() if isinstance(value, dict) else value:
            _require_shallow(inner, levels_left - 1)
