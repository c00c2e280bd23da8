"""The ASGI application: event streams on the event loop, and Django on a pool of threads."""

import os
import string
from typing import cast
from urllib.parse import quote_from_bytes

from a2wsgi import WSGIMiddleware
from a2wsgi.wsgi_typing import WSGIApp
from django.conf import settings
from django.core.wsgi import get_wsgi_application

from fourfoot.runtime import config
from fourfoot.runtime.bodies import Application, Receive, Scope, Send, gathering
from fourfoot.stream import Streams

# Each keeps one database connection.
THREADS = 12

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "fourfoot.settings")

# With no bound on the send queue, a thread never waits for a client that has stopped reading.
_pool = WSGIMiddleware(cast(WSGIApp, get_wsgi_application()), workers=THREADS, send_queue_size=0)
_django = gathering(cast(Application, _pool), settings.DATA_UPLOAD_MAX_MEMORY_SIZE)
streams = Streams(config.connection_parameters(config.database()))


async def application(scope: Scope, receive: Receive, send: Send) -> None:
    if scope["type"] != "http":
        await cast(Application, _pool)(scope, receive, send)
        return
    # Some clients send a query's non-ASCII bytes unescaped, and a2wsgi would fail on them.
    query = quote_from_bytes(scope["query_string"], safe=string.punctuation).encode()
    answer = streams.answer if scope["path"] == "/stream" else _django
    await answer(scope | {"query_string": query}, receive, send)
