"""Server-sent events that say only "this changed", fed by one LISTEN connection per process."""

import asyncio
import logging
from collections.abc import Iterable
from datetime import timedelta
from typing import Any
from urllib.parse import parse_qs

import psycopg
from django.core import signing

from fourfoot.runtime.request_body import Receive, Scope, Send, refuse

TICKET_LIFE = timedelta(hours=24)
# The heartbeat's period. A new stream's first can take two periods, and a page waits 9 seconds.
ALIVE_SECONDS = 3.0
RETRY_SECONDS = 1.0
_AT_ONCE = 25

_HEADERS = [
    (b"content-type", b"text/event-stream"),
    (b"cache-control", b"no-store"),
    # Tells nginx not to hold events back.
    (b"x-accel-buffering", b"no"),
]

logger = logging.getLogger(__name__)


class _Subscriber:
    """One open stream. Pending events are a set, so a slow reader builds up no backlog."""

    def __init__(self) -> None:
        self.waiting: set[str] = set()
        self.woken = asyncio.Event()
        self.ended = False

    def tell(self, event: str) -> None:
        self.waiting.add(event)
        self.woken.set()

    def end(self) -> None:
        self.ended = True
        self.woken.set()


class Streams:
    def __init__(self, connection_parameters: dict[str, Any]) -> None:
        # The timeout ends a TCP connection whose far end has silently gone.
        self._parameters: dict[str, Any] = {
            "application_name": "fourfoot stream",
            "tcp_user_timeout": 10_000,
        } | connection_parameters
        self._subscribers: set[_Subscriber] = set()
        self._by_topic: dict[str, set[_Subscriber]] = {}
        self._listener: asyncio.Task[None] | None = None
        self._closed = False

    async def answer(self, scope: Scope, receive: Receive, send: Send) -> None:
        """Answer `GET /stream?ticket=T`."""
        topics = _topics(scope["query_string"])
        if scope["method"] != "GET" or topics is None:
            await refuse(send, 403, "A stream needs a GET with a current ticket. Reload the page.")
            return
        subscriber = _Subscriber()
        if self._closed:
            # End it as an empty stream: after an error status, a browser would never reconnect.
            subscriber.end()
        elif self._listener is None or self._listener.done():
            self._listener = asyncio.create_task(self._listen())
        self._subscribers.add(subscriber)
        for topic in topics:
            self._by_topic.setdefault(topic, set()).add(subscriber)
        watcher = asyncio.create_task(_end_on_disconnect(receive, subscriber))
        try:
            await _relay(subscriber, send)
        finally:
            self._subscribers.discard(subscriber)
            for topic in topics:
                self._by_topic[topic].discard(subscriber)
                if not self._by_topic[topic]:
                    del self._by_topic[topic]
            watcher.cancel()

    def close(self) -> None:
        """End every stream, so that the server can stop."""
        self._closed = True
        if self._listener is not None:
            self._listener.cancel()
        for subscriber in self._subscribers:
            subscriber.end()

    async def _listen(self) -> None:
        reported = False
        while True:
            try:
                async with await psycopg.AsyncConnection.connect(
                    autocommit=True, **self._parameters
                ) as connection:
                    await connection.execute("LISTEN fourfoot")
                    reported = False
                    # Notifications sent while disconnected are lost, so have every page refetch.
                    _tell(self._subscribers, "changed")
                    await self._follow(connection)
            except psycopg.Error as error:
                if not reported:
                    logger.warning("Live updates are off until the database answers: %s", error)
                reported = True
                await asyncio.sleep(RETRY_SECONDS)

    async def _follow(self, connection: psycopg.AsyncConnection[Any]) -> None:
        while True:
            # Send heartbeats in small groups, so that a thousand of them never delay a change.
            everyone = list(self._subscribers)
            starts = range(0, len(everyone) or 1, _AT_ONCE)
            for start in starts:
                async for notice in connection.notifies(timeout=ALIVE_SECONDS / len(starts)):
                    for topic in notice.payload.split():
                        _tell(self._by_topic.get(topic, ()), "changed")
                # "alive" tells a page that it has missed nothing, so test the connection first.
                await connection.execute("SELECT 1")
                _tell(everyone[start : start + _AT_ONCE], "alive")


def _topics(query: bytes) -> frozenset[str] | None:
    ticket = parse_qs(query.decode("latin-1")).get("ticket", [""])[0]
    try:
        return frozenset(signing.loads(ticket, salt="stream", max_age=TICKET_LIFE))
    except signing.BadSignature:
        return None


def _tell(subscribers: Iterable[_Subscriber], event: str) -> None:
    for subscriber in subscribers:
        subscriber.tell(event)


async def _end_on_disconnect(receive: Receive, subscriber: _Subscriber) -> None:
    while (await receive())["type"] != "http.disconnect":
        pass
    subscriber.end()


async def _relay(subscriber: _Subscriber, send: Send) -> None:
    async def write(text: str, *, more: bool = True) -> None:
        await send({"type": "http.response.body", "body": text.encode(), "more_body": more})

    await send({"type": "http.response.start", "status": 200, "headers": _HEADERS})
    await write(f"retry: {RETRY_SECONDS * 1000:.0f}\n\n")
    # The page was drawn before this stream began, so it may be out of date already.
    subscriber.tell("changed")
    while await subscriber.woken.wait() and not subscriber.ended:
        subscriber.woken.clear()
        events, subscriber.waiting = sorted(subscriber.waiting, reverse=True), set()
        # A browser drops an event that has no data.
        await write("".join(f"event: {event}\ndata: {event}\n\n" for event in events))
    await write("", more=False)
