"""Read a request's body before Django sees it.

Django takes a body with no Content-Length to be empty, and a slow sender would hold one of the
few request threads. So the body is gathered on the event loop, and handed over whole.
"""

import asyncio
import json
from collections.abc import Awaitable, Callable
from http import HTTPStatus
from typing import Any

Scope = dict[str, Any]
Message = dict[str, Any]
Receive = Callable[[], Awaitable[Message]]
Send = Callable[[Message], Awaitable[None]]
Application = Callable[[Scope, Receive, Send], Awaitable[None]]

_SECONDS = 30
# Most clients finish sending before they read, and would see a reset in place of the 413.
_DISCARDED_BYTES = 32 * 1024 * 1024


def gathering(application: Application, limit: int, seconds: int | None = None) -> Application:
    async def gather(scope: Scope, receive: Receive, send: Send) -> None:
        body, size, more, patience = bytearray(), 0, True, seconds or _SECONDS
        try:
            async with asyncio.timeout(patience):
                while more and size <= limit + _DISCARDED_BYTES:
                    message = await receive()
                    if message["type"] == "http.disconnect":
                        # With no answer at all, the server would log an error of ours.
                        await refuse(send, 400, "The body was cut short.")
                        return
                    chunk, more = message.get("body", b""), message.get("more_body", False)
                    size += len(chunk)
                    if size <= limit:
                        body += chunk
        except TimeoutError:
            await refuse(send, 408, f"The body did not arrive within {patience} seconds.")
            return
        if size > limit:
            await refuse(send, 413, f"The body is larger than {limit} bytes.")
            return
        if size != int(dict(scope["headers"]).get(b"content-length", size)):
            await refuse(send, 400, "The body ended before its Content-Length.")
            return

        async def whole() -> Message:
            return {"type": "http.request", "body": bytes(body)}

        framing = (b"content-length", b"transfer-encoding")
        headers = [(name, value) for name, value in scope["headers"] if name not in framing]
        headers.append((b"content-length", b"%d" % size))
        await application(scope | {"headers": headers}, whole, send)

    return gather


async def refuse(send: Send, status: int, detail: str) -> None:
    """Answer with an RFC 9457 problem document, as the API does."""
    title = HTTPStatus(status).phrase
    problem = {"type": "about:blank", "title": title, "status": status, "detail": detail}
    headers = [(b"content-type", b"application/problem+json"), (b"cache-control", b"no-store")]
    await send({"type": "http.response.start", "status": status, "headers": headers})
    await send({"type": "http.response.body", "body": json.dumps(problem).encode()})
