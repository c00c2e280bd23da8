"""Celery's broker: two tables in our own database, unless FOURFOOT_BROKER_URL names another."""

import os
from typing import Any

from django.db import connection
from kombu import Connection
from kombu.transport import TRANSPORT_ALIASES, sqlalchemy
from sqlalchemy.exc import OperationalError, PendingRollbackError

from fourfoot.runtime import config

QUEUE = "fourfoot"
# The address goes in `transport_options`, where a socket's path needs no escaping.
_IN_DATABASE = "sqla+postgresql+psycopg://"


class _Channel(sqlalchemy.Channel):
    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        # kombu's own channel opens even with the database down. Celery then takes each attempt
        # to reconnect for a success, and tries again in a tight loop.
        self.session.get_bind().engine.connect().close()

    def close(self) -> None:
        try:
            super().close()
        finally:
            self.session.close()


class Transport(sqlalchemy.Transport):
    Channel = _Channel
    # kombu commits even after a poll has lost its connection, which hides the first error.
    connection_errors: Any = (OperationalError, PendingRollbackError)


TRANSPORT_ALIASES["sqla"] = f"{__name__}:Transport"


def url() -> str:
    return os.environ.get("FOURFOOT_BROKER_URL") or _IN_DATABASE


def transport_options() -> dict[str, Any]:
    if url() != _IN_DATABASE:
        return {}
    return {"connect_args": config.connection_parameters(config.database()), "pool_pre_ping": True}


def create_tables() -> None:
    """kombu would make them on first use, but the restricted role may not create tables."""
    if url() != _IN_DATABASE:
        return
    with Connection(url(), transport_options=transport_options()) as broker:
        channel: Any = broker.default_channel
        # Declared here too, or the worker and beat would race to insert its row.
        channel.queue_declare(QUEUE)
        # `serve` lives on, and has no more use for the owner's connection.
        channel.session.close()
        channel.session.get_bind().dispose()


def prune() -> None:
    """kombu only hides a message once it is delivered, and never deletes it."""
    if url() == _IN_DATABASE:
        with connection.cursor() as cursor:
            cursor.execute("DELETE FROM kombu_message WHERE NOT visible")
