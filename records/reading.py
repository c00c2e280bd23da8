"""Stream the live record in sealing order, in batches. Use it inside `ledger.one_moment`."""

from collections.abc import Callable, Collection, Generator, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from dataclasses import replace
from itertools import islice
from typing import Any

import orjson
import psycopg
from django.db import connection

from records.chain import FaultError, Head, UnreadableError, require_end
from records.checkpoints import Checkpoint
from records.ledger import in_batches
from records.models import Chain, Entry, Leaf, Seal
from records.sealing import hashes_of
from records.tree import prove, siblings
from records.verifier import Document, Verifier

_BATCH = 1000
# Each batch comes as one text, so that PostgreSQL can write all of it without waiting for us.
_LINES = """
    SELECT array_agg(place ORDER BY place), convert_to(string_agg(concat(
        '{{"actor":', to_json(actor), ',"chain":', to_json(chain), ',"command":', to_json(command),
        ',"at":"', to_char(at AT TIME ZONE 'UTC', 'YYYY-MM-DD"T"HH24:MI:SS.US'), '+00:00"',
        ',"detail":', detail, ',"format":', format, ',"hash":', to_json(hash),
        ',"outcome":', to_json(outcome), ',"previous":', to_json(previous),
        ',"sequence":', sequence, '}}'
    ), chr(30) ORDER BY place), 'UTF8')
    FROM ({}) batch
"""
_SEALED = _LINES.format("""
    SELECT l.index AS place, e.* FROM records_leaf l JOIN records_entry e ON e.id = l.entry_id
    WHERE l.index >= %s AND l.index < %s ORDER BY l.index
""")
_UNSEALED = _LINES.format(f"""
    SELECT u.id AS place, e.* FROM records_unsealed u JOIN records_entry e ON e.id = u.entry_id
    WHERE u.id > %s ORDER BY u.id LIMIT {_BATCH}
""")
_STRAYS = _LINES.format(f"""
    SELECT e.id AS place, e.* FROM records_entry e WHERE e.id = ANY(ARRAY(
        SELECT id FROM records_entry s
        WHERE NOT EXISTS (SELECT FROM records_leaf WHERE entry_id = s.id)
        AND NOT EXISTS (SELECT FROM records_unsealed WHERE entry_id = s.id)
    )) ORDER BY e.id LIMIT {_BATCH}
""")


def _fetcher(sql: str) -> Callable[..., Any]:
    """A function that runs `sql` in the caller's transaction, even from another thread."""
    connection.ensure_connection()
    own, wrapping = connection.connection, connection.wrap_database_errors

    def fetch(*values: int) -> Any:
        with wrapping, psycopg.Cursor(own) as cursor:
            return cursor.execute(sql.encode(), values, binary=True).fetchone()

    return fetch


def _documents(batch: tuple[list[int] | None, bytes | None]) -> Iterator[tuple[int, Document]]:
    places, lines = batch
    for place, line in zip(places or [], (lines or b"").split(b"\x1e"), strict=False):
        try:
            yield place, orjson.loads(line)
        except orjson.JSONDecodeError:
            # The detail was tampered with. Yield the entry without it, so that it fails its hash.
            head, _, rest = line.partition(b',"detail":')
            yield place, orjson.loads(head + rest[rest.rindex(b',"format":') :]) | {"detail": {}}


def leaf_count() -> int:
    last = Leaf.objects.order_by("index").values_list("index", flat=True).last()
    return 0 if last is None else last + 1


def sealed(start: int, end: int) -> Generator[tuple[int, Document], None, None]:
    """Sealed entries with their leaf indexes. The next batch is prefetched on a thread."""
    fetch, leaves = _fetcher(_SEALED), Leaf.objects.order_by("index").filter(index__lt=end)
    with ThreadPoolExecutor(1) as ahead:
        coming = ahead.submit(fetch, start, min(start + _BATCH, end))
        while start < end:
            batch, start = coming.result(), start + _BATCH
            if not batch[0]:
                start = (
                    leaves.filter(index__gte=start).values_list("index", flat=True).first() or end
                )
            if start < end:
                coming = ahead.submit(fetch, start, min(start + _BATCH, end))
            yield from _documents(batch)


def _unsealed() -> Iterator[Document]:
    after, fetch = 0, _fetcher(_UNSEALED)
    while rows := list(_documents(fetch(after))):
        after = rows[-1][0]
        yield from (entry for _, entry in rows)


def entries(size: int, *, with_unsealed: bool = False) -> Generator[Document, None, None]:
    """The first `size` sealed entries, then unsealed ones if asked for, then any strays.

    A stray was inserted without Fourfoot, so no checkpoint covers it and it fails verification.
    Close the generator before its transaction ends, since it may be prefetching.
    """
    with closing(sealed(0, size)) as in_the_tree:
        for _, entry in in_the_tree:
            yield entry
    if with_unsealed:
        yield from _unsealed()
    yield from (entry for _, entry in _documents(_fetcher(_STRAYS)()))


def _labels(table: str, key: str) -> Iterator[str]:
    """The label of each row of `table`, in the format of `checkpoints.label_of`."""
    sql = f"""
        SELECT max({key}), array_agg(concat_ws(' ', chain, sequence, left(hash, 16)) ORDER BY {key})
        FROM (SELECT * FROM {table} WHERE {key} > %s ORDER BY {key} LIMIT 10000) batch
    """
    fetch, after = _fetcher(sql), -(2**63)
    while (batch := fetch(after))[1]:
        after = batch[0]
        yield from batch[1]


def checkpoints(last_number: int | None = None) -> Iterator[Checkpoint]:
    """The stored checkpoints, each with the labels of the entries that it sealed."""
    seals = Seal.objects.filter(number__lte=last_number) if last_number else Seal.objects.all()
    labels, size = _labels("records_leaf", "index"), 0
    for number, document in in_batches(seals, "number", "document"):
        checkpoint = Checkpoint.read(document, f"Checkpoint {number}")
        yield replace(checkpoint, labels=list(islice(labels, max(checkpoint.size - size, 0))))
        size = checkpoint.size


def check_live(
    trusted: Collection[str] = (),
    earlier: Iterable[Checkpoint] = (),
    through: Callable[[Iterator[Document]], Iterator[Document]] = lambda entries: entries,
) -> Verifier:
    """Verify the record in the database. `through` wraps the entries, to count or replay them."""
    with closing(entries(leaf_count(), with_unsealed=True)) as stored:
        verifier = Verifier(through(stored), trusted, earlier)
        verifier.check(_well_formed(checkpoints()))
        verifier.follow_listed(_labels("records_unsealed", "id"))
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
    """The entries that are in the tree of this size, each with its inclusion proof for a pack."""
    found = list(entries)
    leaves = Leaf.objects.filter(entry_id__in=[one.pk for one in found], index__lt=size)
    index_of = dict(leaves.values_list("entry_id", "index"))
    hashes = hashes_of({p for at in index_of.values() for some in siblings(at, size) for p in some})
    for entry in (one for one in found if one.pk in index_of):
        proof = [one.hex() for one in prove(index_of[entry.pk], size, hashes.__getitem__)]
        yield entry, {"entry": entry.document, "leaf": index_of[entry.pk], "proof": proof}
