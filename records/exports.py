"""The record as a file of JSON lines: every entry, then every checkpoint."""

import heapq
from collections.abc import Callable, Collection, Iterable, Iterator
from pathlib import Path
from typing import IO

from records.chain import FaultError, UnreadableError, compact
from records.checkpoints import EXPORT, Checkpoint
from records.lines import TornLineError, as_entry, numbered_lines, read_object
from records.verifier import Document, Verifier

BUFFER = 2**20
# A progress callback, given how many more bytes or entries are done.
Progress = Callable[[int], object]


def write_export(
    out: IO[bytes], entries: Iterable[Document], checkpoints: Iterable[Checkpoint]
) -> None:
    out.writelines(compact(entry) + b"\n" for entry in entries)
    out.writelines(compact(checkpoint.document) + b"\n" for checkpoint in checkpoints)


def check_export(
    path: Path,
    trusted: Collection[str] = (),
    earlier: Iterable[Checkpoint] = (),
    progress: Progress = lambda done: None,
) -> Verifier:
    """Verify an export. Entries and checkpoints are streamed, so neither has to fit in memory."""
    verifier = Verifier(_entries_in(path, progress), trusted, earlier)
    try:
        verifier.check(checkpoints_in(path))
        verifier.finish()
    except TornLineError as error:
        raise FaultError("", 0, f"{error} The file's end was cut off.") from None
    if verifier.last is None:
        raise UnreadableError("It has no entry and no checkpoint.")
    if verifier.last.body["purpose"] != EXPORT:
        problem = f"The file stops at {verifier.last}, which does not close an export."
        raise FaultError("", 0, f"{problem} Its end was cut off.")
    return verifier


def _entries_in(path: Path, progress: Progress) -> Iterator[Document]:
    with path.open("rb", BUFFER) as file:
        for number, text in numbered_lines(file):
            progress(len(text) + 1)
            line = read_object(text, where := f"Line {number}")
            if "checkpoint" not in line:
                yield as_entry(line, where)


def checkpoints_in(path: Path) -> Iterator[Checkpoint]:
    with path.open("rb", BUFFER) as file:
        for number, text in numbered_lines(file):
            if b'"checkpoint"' in text:
                line = read_object(text, where := f"Line {number} of {path.name}")
                if "checkpoint" in line:
                    yield Checkpoint.read(line, where)


def earlier_in(paths: Iterable[Path]) -> Iterator[Checkpoint]:
    """Earlier checkpoints, smallest tree first, read from files, folders or earlier exports."""
    return heapq.merge(*map(_signed_in, paths), key=lambda checkpoint: checkpoint.size)


def _signed_in(path: Path) -> Iterator[Checkpoint]:
    files = sorted(path.rglob("*.jsonl")) if path.is_dir() else [path]
    last: Checkpoint | None = None
    seen: set[int] = set()
    for checkpoint in (one for file in files for one in checkpoints_in(file)):
        if not checkpoint.is_signed:
            raise UnreadableError(f"In {path.name}, the signature of {checkpoint} is wrong.")
        mark = hash((checkpoint.size, checkpoint.body["root"]))
        if last is None or checkpoint.size >= last.size:
            yield (last := checkpoint)
        elif mark not in seen:
            problem = f"In {path.name}, {checkpoint} comes after {last}, with fewer entries."
            raise FaultError(
                "", 0, f"{problem} They are out of order, or the record was cut short."
            )
        # Bound the memory: a checkpoint that is delivered twice is repeated soon after.
        seen = {mark} if len(seen) > 10_000 else seen
        seen.add(mark)
    if last is None:
        raise UnreadableError(f"{path.name} has no checkpoint. Each must be on a line of its own.")
