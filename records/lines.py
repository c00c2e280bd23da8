"""Read JSON lines from a file that may have been tampered with."""

import json
from collections.abc import Iterator
from contextlib import suppress
from typing import IO, Any

import orjson

from records.chain import UnreadableError, compact, without_repeats

LONGEST_LINE = 16 * 2**20


class TornLineError(UnreadableError):
    pass


def numbered_lines(file: IO[bytes]) -> Iterator[tuple[int, bytes]]:
    for number, text in enumerate(iter(lambda: file.readline(LONGEST_LINE + 1), b""), start=1):
        if len(text) > LONGEST_LINE:
            raise UnreadableError(f"Line {number} is over the limit of {LONGEST_LINE} bytes.")
        is_last = not text.endswith(b"\n")
        if text := text.removeprefix(b"\xef\xbb\xbf").strip():
            if is_last and number > 1:
                _require_whole(text, number)
            yield number, text


def _require_whole(text: bytes, number: int) -> None:
    try:
        orjson.loads(text)
    except orjson.JSONDecodeError:
        if text.startswith(b"{"):
            raise TornLineError(f"Line {number} stops part way.") from None


def read_object(text: bytes, where: str) -> dict[str, Any]:
    with suppress(orjson.JSONDecodeError, orjson.JSONEncodeError):
        # orjson hides duplicate keys, so trust it only if re-encoding gives the same bytes.
        if isinstance(quick := orjson.loads(text), dict) and compact(quick) == text:
            return quick
    try:
        line = json.loads(text.decode(), object_pairs_hook=without_repeats)
    except (ValueError, RecursionError) as error:
        raise UnreadableError(f"{where} is not UTF-8 JSON: {error}") from None
    if not isinstance(line, dict):
        raise UnreadableError(f"{where} is not a JSON object.")
    return line


def as_entry(line: Any, where: str) -> dict[str, Any]:
    is_entry = isinstance(line, dict) and isinstance(line.get("chain"), str)
    if not is_entry or type(line.get("sequence")) is not int:
        raise UnreadableError(f"{where} is neither an entry nor a checkpoint.")
    entry: dict[str, Any] = line
    return entry
