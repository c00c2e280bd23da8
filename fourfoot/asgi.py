"""The ASGI application: event streams on the event loop, and Django on a pool of threads."""

import os
import string
from asyncio import CancelledError
from contextlib import suppress
from urllib.parse import parse_qs, quote_from_bytes

from django.conf import settings
from django.core import signing
from django.core.wsgi import get_wsgi_application

from fourfoot.runtime import config
from fourfoot.runtime.gc_tuning import keep_pauses_short
from fourfoot.runtime.request_body import Receive, Scope, Send, gathering
from fourfoot.runtime.wsgi_bridge import on_threads
from fourfoot.stream import Streams
from network.table import MAX_BYTES

# Django's threads. Each keeps one database connection.
THREADS = 5

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "fourfoot.settings")

_pool = on_threads(get_wsgi_application(), THREADS)
_django = gathering(_pool, settings.DATA_UPLOAD_MAX_MEMORY_SIZE)
_uploads = gathering(_pool, MAX_BYTES + 2**16, seconds=30 * 60)
streams = Streams(config.connection_parameters(config.database()))
keep_pauses_short()


def _may_upload(query: str) -> bool:
    """Whether the query has a signed ticket from the upload page, which allows a large body."""
    try:
        ticket = parse_qs(query)["upload"][0]
        return bool(signing.loads(ticket, salt="upload", max_age=settings.SESSION_COOKIE_AGE))
    except (KeyError, signing.BadSignature):
        return False


async def application(scope: Scope, receive: Receive, send: Send) -> None:
    if scope["type"] != "http":
        return
    # Some clients send a query's non-ASCII bytes unescaped, and a2wsgi would fail on them.
    query = quote_from_bytes(scope["query_string"], safe=string.punctuation).encode()
    answer = _uploads if _may_upload(query.decode()) else _django
    answer = streams.answer if scope["path"] == "/stream" else answer
    # The server cancels this when the client has gone. A step under way still finishes.
    with suppress(CancelledError):
        await answer(scope | {"query_string": query}, receive, send)
