"""One process of `serve`: `python -m fourfoot.runtime.child MARK web IP PORT|worker|beat`.

MARK is there to be seen in the process list, by a later `serve` that looks for leftovers.
"""

import asyncio
import logging
import os
import resource
import signal
import sys
import threading
import warnings

# Every open event stream counts as one.
_CONNECTIONS = 8192


def _end_with_parent() -> None:
    while os.read(sys.stdin.fileno(), 1):
        pass
    # Abruptly, which is safe: whatever matters is a database transaction.
    os._exit(1)


async def _web(ip: str, port: int) -> None:
    from granian.constants import Interfaces
    from granian.log import LogLevels
    from granian.server.embed import Server

    from fourfoot.asgi import application, streams

    _, most_files = resource.getrlimit(resource.RLIMIT_NOFILE)
    resource.setrlimit(resource.RLIMIT_NOFILE, (most_files, most_files))
    server = Server(
        application,
        address=ip,
        port=port,
        interface=Interfaces.ASGINL,
        websockets=False,
        backlog=1024,
        backpressure=_CONNECTIONS,
        log_level=LogLevels.error,
        # With no handlers of its own, its messages go where ours do.
        log_dictconfig={"handlers": {}, "loggers": {}},
    )

    def stop() -> None:
        # The server waits for answers in progress, and a stream never finishes by itself.
        streams.close()
        server.stop()  # type: ignore[no-untyped-call]

    for number in (signal.SIGINT, signal.SIGTERM):
        asyncio.get_running_loop().add_signal_handler(number, stop)
    await server.serve()


def _celery(*arguments: str) -> None:
    from celery import signals
    from celery.exceptions import SecurityWarning
    from celery.worker import state

    from fourfoot.celery import app

    @signals.worker_shutting_down.connect
    def leave_if_idle(**_: object) -> None:
        # Celery would sit out its wait for a message first. A task in progress still finishes.
        if not state.active_requests:
            os._exit(0)

    # With a receiver here, Celery leaves logging as the settings have it.
    signals.setup_logging.connect(lambda **_: None, weak=False)
    # Someone is waiting for each page. The worker still gets a third of a busy core.
    os.nice(3)
    logging.captureWarnings(True)
    # Its warning against root is about pickled messages, and only JSON is accepted.
    warnings.simplefilter("ignore", SecurityWarning)
    os.environ["CELERY_SKIP_CHECKS"] = "1"
    app.start(["--quiet", *arguments, "--loglevel=WARNING"])


def run(*arguments: str) -> None:
    match arguments:
        case ["web", ip, port]:
            asyncio.run(_web(ip, int(port)))
        case ["worker"]:
            # Five kinds of task can be slow, each one at a time, so a thread is free for alarms.
            _celery(
                "worker",
                "--pool=threads",
                "--concurrency=6",
                "--without-gossip",
                "--without-mingle",
            )
        case ["beat"]:
            _celery("beat")
        case _:
            sys.exit(__doc__)


if __name__ == "__main__":
    threading.Thread(target=_end_with_parent, daemon=True).start()
    run(*sys.argv[2:])
