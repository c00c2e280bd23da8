"""The event stream, driven as an ASGI application against a real LISTEN connection."""

import asyncio
import re
from concurrent.futures import ThreadPoolExecutor
from contextlib import asynccontextmanager
from datetime import timedelta

import psycopg
import pytest
import time_machine
from django.core import signing
from django.db import connection
from django.utils import timezone

from fourfoot import stream
from fourfoot.runtime import config

PATIENCE = 60


def run(scenario):
    # In a thread, because Playwright may have an event loop running in this one.
    with ThreadPoolExecutor(1) as pool:
        return pool.submit(asyncio.run, asyncio.wait_for(scenario, PATIENCE)).result()


def ticket(*topics, salt="stream"):
    return signing.dumps(list(topics), salt=salt)


class Browser:
    def __init__(self, streams, ticket):
        self.status = None
        self.events = asyncio.Queue()
        self.inbox = asyncio.Queue()
        scope = {"method": "GET", "query_string": f"ticket={ticket}".encode()}
        self.answer = asyncio.create_task(streams.answer(scope, self.inbox.get, self._take))

    async def _take(self, message):
        self.status = message.get("status", self.status)
        for name in re.findall(r"event: (\w+)\ndata: .+\n\n", message.get("body", b"").decode()):
            self.events.put_nowait(name)

    async def until(self, wanted):
        """The events that come before the next one of this name."""
        earlier = []
        while (event := await self.events.get()) != wanted:
            earlier.append(event)
        return earlier


@asynccontextmanager
async def listening(parameters):
    streams = stream.Streams(parameters)
    try:
        yield streams
    finally:
        streams.close()


@pytest.fixture
def parameters(db, monkeypatch):
    monkeypatch.setattr(stream, "ALIVE_SECONDS", 0.05)
    monkeypatch.setattr(stream, "RETRY_SECONDS", 0.05)
    return config.connection_parameters(connection.settings_dict)


def execute(parameters, statement):
    with psycopg.connect(**parameters, autocommit=True) as other:
        return other.execute(statement).fetchall()


def test_only_a_stream_with_the_topic_hears_of_a_change(parameters):
    async def scenario():
        async with listening(parameters) as streams:
            mine, theirs = Browser(streams, ticket("a", "b")), Browser(streams, ticket("c"))
            assert "changed" in await mine.until("alive")
            assert "changed" in await theirs.until("alive")
            execute(parameters, "SELECT pg_notify('fourfoot', 'b')")
            await mine.until("changed")
            await mine.until("alive")
            streams.close()
            await theirs.answer
            return [theirs.events.get_nowait() for _ in range(theirs.events.qsize())]

    assert set(run(scenario())) == {"alive"}


def test_a_remade_connection_says_changed(parameters):
    async def scenario():
        async with listening(parameters) as streams:
            browser = Browser(streams, ticket("a"))
            await browser.until("alive")
            ended = execute(
                parameters,
                "SELECT pg_terminate_backend(pid) FROM pg_stat_activity"
                " WHERE application_name = 'fourfoot stream'",
            )
            await browser.until("changed")
            return ended, await browser.events.get()

    ended, following = run(scenario())
    assert (True,) in ended
    assert following == "alive"


def test_it_is_never_alive_without_the_database(parameters, monkeypatch):
    async def scenario():
        attempts = asyncio.Queue()
        real = psycopg.AsyncConnection.connect

        async def counted(**options):
            attempts.put_nowait(None)
            return await real(**options)

        monkeypatch.setattr(psycopg.AsyncConnection, "connect", counted)
        async with listening(parameters | {"dbname": "absent"}) as streams:
            browser = Browser(streams, ticket("a"))
            for _ in range(5):
                await attempts.get()
            return [browser.events.get_nowait() for _ in range(browser.events.qsize())]

    assert run(scenario()) == ["changed"]


def test_a_stream_ends_when_its_browser_leaves(parameters):
    async def scenario():
        async with listening(parameters) as streams:
            browser = Browser(streams, ticket("a"))
            await browser.until("alive")
            browser.inbox.put_nowait({"type": "http.disconnect"})
            await browser.answer
            return browser.status

    assert run(scenario()) == 200


def expired():
    with time_machine.travel(timezone.now() - timedelta(hours=24, minutes=1)):
        return ticket("a")


@pytest.mark.parametrize(
    "bad",
    [lambda: "", lambda: "%ff:é", lambda: ticket("a") + "x", lambda: ticket(salt="other"), expired],
    ids=["missing", "garbled", "altered", "for another use", "expired"],
)
def test_a_bad_ticket_is_403(bad):
    async def scenario(ticket):
        browser = Browser(stream.Streams({}), ticket)
        await browser.answer
        return browser.status

    assert run(scenario(bad())) == 403
