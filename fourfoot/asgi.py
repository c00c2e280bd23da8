"""The ASGI application: event streams on the event loop, and Django on a pool of threads."""

import os
import string
from asyncio import CancelledError
from contextlib import suppress
from typing import cast
from urllib.parse import parse_qs, quote_from_bytes

from a2wsgi import WSGIMiddleware
from a2wsgi.wsgi_typing import WSGIApp
from django.conf import settings
from django.core import signing
from django.core.wsgi import get_wsgi_application

from fourfoot.runtime import config
from fourfoot.runtime.bodies import Application, Receive, Scope, Send, gathering
from fourfoot.runtime.collecting import keep_pauses_short
from fourfoot.stream import Streams
from network.table import MAX_BYTES

# Each keeps one database connection.
THREADS = 5

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "fourfoot.settings")

# With no bound on the send queue, a thread never waits for a client that has stopped reading.
_pool = WSGIMiddleware(cast(WSGIApp, get_wsgi_application()), workers=THREADS, send_queue_size=0)
_django = gathering(cast(Application, _pool), settings.DATA_UPLOAD_MAX_MEMORY_SIZE)
_uploads = gathering(cast(Application, _pool), MAX_BYTES + 2**16, seconds=30 * 60)
streams = Streams(config.connection_parameters(config.database()))
keep_pauses_short()


def _may_upload(query: str) -> bool:
    """Only the upload page hands out a ticket, so a stranger cannot send a large body."""
    try:
        ticket = parse_qs(query)["upload"][0]
        return bool(signing.loads(ticket, salt="upload", max_age=settings.SESSION_COOKIE_AGE))
    except (KeyError, signing.BadSignature):
        return False


async def application(scope: Scope, receive: Receive, send: Send) -> None:
    if scope["type"] != "http":
        await cast(Application, _pool)(scope, receive, send)
        return
    # Some clients send a query's non-ASCII bytes unescaped, and a2wsgi would fail on them.
    query = quote_from_bytes(scope["query_string"], safe=string.punctuation).encode()
    answer = _uploads if _may_upload(query.decode()) else _django
    answer = streams.answer if scope["path"] == "/stream" else answer
    # The server cancels this when the client has gone. A step under way still finishes.
    with suppress(CancelledError):
        await answer(scope | {"query_string": query}, receive, send)
