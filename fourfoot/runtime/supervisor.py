"""Keep the processes of `serve` running, and stop them all together."""

import atexit
import http.client
import os
import signal
import subprocess
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager, suppress
from pathlib import Path

import psutil
import psycopg

from fourfoot.runtime import lease, locks
from fourfoot.runtime.address import Address
from fourfoot.runtime.errors import BusyError, StartupError
from fourfoot.runtime.postgres import Server

_CHILD_MODULE = "fourfoot.runtime.child"
_READY_SECONDS = 120
_STOP_SECONDS = 8
_CHECK_SECONDS = 1
_LONGEST_PAUSE_SECONDS = 10


class StopRequest:
    """Notes a signal and interrupts nothing, so a migration or the demo is never cut short."""

    def __init__(self) -> None:
        self.made = False
        numbers = [signal.SIGINT, signal.SIGTERM]
        # A closed terminal stops it too, except under nohup.
        if signal.getsignal(signal.SIGHUP) != signal.SIG_IGN:
            numbers.append(signal.SIGHUP)
        for number in numbers:
            signal.signal(number, self._note)
            # Python drops its handlers as it exits, and a second signal would then kill it.
            atexit.register(signal.signal, number, signal.SIG_IGN)

    def _note(self, *_: object) -> None:
        self.made = True


@contextmanager
def sole_server(data: Path, address: Address) -> Iterator[str]:
    """Be the only `serve` on this folder. Yields the mark that its children carry."""
    path = data / "serve.lock"
    with locks.opened(path) as held:
        # A moment's grace, for one that has just been killed.
        if not locks.wait_for(lambda: locks.try_exclusive(held), 1):
            raise BusyError(
                f"Fourfoot is already serving {data} at {path.read_text()} Stop that first, or "
                "give this one its own --data and --port."
            )
        path.write_text(f"{address.url} (process {os.getpid()}).")
        mark = locks.identity(path)
        _kill_leftovers(mark)
        yield mark


def _kill_leftovers(mark: str) -> None:
    # Children end themselves when their parent dies, but one that is frozen cannot.
    leftovers = [
        process
        for process in psutil.process_iter(["cmdline"])
        if {_CHILD_MODULE, mark} <= set(process.info["cmdline"] or [])
    ]
    for process in leftovers:
        with suppress(psutil.NoSuchProcess):
            process.kill()
    locks.wait_for(lambda: all(map(_has_ended, leftovers)), _STOP_SECONDS)


def _has_ended(process: psutil.Process) -> bool:
    try:
        # A process keeps its port until its last thread has gone.
        return process.status() == psutil.STATUS_ZOMBIE and process.num_threads() <= 1
    except psutil.NoSuchProcess:
        return True


class Child:
    def __init__(self, name: str, mark: str, *arguments: str) -> None:
        self.name = name
        # -P: nothing is imported from the working folder.
        self._command = [sys.executable, "-P", "-m", _CHILD_MODULE, mark, name, *arguments]
        self._pause = 0.0
        self._restart_at: float | None = None
        self._start()

    def _start(self) -> None:
        # Celery would let another project's CELERY_BROKER_URL override ours.
        environment = {k: v for k, v in os.environ.items() if not k.startswith("CELERY_")}
        self._started = time.monotonic()
        # Nothing is written to the pipe: the child ends itself when our end closes. In its own
        # session, Ctrl-C reaches only us, and we stop things in order.
        self.process = subprocess.Popen(
            self._command,
            stdin=subprocess.PIPE,
            # Celery logs to standard error, and prints only chatter here.
            stdout=None if self.name == "web" else subprocess.DEVNULL,
            cwd="/",
            env=environment | {"FOURFOOT_RESTRICTED": "1"},
            start_new_session=True,
        )

    def restart_if_dead(self) -> None:
        status = self.process.poll()
        if status is None:
            return
        now = time.monotonic()
        if self._restart_at is None:
            # At once the first time, then more slowly while it keeps dying young.
            if now - self._started > 2 * _LONGEST_PAUSE_SECONDS:
                self._pause = 0
            self._restart_at = now + self._pause
            self._pause = min(2 * self._pause + 1, _LONGEST_PAUSE_SECONDS)
            _report(f"The {self.name} process ended with status {status}. Starting it again.")
        if now >= self._restart_at:
            self._restart_at = None
            self.kill()
            self._start()

    def kill(self) -> None:
        self.process.kill()
        self.process.communicate()


def run(
    address: Address,
    mark: str,
    server: Server | None,
    stop: StopRequest,
    on_ready: Callable[[], None],
    web_processes: int = 1,
) -> None:
    """Run the web server and Celery until asked to stop."""
    children: list[Child] = []
    try:
        # They share the port, and the kernel deals its connections out.
        for _ in range(web_processes):
            children.append(Child("web", mark, str(address.ip), str(address.port)))
        _await_ready(children[0], address, stop)
        if stop.made:
            return
        # Only now, so that they do not slow the first page on a small machine.
        children.extend(Child(name, mark) for name in ("worker", "beat"))
        on_ready()
        while not locks.wait_for(lambda: stop.made, _CHECK_SECONDS):
            if server is not None:
                _revive_if_dead(server)
            for child in children:
                child.restart_if_dead()
    finally:
        for child in children:
            child.process.terminate()
        locks.wait_for(lambda: all(c.process.poll() is not None for c in children), _STOP_SECONDS)
        for child in children:
            child.kill()


def _await_ready(web: Child, address: Address, stop: StopRequest) -> None:
    def is_decided() -> bool:
        return stop.made or web.process.poll() is not None or _is_healthy(address)

    if not locks.wait_for(is_decided, _READY_SECONDS):
        raise StartupError(f"{address.url}healthz did not answer 200 in {_READY_SECONDS} seconds.")
    if not stop.made and web.process.poll() is not None:
        raise StartupError("The web server could not start. Its own message is above.")


def _is_healthy(address: Address) -> bool:
    connection = http.client.HTTPConnection(f"{address.host}:{address.port}", timeout=5)
    try:
        with closing(connection):
            connection.request("GET", "/healthz", headers={"Host": "localhost"})
            status = connection.getresponse().status
    except (OSError, http.client.HTTPException):
        return False
    if status != 200:
        raise StartupError(f"The web server started, but {address.url}healthz answers {status}.")
    return True


def _revive_if_dead(server: Server) -> None:
    if server.accepts_connections():
        return
    _report("PostgreSQL does not answer. Bringing it back.")
    try:
        lease.revive(server)
    except (StartupError, psycopg.OperationalError) as error:
        _report(str(error))


def _report(message: str) -> None:
    # Losing the terminal is no reason to stop supervising.
    with suppress(OSError):
        print(message, file=sys.stderr, flush=True)
