"""Every advisory lock, in the order taken: idempotency key, network, tracks. Row locks follow."""

import hashlib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager

from django.db import connection

from database.prepared import rows_of


def lock_key(user_id: int, key: str) -> None:
    _take(_number("key", user_id, key))


def lock_network(name: str) -> None:
    """Lock a whole network, for a new version, a report or a desk handover.

    This waits for every step under way, and holds up new ones.
    """
    _take(_number("network", name))


def lock_tracks(network: str, tracks: Iterable[str]) -> None:
    rows_of("SELECT pg_advisory_xact_lock_shared($1::bigint)", _number("network", network))
    if numbers := sorted({_number("track", network, track) for track in tracks}):
        rows_of("SELECT pg_advisory_xact_lock(n) FROM unnest($1::bigint[]) n", numbers)


@contextmanager
def alone(job: str) -> Iterator[bool]:
    """Try to lock a job for this worker, and yield whether that succeeded.

    PostgreSQL frees the lock if the worker dies.
    """
    with connection.cursor() as cursor:
        cursor.execute("SELECT pg_try_advisory_lock(%s)", [_number("job", job)])
        is_alone = cursor.fetchone()[0]
        try:
            yield is_alone
        finally:
            if is_alone:
                cursor.execute("SELECT pg_advisory_unlock(%s)", [_number("job", job)])


def take_turn(job: str, *, may_wait: bool) -> bool:
    """Lock a job until the transaction ends. Returns whether the lock was taken."""
    if may_wait:
        _take(_number("job", job))
        return True
    with connection.cursor() as cursor:
        cursor.execute("SELECT pg_try_advisory_xact_lock(%s)", [_number("job", job)])
        return bool(cursor.fetchone()[0])


def _take(number: int) -> None:
    rows_of("SELECT pg_advisory_xact_lock($1::bigint)", number)


def _number(*parts: object) -> int:
    return int.from_bytes(hashlib.sha256(repr(parts).encode()).digest()[:8], signed=True)
