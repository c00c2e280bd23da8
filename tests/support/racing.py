"""Send several requests at the same moment, each on its own connection."""

from concurrent.futures import ThreadPoolExecutor
from threading import Barrier

from django.db import connection


def at_once(sends):
    """The answers, in the order of `sends`."""
    start = Barrier(len(sends))

    def send(one):
        try:
            start.wait()
            return one()
        finally:
            connection.close()

    with ThreadPoolExecutor(len(sends)) as threads:
        return list(threads.map(send, sends))


def ready(record, step, who=None, **fields):
    """A step with its words and version settled, so that only the sending is raced."""
    body, version = record.body(step, who, **fields), str(record.seen()["version"])
    return lambda: record.send(step, body, who, If_Match=version)
