"""Wake the screens, the worker and the webhooks. They hear of a change only if it commits."""

import json
from collections.abc import Iterable
from datetime import datetime

from authorities.models import Authority
from authorities.notifications.topics import woken_by
from database.prepared import rows_of

_ANNOUNCE = """
    WITH for_the_worker AS (
        INSERT INTO authorities_outbox (authority_id, due) VALUES ($2, $4)
    ), for_each_webhook AS (
        INSERT INTO authorities_delivery (webhook_id, event, made, due, log)
        SELECT id, $5::jsonb, $4, $4, '[]' FROM authorities_webhook
        WHERE network_id = $3 AND is_active
    )
    SELECT pg_notify('fourfoot', $1)
"""


def wake(topics: Iterable[str]) -> None:
    rows_of("SELECT pg_notify('fourfoot', $1)", " ".join(topics))


def announce(authority: Authority, at: datetime, also: Iterable[str] = ()) -> None:
    """Tell the screens, the worker and the webhooks that an authority changed.

    It is one SQL statement, because every step runs it.
    """
    about = {name: getattr(authority, name) for name in ("number", "procedure", "state", "version")}
    data = {**about, "network": authority.network.name}
    event = {"type": "authority.changed", "timestamp": at.isoformat(), "data": data}
    topics = " ".join([*woken_by(authority), *also])
    rows_of(_ANNOUNCE, topics, authority.pk, authority.network_id, at, json.dumps(event))
