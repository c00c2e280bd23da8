"""An answer goes back in one piece, and a download only as fast as it is taken."""

import asyncio
from concurrent.futures import ThreadPoolExecutor

from django.http import HttpResponse, StreamingHttpResponse

from fourfoot.runtime.wsgi_bridge import PART_BYTES, on_threads

SCOPE = {"method": "POST", "path": "/", "query_string": b"", "http_version": "1.1"}


def answered(respond, on_each=lambda: None):
    sent = []

    def django(environ, start):
        response = respond(environ["wsgi.input"].read())
        start("201 Created", [("X-Kind", "test")])
        return response

    async def receive():
        return {"body": b"asked"}

    async def send(message):
        sent.append(message)
        on_each()

    # A browser test leaves its own event loop running on this thread.
    with ThreadPoolExecutor(1) as apart:
        apart.submit(asyncio.run, on_threads(django, 1)(SCOPE, receive, send)).result()
    return sent


def test_an_ordinary_answer_is_whole_however_long():
    response = HttpResponse()
    start, body = answered(lambda asked: response.write(asked * PART_BYTES) or response)
    assert (start["status"], start["headers"]) == (201, [(b"x-kind", b"test")])
    assert (body["body"], body["more_body"]) == (b"asked" * PART_BYTES, False)
    assert response.closed


def test_a_download_is_read_no_further_than_it_has_been_sent():
    read, read_by_then = [], []

    def parts():
        for n in range(3):
            read.append(n)
            yield bytes([n]) * PART_BYTES

    _, *bodies = answered(
        lambda asked: StreamingHttpResponse(parts()), lambda: read_by_then.append(len(read))
    )
    assert read_by_then == [1, 1, 2, 3, 3]
    assert b"".join(one["body"] for one in bodies) == b"".join(parts())
    assert [one["more_body"] for one in bodies] == [True, True, True, False]
