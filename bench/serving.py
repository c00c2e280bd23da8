"""A `fourfoot serve` of the benchmark's own: a scratch folder, and a loopback port."""

import os
import socket
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from http import HTTPStatus
from http.client import HTTPConnection
from pathlib import Path

import django

from fourfoot.runtime.locks import wait_for

HOST = "127.0.0.1"
PATIENCE_S = 120
WEB_PROCESSES = 2


def _is_healthy(port: int) -> bool:
    connection = HTTPConnection(HOST, port, timeout=10)
    try:
        connection.request("GET", "/healthz")
        return connection.getresponse().status == HTTPStatus.OK
    except OSError:
        return False
    finally:
        connection.close()


@contextmanager
def serving() -> Iterator[int]:
    """Gives the port, and sets Django up on the same database. Import models only after this."""
    with socket.create_server((HOST, 0)) as listener:
        port = listener.getsockname()[1]
    # Nothing in the environment may lead a benchmark to a real database.
    for name in [name for name in os.environ if name.startswith(("FOURFOOT_", "DATABASE_URL"))]:
        del os.environ[name]
    with tempfile.TemporaryDirectory(prefix="fourfoot-bench-") as scratch:
        data = str(Path(scratch) / "data")
        os.environ.update(FOURFOOT_DATA=data, DJANGO_SETTINGS_MODULE="fourfoot.settings")
        command = [sys.executable, "-m", "fourfoot", "serve", "--data", data, "--port", str(port)]
        command += ["--web", str(WEB_PROCESSES)]
        server = subprocess.Popen(command, stdin=subprocess.DEVNULL, stdout=subprocess.DEVNULL)
        try:
            wait_for(lambda: server.poll() is not None or _is_healthy(port), PATIENCE_S)
            if not _is_healthy(port):
                raise RuntimeError("fourfoot serve did not become ready.")
            django.setup()
            yield port
        finally:
            server.terminate()
            try:
                server.wait(PATIENCE_S)
            finally:
                server.kill()
