"""Wake the screens, the worker and the webhooks. They hear of a change only if it commits."""

import json
from collections.abc import Iterable
from datetime import datetime
from typing import Any

from django.db import connection

from authorities.models import Authority
from authorities.notifications.topics import woken_by

_ANNOUNCE = """
    WITH for_the_worker AS (
        INSERT INTO authorities_outbox (authority_id, due) VALUES (%(pk)s, %(at)s)
    ), for_each_webhook AS (
        INSERT INTO authorities_delivery (webhook_id, event, made, due, log)
        SELECT id, %(event)s::jsonb, %(at)s, %(at)s, '[]' FROM authorities_webhook
        WHERE network_id = %(network)s AND is_active
    )
    SELECT pg_notify('fourfoot', %(topics)s)
"""


def wake(topics: Iterable[str]) -> None:
    with connection.cursor() as cursor:
        cursor.execute("SELECT pg_notify('fourfoot', %s)", [" ".join(topics)])


def announce(authority: Authority, at: datetime, also: Iterable[str] = ()) -> None:
    """Tell the screens, the worker and the webhooks that an authority changed.

    It is one SQL statement, because every step runs it.
    """
    about = {name: getattr(authority, name) for name in ("number", "procedure", "state", "version")}
    data = {**about, "network": authority.network.name}
    event = {"type": "authority.changed", "timestamp": at.isoformat(), "data": data}
    topics = " ".join([*woken_by(authority), *also])
    values: dict[str, Any] = {
        "pk": authority.pk,
        "network": authority.network_id,
        "at": at,
        "topics": topics,
    }
    with connection.cursor() as cursor:
        cursor.execute(_ANNOUNCE, {**values, "event": json.dumps(event)})
