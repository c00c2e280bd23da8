"""The broker in our own database."""

import pytest
import sqlalchemy
from kombu import Connection

from fourfoot.runtime import broker
from fourfoot.runtime.layout import Layout
from fourfoot.runtime.lease import lease
from tests.serving import connect


def test_a_connection_lost_in_the_middle_of_a_poll_is_one_that_celery_retries(
    tmp_path, monkeypatch
):
    # kombu keeps one engine for the whole process.
    monkeypatch.setattr(broker.Transport.Channel, "_engines", {})
    address = {"host": str(Layout(tmp_path).sockets), "user": "fourfoot", "dbname": "fourfoot"}
    with (
        lease(tmp_path, durable=False),
        connect(tmp_path) as owner,
        Connection(broker.url(), transport_options={"connect_args": address}) as worker,
    ):
        channel = worker.default_channel
        channel.queue_declare(broker.QUEUE)

        @sqlalchemy.event.listens_for(channel.session.get_bind(), "before_cursor_execute")
        def cut(_, cursor, statement, *__):
            if "FOR UPDATE" in statement:
                backend = cursor.connection.info.backend_pid
                owner.execute("SELECT pg_terminate_backend(%s, 10000)", [backend])

        with pytest.raises(worker.connection_errors):
            channel.basic_get(broker.QUEUE)
