"""Run the real `fourfoot` command, as a user would."""

import os
import socket
import subprocess
import sys
import tempfile
import urllib.request
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

import psycopg

from fourfoot.runtime.layout import DATABASE, OWNER_ROLE, PORT, Layout
from fourfoot.runtime.locks import wait_for

COMMAND = (sys.executable, "-m", "fourfoot")
PATIENCE = 120
# Settings for every command of this run.
ALWAYS_GIVEN = {}
# Below those that Linux gives to outgoing connections, any of which could take ours meanwhile.
_PORTS = range(21000, 32768)
_claims = []
# Ignores any proxy named in the environment.
opener = urllib.request.build_opener(urllib.request.ProxyHandler({}))


@dataclass
class Served:
    port: int
    process: subprocess.Popen
    log: Path

    @property
    def url(self):
        """With no slash at the end."""
        return f"http://127.0.0.1:{self.port}"

    def output(self):
        return self.log.read_text()

    def is_healthy(self):
        try:
            with opener.open(f"{self.url}/healthz", timeout=10) as response:
                return response.status == 200
        except OSError:
            return False


def environment(**extra):
    """Ours, less what would lead the command to a database or settings that it was not given."""
    dropped = ("FOURFOOT_", "DATABASE_URL", "DJANGO_", "PYTHONPATH")
    # Without its bytecode, each of several hundred processes would compile the product again.
    dropped += ("PYTHONDONTWRITEBYTECODE",)
    kept = {name: value for name, value in os.environ.items() if not name.startswith(dropped)}
    return kept | ALWAYS_GIVEN | extra


def connect(data_dir, user=OWNER_ROLE):
    """A connection to a data folder's running server. The owner is a superuser."""
    host = str(Layout(Path(data_dir).resolve()).sockets)
    return psycopg.connect(host=host, port=PORT, dbname=DATABASE, user=user, autocommit=True)


def free_port():
    """A port that stays ours until this process ends, however late we begin to listen on it."""
    for port in _PORTS:
        claim = socket.socket(socket.AF_UNIX)
        try:
            # Only one process can have this name, so two workers never pick the same port.
            claim.bind(f"\0fourfoot-test-port-{port}")
            socket.create_server(("127.0.0.1", port)).close()
        except OSError:
            claim.close()
        else:
            _claims.append(claim)
            return port
    raise RuntimeError("No port is free.")


def fourfoot(*args, data=None, stdin=None, env=None, command=COMMAND):
    """Run one command to its end. With no `data`, it gets an empty folder of its own."""
    with tempfile.TemporaryDirectory(prefix="fourfoot-cli-") as scratch:
        return subprocess.run(
            [*command, *map(str, args)],
            input=stdin or "",
            env=environment(FOURFOOT_DATA=str(data or scratch), **(env or {})),
            capture_output=True,
            text=True,
            timeout=PATIENCE,
        )


@contextmanager
def serving(data_dir, *, demo=False, port=None, env=None, command=COMMAND):
    """`fourfoot serve` on a loopback port, ready to answer, in a process group of its own."""
    port = port or free_port()
    arguments = ["serve", "--data", str(data_dir), "--port", str(port), *["--demo"] * demo]
    with tempfile.TemporaryDirectory(prefix="fourfoot-serve-") as scratch:
        log = Path(scratch) / "output"
        with log.open("ab") as output:
            process = subprocess.Popen(
                [*command, *arguments],
                stdin=subprocess.DEVNULL,
                stdout=output,
                stderr=output,
                env=environment(**(env or {})),
                start_new_session=True,
            )
        served = Served(port, process, log)
        try:
            wait_for(lambda: process.poll() is not None or served.is_healthy(), PATIENCE)
            if not served.is_healthy():
                raise RuntimeError(f"fourfoot serve did not become ready:\n{served.output()}")
            yield served
        finally:
            process.terminate()
            try:
                process.wait(PATIENCE)
            finally:
                process.kill()
                # pytest shows this when the test has failed.
                print(served.output())
