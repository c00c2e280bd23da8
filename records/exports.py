"""The record as a file of JSON lines: every entry, then a checkpoint of every chain."""

import json
from collections.abc import Iterable, Iterator, Mapping
from itertools import groupby
from operator import itemgetter
from pathlib import Path
from typing import IO, Any

from records.chain import FORMAT, Fault, Head, faults, without_repeats


class UnreadableExportError(ValueError):
    pass


def write_export(out: IO[str], entries: Iterable[Any], heads: Mapping[str, Head]) -> None:
    for entry in entries:
        out.write(json.dumps(entry) + "\n")
    ends = {chain: {"length": head.length, "hash": head.hash} for chain, head in heads.items()}
    out.write(json.dumps({"format": FORMAT, "checkpoint": ends}) + "\n")


def check_export(path: Path) -> tuple[dict[str, Head], list[Fault]]:
    """Reads the file twice, so that it never has to fit in memory."""
    heads = None
    for number, line in _lines(path):
        if "checkpoint" in line:
            heads = _heads(number, line["checkpoint"])
        elif not isinstance(line.get("chain"), str):
            raise UnreadableExportError(f"Line {number} is neither an entry nor a checkpoint.")
    if heads is None:
        return {}, [Fault(path.name, 1, "no checkpoint covers it. The file was cut short.")]
    entries = (line for _, line in _lines(path) if "checkpoint" not in line)
    return heads, list(faults(groupby(entries, itemgetter("chain")), heads))


def _heads(number: int, checkpoint: Any) -> dict[str, Head]:
    try:
        return {chain: Head(int(end["length"]), end["hash"]) for chain, end in checkpoint.items()}
    except (AttributeError, KeyError, OverflowError, TypeError, ValueError):
        raise UnreadableExportError(f"The checkpoint on line {number} is malformed.") from None


def _lines(path: Path) -> Iterator[tuple[int, dict[str, Any]]]:
    with path.open("rb") as file:
        for number, text in enumerate(file, start=1):
            if not text.strip():
                continue
            try:
                line = json.loads(text.decode("utf-8-sig"), object_pairs_hook=without_repeats)
            except (ValueError, RecursionError) as error:
                raise UnreadableExportError(f"Line {number} is not UTF-8 JSON: {error}") from None
            if not isinstance(line, dict):
                raise UnreadableExportError(f"Line {number} is not a JSON object.")
            yield number, line
