"""Wake the screens and the worker. Both hear of a change only if its transaction commits."""

from collections.abc import Iterable
from datetime import datetime

from django.db import connection

from authorities.models import Authority, Outbox
from authorities.topics import woken_by


def wake(topics: Iterable[str]) -> None:
    with connection.cursor() as cursor:
        cursor.execute("SELECT pg_notify('fourfoot', %s)", [" ".join(topics)])


def announce(authority: Authority, at: datetime, also: Iterable[str] = ()) -> None:
    Outbox.objects.create(authority=authority, due=at)
    wake([*woken_by(authority), *also])
