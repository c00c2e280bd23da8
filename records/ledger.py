"""Append to the live record, and read it back."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from datetime import datetime
from itertools import groupby
from operator import itemgetter
from typing import Any

from django.db import connection, transaction
from django.db.models import QuerySet

from records.chain import Fault, Head, digest, faults, recordable
from records.models import Chain, Entry, Outcome


def append(
    chain: str,
    command: str,
    detail: Mapping[str, Any],
    *,
    at: datetime,
    actor: str = "",
    outcome: Outcome = Outcome.ACCEPTED,
) -> Entry:
    """Call it inside the transaction that does the thing recorded."""
    head, _ = Chain.objects.select_for_update().get_or_create(name=chain)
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
    entry.save()
    head.length, head.head = entry.sequence, entry.hash
    head.save()
    return entry


def entries_of(chain: str) -> QuerySet[Entry]:
    return Entry.objects.filter(chain=chain).order_by("sequence")


def documents(**only: str) -> Iterator[dict[str, Any]]:
    entries = Entry.objects.filter(**only).order_by("chain", "sequence")
    return (entry.document for entry in entries.iterator())


def heads(**only: str) -> dict[str, Head]:
    return {chain.name: Head(chain.length, chain.head) for chain in Chain.objects.filter(**only)}


def live_faults() -> list[Fault]:
    return list(faults(groupby(documents(), itemgetter("chain")), heads()))


def fault_in(chain: str) -> Fault | None:
    return next(faults([(chain, documents(chain=chain))], heads(name=chain)), None)


@contextmanager
def one_moment() -> Iterator[None]:
    """Read everything as it stood at one instant, while steps go on being taken."""
    is_outermost = not connection.in_atomic_block
    with transaction.atomic():
        if is_outermost:
            with connection.cursor() as cursor:
                cursor.execute("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ READ ONLY")
        yield
