"""Wake the screens and the worker. Both hear of a change only if its transaction commits."""

from datetime import datetime

from django.db import connection

from authorities.models import Authority, Outbox
from network.models import Network


def topic_of(network: Network) -> str:
    return f"network-{network.pk}"


def announce(
    network: Network, authority: Authority | None = None, due: datetime | None = None
) -> None:
    if authority and due:
        Outbox.objects.create(authority=authority, due=due)
    with connection.cursor() as cursor:
        cursor.execute("SELECT pg_notify('fourfoot', %s)", [topic_of(network)])
