"""Plan requests as JSON. One that cannot be read never costs the others their plans."""

import io
import json
import re
from collections import Counter
from collections.abc import Iterator
from typing import Any, NoReturn

from network.text import UTF_8, WINDOWS, declared_encoding, is_windows
from protection.plan import PlanRefusedError

MAX_LINE = 1_000_000
MAX_DEPTH = 20


# A string, closed or not, is passed over whole, so that brackets inside it do not count.
_TOKEN = re.compile(r'"(?:[^"\\]|\\.)*+"?|[][{}]')
_BETWEEN = re.compile(r"[\s,\ufeff]*")
_ARRAY_OF_OBJECTS = re.compile(r"\[\s*(?:[]{]|$)")


def numbered_lines(file: io.BufferedReader) -> Iterator[tuple[int, str]]:
    """The text of each request, with the line that it starts on, as soon as it has arrived.

    They may be one to a line, spread over many, or in an array.
    """
    splitter = _Splitter()
    for number, line in _lines(file):
        yield from splitter.feed(number, line)
    yield from splitter.finish()


class _Splitter:
    def __init__(self) -> None:
        self._array_from = 0
        # The request that is still open.
        self._text: list[str] = []
        self._first = self._last = self._size = 0
        self._brackets: list[str] = []

    def feed(self, number: int, line: str) -> Iterator[tuple[int, str]]:
        if self._text and (len(line) > MAX_LINE or self._is_cut_off_by(line)):
            yield self._take()
        if len(line) > MAX_LINE:
            yield number, line
            return
        at = 0
        while at < len(line):
            if not self._text:
                at = _skip(line, at)
                if at == len(line):
                    return
                if line[at] == "]" and self._array_from:
                    self._array_from, at = 0, at + 1
                    continue
                if not self._array_from and _ARRAY_OF_OBJECTS.match(line, at):
                    self._array_from, at = number, at + 1
                    continue
                if line[at] != "{":
                    yield number, line[at:]
                    return
                self._first = self._last = number
            end = self._scan(line, at)
            self._keep(number, line[at:end])
            at = end
            if not self._brackets or (number == self._first and self._is_hopeless()):
                yield self._take()

    def finish(self) -> Iterator[tuple[int, str]]:
        if self._text:
            yield self._take()
        elif self._array_from:
            # The file was cut short, and requests may be missing.
            yield self._array_from, "["

    def _scan(self, line: str, at: int) -> int:
        """Where the open request ends on this line."""
        for token in _TOKEN.finditer(line, at):
            if token[0] in ("{", "["):
                self._brackets.append(token[0])
                del self._brackets[MAX_LINE:]
            elif token[0] in ("}", "]"):
                self._brackets.pop()
                if not self._brackets:
                    after = _skip(line, token.end())
                    # Anything else that follows stays with it, and spoils it.
                    allowed = ("", "{", "]") if self._array_from else ("", "{")
                    return token.end() if line[after : after + 1] in allowed else len(line)
        return len(line)

    def _keep(self, number: int, text: str) -> None:
        if self._size <= MAX_LINE:
            self._text.append("\n" * min(number - self._last, MAX_LINE) + text)
            self._size += len(self._text[-1])
        self._last = number

    def _take(self) -> tuple[int, str]:
        text = "".join(self._text)
        self._text, self._brackets, self._size = [], [], 0
        return self._first, text

    def _is_hopeless(self) -> bool:
        """Whether the request's first line is already invalid JSON, so no more need be read."""
        text = self._text[0].rstrip()
        try:
            json.loads(text, parse_int=str)
        except json.JSONDecodeError as error:
            return error.pos < len(text)
        except RecursionError:
            pass
        return True

    def _is_cut_off_by(self, line: str) -> bool:
        """Whether this line starts another request, though the last one was never closed."""
        if not line.lstrip().startswith("{"):
            return False
        before = self._text[-1].rstrip()[-1:]
        fits = before == ":" or (self._brackets[-1] == "[" and before in "[,")
        return not fits or (line.startswith("{") and '"procedure"' in line)


def _skip(line: str, at: int) -> int:
    between = _BETWEEN.match(line, at)
    return between.end() if between else at


def _lines(file: io.BufferedReader) -> Iterator[tuple[int, str]]:
    """Each line that is not blank, as soon as it arrives. An overlong one is cut past the limit."""
    encoding = declared_encoding(file.peek(4))
    # Either way a bad byte survives decoding, and spoils only its own line.
    errors = "surrogateescape" if encoding == UTF_8 else "backslashreplace"
    text = io.TextIOWrapper(file, encoding, errors)
    for number, line in enumerate(iter(lambda: text.readline(MAX_LINE + 1), ""), start=1):
        rest = line
        while len(rest) > MAX_LINE and not rest.endswith("\n"):
            rest = text.readline(MAX_LINE + 1)
        line = line.removesuffix("\n")
        # Files that were joined end to end keep a byte-order mark where each began.
        if len(line) > MAX_LINE or (line := line.removeprefix("\ufeff")).strip():
            yield number, line if _is_unicode(line) else _from_windows(line)


def _from_windows(line: str) -> str:
    data = line.encode(errors="surrogateescape")
    return data.decode(WINDOWS) if is_windows(data) else line


def read_line(number: int, line: str) -> dict[str, Any]:
    """Raises PlanRefusedError, with no rule."""
    try:
        return _request(line)
    except json.JSONDecodeError as error:
        where = f"column {error.colno}"
        if error.lineno > 1:
            where = f"line {number + error.lineno - 1}, {where}"
        problem = (
            f"is not JSON ({error.msg.removesuffix(' at')} at {where}). "
            "Write each request as one JSON object, with no comments and no comma before a bracket."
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
    if line == "[":
        raise _UnreadableError("opens an array that is never closed. The file may be cut short.")
    if "\x00" in line or not _is_unicode(line):
        raise _UnreadableError("is not UTF-8 text. Save the file as UTF-8.")
    try:
        data = json.loads(line, object_pairs_hook=_object, parse_int=_integer)
    except RecursionError:
        raise _UnreadableError(_TOO_DEEP) from None
    if not isinstance(data, dict):
        raise _UnreadableError("is not a JSON object. Write each request as one.")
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
    """Refuses a repeated key: taking the last of two `worksites` would leave one unprotected."""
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
