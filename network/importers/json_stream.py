"""A large JSON object, one list item at a time, so that only what is wanted stays in memory."""

import json
import re
from collections.abc import Iterator

from network.importers.report import FileError
from network.text import TextError, decode

MAX_ITEMS = 2_000_000
_WINDOWS = (1024, 16 * 1024, 256 * 1024, 4 * 1024 * 1024)
_SPACE = re.compile(r"[ \t\r\n]*")
_MAX_KEYS = 1000


class Members:
    """Yields each key of the top object with its value, or with each item if that is a list."""

    def __init__(self, data: bytes) -> None:
        try:
            self._text = decode(data)
        except TextError as error:
            raise FileError(str(error)) from None
        self._at = self._items = 0
        self._decoder = json.JSONDecoder()

    def __iter__(self) -> Iterator[tuple[str, object]]:
        if not self._take("{"):
            raise FileError("The file is not RailJSON, which is one JSON object.")
        keys: set[str] = set()
        for _ in self._until("}"):
            key = self._value()
            if not isinstance(key, str) or not self._take(":"):
                raise self._broken("Expecting a quoted name and a colon", self._at)
            if key in keys or len(keys) >= _MAX_KEYS:
                raise self._broken("A name is repeated, or there are too many", self._at)
            keys.add(key)
            for _ in self._until("]") if self._take("[") else (None,):
                yield key, self._value()
        self._skip_space()
        if self._at < len(self._text):
            raise self._broken("Extra data", self._at)

    def _skip_space(self) -> None:
        if space := _SPACE.match(self._text, self._at):
            self._at = space.end()

    def _take(self, mark: str) -> bool:
        self._skip_space()
        found = self._text.startswith(mark, self._at)
        self._at += found
        return found

    def _until(self, close: str) -> Iterator[None]:
        if self._take(close):
            return
        yield
        while not self._take(close):
            if not self._take(","):
                raise self._broken(f"Expecting ',' or '{close}'", self._at)
            yield

    def _value(self) -> object:
        """Decodes the next value from a limited slice of the text, which bounds the memory used."""
        self._items += 1
        if self._items > MAX_ITEMS:
            raise FileError(f"The JSON has more than the limit of {MAX_ITEMS:,} items.")
        self._skip_space()
        problem, at = "Expecting a shorter value", self._at
        for size in _WINDOWS:
            try:
                value, length = self._decoder.raw_decode(self._text[self._at : self._at + size])
            except RecursionError:
                raise FileError("The JSON is nested too deeply.") from None
            except json.JSONDecodeError as error:
                problem, at = error.msg, self._at + error.pos
            except ValueError:
                raise self._broken("A number is too long", self._at) from None
            else:
                if length < size:
                    self._at += length
                    return value
        if len(self._text) - self._at > _WINDOWS[-1]:
            problem += ", or one item is longer than the limit of 4 MB"
        raise self._broken(problem, at)

    def _broken(self, problem: str, at: int) -> FileError:
        line = self._text.count("\n", 0, at) + 1
        column = at - self._text.rfind("\n", 0, at)
        return FileError(f"The JSON cannot be read at line {line}, column {column}: {problem}.")


def field_at(item: object, *path: str) -> object:
    for key in path:
        item = item.get(key) if isinstance(item, dict) else None
    return item


def text_at(item: object, *path: str) -> str:
    return value if isinstance(value := field_at(item, *path), str) else ""


def list_at(item: object, *path: str) -> list[object]:
    return value if isinstance(value := field_at(item, *path), list) else []
