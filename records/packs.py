"""An evidence pack: a ZIP of forms, and of entries with inclusion proofs, under one signature."""

import zlib
from collections import Counter
from collections.abc import Callable, Collection, Iterable
from dataclasses import dataclass
from hashlib import file_digest, sha256
from pathlib import Path
from typing import IO, Any
from zipfile import ZIP_DEFLATED, BadZipFile, ZipFile

from records.chain import FaultError, Head, UnreadableError, compact, follow, require_end
from records.checkpoints import PACK, Checkpoint, Succession, unvouched
from records.lines import as_entry, numbered_lines, read_object
from records.tree import is_included

ENTRIES, CHECKPOINTS = "entries.jsonl", "checkpoints.jsonl"
MOST_BYTES = 2**30


@dataclass(frozen=True)
class Checked:
    last: Checkpoint
    entries: int
    chains: int


def write_pack(
    out: IO[bytes],
    proven: Iterable[dict[str, Any]],
    whole: Collection[str],
    files: Iterable[tuple[str, bytes]],
    close: Callable[..., list[Checkpoint]],
) -> None:
    """Write an evidence pack.

    `whole` names the chains that are included from their first entry. `close` signs the closing
    checkpoint, and returns all the checkpoints that the pack needs.
    """
    chains, digests, lines = {}, {}, []
    for one in proven:
        entry = one["entry"]
        if entry["chain"] in whole:
            chains[entry["chain"]] = [entry["sequence"], entry["hash"]]
        lines.append(compact(one) + b"\n")
    with ZipFile(out, "w", ZIP_DEFLATED) as pack:
        for some in ([(ENTRIES, b"".join(lines))], files):
            for name, data in some:
                pack.writestr(name, data)
                digests[name] = sha256(data).hexdigest()
        checkpoints = close(purpose=PACK, files=digests, chains=chains)
        pack.writestr(CHECKPOINTS, b"".join(compact(c.document) + b"\n" for c in checkpoints))


def is_pack(path: Path) -> bool:
    with path.open("rb") as file:
        return file.read(2) == b"PK"


def check_pack(path: Path, trusted: Collection[str] = ()) -> Checked:
    try:
        with ZipFile(path) as pack:
            if sum(member.file_size for member in pack.infolist()) > MOST_BYTES:
                raise UnreadableError(f"It unpacks to over the limit of {MOST_BYTES} bytes.")
            if missing := {ENTRIES, CHECKPOINTS} - set(pack.namelist()):
                raise UnreadableError(f"It has no {min(missing)}.")
            last = _closing(pack, trusted)
            counts = _check_entries(pack, last)
            _check_files(pack, last.body["files"])
    except (BadZipFile, EOFError, NotImplementedError, RuntimeError, zlib.error) as error:
        raise UnreadableError(f"Its ZIP cannot be read: {error}") from None
    return Checked(last, counts.total(), len(counts))


def _closing(pack: ZipFile, trusted: Collection[str]) -> Checkpoint:
    keys, last = Succession(trusted), None
    with pack.open(CHECKPOINTS) as file:
        for number, text in numbered_lines(file):
            where = f"Line {number} of {CHECKPOINTS}"
            last = Checkpoint.read(read_object(text, where), where)
            if not last.is_signed:
                raise FaultError("", 0, f"The signature of {last} is wrong.")
            keys.admit(last)
    if last is None or last.body["purpose"] != PACK:
        raise FaultError("", 0, "The checkpoint that closes the pack is missing.")
    if not keys.is_vouched:
        raise FaultError("", 0, unvouched(last))
    if not all(isinstance(last.body.get(name), dict) for name in ("files", "chains")):
        raise UnreadableError("Its checkpoint lists no files or no chains.")
    return last


def _check_entries(pack: ZipFile, last: Checkpoint) -> Counter[str]:
    heads: dict[str, Head] = {}
    counts: Counter[str] = Counter()
    try:
        ends = {chain: Head(int(n), hash_) for chain, (n, hash_) in last.body["chains"].items()}
    except (TypeError, ValueError):
        raise UnreadableError("The chains that its checkpoint lists are malformed.") from None
    with pack.open(ENTRIES) as file:
        for number, text in numbered_lines(file):
            line = read_object(text, where := f"Line {number} of {ENTRIES}")
            entry = as_entry(line.get("entry"), where)
            chain = entry["chain"]
            # A chain that is only partly included has no start to follow, so rely on the proof.
            alone = Head(entry["sequence"] - 1, str(entry.get("previous")))
            heads[chain] = follow(entry, heads.get(chain, Head()) if chain in ends else alone)
            counts[chain] += 1
            if not _is_proven(line, last):
                raise FaultError(chain, entry["sequence"], f"it is not in the tree of {last}.")
    for chain, end in ends.items():
        require_end(chain, heads.get(chain, Head()), end)
    return counts


def _is_proven(line: dict[str, Any], last: Checkpoint) -> bool:
    try:
        data, root = bytes.fromhex(line["entry"]["hash"]), bytes.fromhex(last.body["root"])
        proof = [bytes.fromhex(one) for one in line["proof"]]
        return is_included(data, line["leaf"], last.size, proof, root)
    except (KeyError, TypeError, ValueError):
        return False


def _check_files(pack: ZipFile, signed: dict[str, str]) -> None:
    due = {**signed, CHECKPOINTS: ""}
    for member in (member for member in pack.infolist() if not member.is_dir()):
        name = member.filename
        if name not in due:
            raise FaultError("", 0, f"The file {name} was added to the pack.")
        with pack.open(member) as file:
            if due.pop(name) not in ("", file_digest(file, "sha256").hexdigest()):  # type: ignore[call-overload]
                raise FaultError("", 0, f"The file {name} was changed.")
    if due:
        raise FaultError("", 0, f"The file {min(due)} is missing from the pack.")
