"""The live record in the order that it was sealed, a batch at a time. Read it in `one_moment`."""

from collections.abc import Callable, Collection, Iterable, Iterator
from dataclasses import replace
from itertools import islice
from typing import Any

import orjson
from django.db import connection
from django.db.models import QuerySet

from records.chain import FaultError, Head, UnreadableError, require_end
from records.checkpoints import Checkpoint, label_of
from records.ledger import in_batches
from records.models import Chain, Entry, Leaf, Seal, Unsealed
from records.sealing import hashes_of
from records.tree import prove, siblings
from records.verifier import Document, Verifier

_BATCH = 1000
_MEMBERS = "actor at chain command detail format hash outcome previous sequence".split()  # noqa: SIM905
# Plain SQL, since making a model of each row would take most of the time.
_COLUMNS = """
    e.actor, to_char(e.at AT TIME ZONE 'UTC', 'YYYY-MM-DD"T"HH24:MI:SS.US"+00:00"'), e.chain,
    e.command, e.detail::text, e.format, e.hash, e.outcome, e.previous, e.sequence
"""
_SEALED = f"""
    SELECT l.index, {_COLUMNS} FROM records_leaf l JOIN records_entry e ON e.id = l.entry_id
    WHERE l.index >= %s AND l.index < %s ORDER BY l.index
"""
_UNSEALED = f"""
    SELECT u.id, {_COLUMNS} FROM records_unsealed u JOIN records_entry e ON e.id = u.entry_id
    WHERE u.id > %s ORDER BY u.id LIMIT {_BATCH}
"""
_STRAYS = f"""
    SELECT e.id, {_COLUMNS} FROM records_entry e
    WHERE e.id = ANY(ARRAY(
        SELECT id FROM records_entry s
        WHERE NOT EXISTS (SELECT FROM records_leaf WHERE entry_id = s.id)
        AND NOT EXISTS (SELECT FROM records_unsealed WHERE entry_id = s.id)
    )) ORDER BY e.id LIMIT {_BATCH}
"""


def _read(sql: str, *values: int) -> list[tuple[int, Document]]:
    with connection.cursor() as cursor:
        cursor.execute(sql, values or None)
        return [(row[0], _document(row[1:])) for row in cursor.fetchall()]


def _document(row: tuple[Any, ...]) -> Document:
    entry = dict(zip(_MEMBERS, row, strict=True))
    try:
        entry["detail"] = orjson.loads(entry["detail"])
    except orjson.JSONDecodeError:
        # Fourfoot never wrote it. Left as text, it fails its hash.
        return entry
    return entry


def leaf_count() -> int:
    last = Leaf.objects.order_by("index").values_list("index", flat=True).last()
    return 0 if last is None else last + 1


def sealed(start: int, end: int) -> Iterator[tuple[int, Document]]:
    """Each with its leaf's index."""
    while start < end:
        yield from (rows := _read(_SEALED, start, min(start + _BATCH, end)))
        start += _BATCH
        if not rows:
            later = Leaf.objects.filter(index__gte=start).order_by("index")
            start = later.values_list("index", flat=True).first() or end


def _unsealed() -> Iterator[Document]:
    after = 0
    while rows := _read(_UNSEALED, after):
        after = rows[-1][0]
        yield from (entry for _, entry in rows)


def entries(size: int, *, with_unsealed: bool = False) -> Iterator[Document]:
    """Any that was put in behind Fourfoot's back comes last, where no checkpoint covers it."""
    yield from (entry for _, entry in sealed(0, size))
    if with_unsealed:
        yield from _unsealed()
    yield from (entry for _, entry in _read(_STRAYS))


def _labels(listings: QuerySet[Any]) -> Iterator[str]:
    return (label_of(*one) for one in in_batches(listings, "chain", "sequence", "hash"))


def checkpoints(last_number: int | None = None) -> Iterator[Checkpoint]:
    """Each with the entries that it sealed."""
    seals = Seal.objects.filter(number__lte=last_number) if last_number else Seal.objects.all()
    labels, size = _labels(Leaf.objects.all()), 0
    for number, document in in_batches(seals, "number", "document"):
        checkpoint = Checkpoint.read(document, f"Checkpoint {number}")
        yield replace(checkpoint, labels=list(islice(labels, max(checkpoint.size - size, 0))))
        size = checkpoint.size


def check_live(
    trusted: Collection[str] = (),
    earlier: Iterable[Checkpoint] = (),
    through: Callable[[Iterator[Document]], Iterator[Document]] = lambda entries: entries,
) -> Verifier:
    """`through` is given the entries on their way to the verifier."""
    verifier = Verifier(through(entries(leaf_count(), with_unsealed=True)), trusted, earlier)
    verifier.check(_well_formed(checkpoints()))
    verifier.follow_listed(_labels(Unsealed.objects.all()))
    verifier.finish()
    unseen = dict(verifier.heads)
    for name, length, head in in_batches(Chain.objects.all(), "name", "length", "head"):
        require_end(name, unseen.pop(name, Head()), Head(length, head))
    for name, reached in unseen.items():
        require_end(name, reached, Head())
    return verifier


def _well_formed(stored: Iterator[Checkpoint]) -> Iterator[Checkpoint]:
    try:
        yield from stored
    except UnreadableError as error:
        raise FaultError("", 0, str(error)) from None


def proven(entries: Iterable[Entry], size: int) -> Iterator[tuple[Entry, dict[str, Any]]]:
    """Those that are in the tree of this size, each with its line for a pack."""
    found = list(entries)
    leaves = Leaf.objects.filter(entry_id__in=[one.pk for one in found], index__lt=size)
    index_of = dict(leaves.values_list("entry_id", "index"))
    hashes = hashes_of({p for at in index_of.values() for some in siblings(at, size) for p in some})
    for entry in (one for one in found if one.pk in index_of):
        proof = [one.hex() for one in prove(index_of[entry.pk], size, hashes.__getitem__)]
        yield entry, {"entry": entry.document, "leaf": index_of[entry.pk], "proof": proof}
