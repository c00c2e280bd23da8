"""A `fourfoot serve` of the benchmark's own: a scratch folder, and a loopback port."""

import os
import socket
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from http import HTTPStatus
from http.client import HTTPConnection
from pathlib import Path
from typing import IO

import django
import psutil

from fourfoot.runtime.locks import wait_for

HOST = "127.0.0.1"
PATIENCE_S = 120
WEB_PROCESSES = 2


def is_healthy(port: int) -> bool:
    connection = HTTPConnection(HOST, port, timeout=10)
    try:
        connection.request("GET", "/healthz")
        return connection.getresponse().status == HTTPStatus.OK
    except OSError:
        return False
    finally:
        connection.close()


@contextmanager
def serving(log: IO[bytes] | None = None, /, **settings: str) -> Iterator[int]:
    """Start a server, yield its port, and set Django up on its database. Import models after."""
    with socket.create_server((HOST, 0)) as listener:
        port = listener.getsockname()[1]
    # Nothing in the environment may lead a benchmark to a real database.
    for name in [name for name in os.environ if name.startswith(("FOURFOOT_", "DATABASE_URL"))]:
        del os.environ[name]
    with tempfile.TemporaryDirectory(prefix="fourfoot-bench-") as scratch:
        data = str(Path(scratch) / "data")
        os.environ.update(FOURFOOT_DATA=data, DJANGO_SETTINGS_MODULE="fourfoot.settings")
        with started(port, log, **settings):
            django.setup()
            yield port


@contextmanager
def started(port: int, log: IO[bytes] | None = None, /, **settings: str) -> Iterator[None]:
    """`fourfoot serve` on the scratch folder, ready to answer."""
    command = [sys.executable, "-m", "fourfoot", "serve", "--port", str(port)]
    command += ["--data", os.environ["FOURFOOT_DATA"], "--web", str(WEB_PROCESSES)]
    quiet = subprocess.DEVNULL
    server = subprocess.Popen(
        command, stdin=quiet, stdout=quiet, stderr=log, env=os.environ | settings
    )
    try:
        wait_for(lambda: server.poll() is not None or is_healthy(port), PATIENCE_S)
        if not is_healthy(port):
            raise RuntimeError("fourfoot serve did not become ready.")
        yield
    finally:
        server.terminate()
        try:
            server.wait(PATIENCE_S)
        finally:
            server.kill()


def own_processes(*words: str) -> list[psutil.Process]:
    """The child processes of this benchmark that have one of these words in their command line."""
    found = []
    for process in psutil.Process().children(recursive=True):
        with suppress(psutil.Error):
            if any(
                word in part.split("/")[-1].split(":")[:1]
                for part in process.cmdline()
                for word in words
            ):
                found.append(process)
    return found
