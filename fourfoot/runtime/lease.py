"""Share the embedded PostgreSQL: the first process in starts it, and the last one out stops it."""

import fcntl
import signal
import sys
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

from fourfoot.runtime import config, locks
from fourfoot.runtime.errors import StartupError
from fourfoot.runtime.layout import Layout
from fourfoot.runtime.postgres import Server


@contextmanager
def lease(data: Path, *, durable: bool = True) -> Iterator[Server]:
    """Keep this folder's server running. `durable=False` turns fsync off, for throwaway data."""
    layout = Layout(data)
    server = Server(layout, durable=durable)
    with ExitStack() as stack:
        with _explained(data):
            layout.home.mkdir(mode=0o700, exist_ok=True)
            held = stack.enter_context(locks.opened(layout.lease_lock))
            stack.callback(_release, server, held)
            with locks.exclusive(layout.control_lock):
                fcntl.flock(held, fcntl.LOCK_SH)
                server.ensure_running()
        yield server


@contextmanager
def configured_server() -> Iterator[Server | None]:
    """A lease on the data folder's server, or None where DATABASE_URL names another."""
    if config.is_embedded():
        _unwind_on_sigterm()
        with lease(config.data_folder()) as server:
            yield server
    else:
        yield None


def revive(server: Server) -> None:
    """Start again a server that has died under a lease."""
    with _explained(server.layout.home.parent), locks.exclusive(server.layout.control_lock):
        server.ensure_running()


def _unwind_on_sigterm() -> None:
    # By default it ends Python on the spot, and the server would be left running.
    unhandled = signal.getsignal(signal.SIGTERM) == signal.SIG_DFL
    if unhandled and threading.current_thread() is threading.main_thread():
        signal.signal(signal.SIGTERM, lambda number, _: sys.exit(128 + number))


def _release(server: Server, held: int) -> None:
    with _explained(server.layout.home.parent), locks.exclusive(server.layout.control_lock):
        try:
            if locks.try_exclusive(held):
                server.stop()
        finally:
            # Before the control lock goes, or two that leave together would each see the other.
            fcntl.flock(held, fcntl.LOCK_UN)


@contextmanager
def _explained(data: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise StartupError(f"Cannot run the database in {data}: {error}.") from error
