"""Run Django on a pool of threads, with one trip there and back for each request.

a2wsgi's own bridge makes four, and each waits its turn for the interpreter. It also either holds a
thread for a client that reads slowly, or holds the whole of a download in memory.
"""

import asyncio
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from io import BytesIO
from typing import Any, cast

from a2wsgi.wsgi import build_environ

from fourfoot.runtime.request_body import Application, Message, Receive, Scope, Send

Django = Callable[[Any, Any], Iterable[bytes]]
PART_BYTES = 256 * 1024


def on_threads(django: Django, count: int) -> Application:
    """The request's body must come whole, as `gathering` gives it."""
    pool = ThreadPoolExecutor(count, thread_name_prefix="request")

    async def answer(scope: Scope, receive: Receive, send: Send) -> None:
        environ = build_environ(cast(Any, scope), cast(Any, BytesIO((await receive())["body"])))
        parts, more = _parts(django, environ), True
        while more:
            # An answer that is given up part-way is closed when its generator is collected.
            messages = await asyncio.wrap_future(pool.submit(next, parts))
            for message in messages:
                await send(message)
            more = messages[-1]["more_body"]

    return answer


def _parts(django: Django, environ: Any) -> Iterator[list[Message]]:
    messages: list[Message] = []

    def start(status: str, headers: list[tuple[str, str]]) -> None:
        encoded = [(k.lower().encode("latin1"), v.strip().encode("latin1")) for k, v in headers]
        messages.append(
            {"type": "http.response.start", "status": int(status[:3]), "headers": encoded}
        )

    response: Any = django(environ, start)
    body = bytearray()
    try:
        for chunk in response:
            body += chunk
            if len(body) >= PART_BYTES and response.streaming:
                yield [*messages, _body(body, more=True)]
                messages.clear()
                body.clear()
    finally:
        response.close()
    yield [*messages, _body(body, more=False)]


def _body(body: bytearray, *, more: bool) -> Message:
    return {"type": "http.response.body", "body": bytes(body), "more_body": more}
