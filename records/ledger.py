"""Append to the live record, and read it back."""

import json
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from datetime import datetime
from typing import Any

from django.db import connection, transaction
from django.db.models import QuerySet

from database.compiled import Compiled
from database.prepared import rows_of
from records.chain import FaultError, Head, digest, follow, recordable, require_end
from records.models import Chain, Entry, Outcome

# One round trip inserts the entry, queues it for the sealer and moves its chain's head.
_APPEND = """
    WITH entry AS (
        INSERT INTO records_entry
            (chain, sequence, hash, previous, format, at, command, actor, outcome, detail)
        VALUES ($1, $2, $3, $4, $5, $6, $7, $8, $9, $10) RETURNING id, chain, sequence, hash
    ), head AS (
        UPDATE records_chain SET length = sequence, head = hash FROM entry WHERE name = chain
    )
    INSERT INTO records_unsealed (entry_id, chain, sequence, hash)
    SELECT * FROM entry RETURNING entry_id
"""
_BEGIN = "INSERT INTO records_chain (name, length, head) VALUES ($1, 0, $2) ON CONFLICT DO NOTHING"
_locked = Compiled(lambda name: Chain.objects.select_for_update().filter(name=name))


def append(
    chain: str,
    command: str,
    detail: Mapping[str, Any],
    *,
    at: datetime,
    actor: str = "",
    outcome: Outcome = Outcome.ACCEPTED,
) -> Entry:
    """Append an entry to a chain. Call it inside the transaction that does the thing recorded."""
    if not connection.in_atomic_block:
        raise transaction.TransactionManagementError("An entry is appended only in a transaction.")
    head = _locked.first(chain) or _begin(chain)
    entry = Entry(
        chain=chain,
        sequence=head.length + 1,
        at=at,
        command=command,
        actor=actor,
        outcome=outcome.value,
        detail=recordable(detail),
        previous=head.head,
    )
    entry.hash = digest(entry.document)
    link = (chain, entry.sequence, entry.hash, entry.previous, entry.format)
    said = (at, command, actor, entry.outcome, json.dumps(entry.detail))
    ((entry.pk,),) = rows_of(_APPEND, *link, *said)
    return entry


def _begin(chain: str) -> Chain:
    rows_of(_BEGIN, chain, Head().hash)
    return _locked(chain)[0]


def entries_of(chain: str) -> QuerySet[Entry]:
    return Entry.objects.filter(chain=chain).order_by("sequence")


def fault_in(chain: str, first: int = 1, last: int | None = None) -> FaultError | None:
    """The first fault in a chain, or None.

    Only the hashes are checked, which is quick enough for a page. `first` and `last` limit the
    check to part of the chain.
    """
    entries = entries_of(chain).filter(sequence__gte=first - 1)
    stored = Chain.objects.filter(name=chain).first() or Chain()
    is_to_the_end = last is None or last >= stored.length
    reached = Head()
    try:
        for entry in entries if is_to_the_end else entries.filter(sequence__lte=last):
            is_before = entry.sequence < first
            reached = (
                Head(entry.sequence, entry.hash) if is_before else follow(entry.document, reached)
            )
        if is_to_the_end:
            require_end(chain, reached, Head(stored.length, stored.head))
    except FaultError as fault:
        return fault
    return None


def in_batches(found: QuerySet[Any], *columns: str) -> Iterator[tuple[Any, ...]]:
    """Yield rows in batches, paging by primary key.

    A server-side cursor is avoided: one that an exception leaves open is closed at some later
    moment, which would break whichever transaction was then running.
    """
    rest = rows = found.order_by("pk").values_list("pk", *columns)
    while batch := list(rest[:1000]):
        yield from (row[1:] for row in batch)
        rest = rows.filter(pk__gt=batch[-1][0])


@contextmanager
def one_moment() -> Iterator[None]:
    """Read everything as it stood at one instant, while steps go on being taken."""
    is_outermost = not connection.in_atomic_block
    with transaction.atomic():
        if is_outermost:
            with connection.cursor() as cursor:
                cursor.execute("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ READ ONLY")
        yield
