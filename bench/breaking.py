"""Fault injection: break the benchmark's own server under load, and wait for it to recover."""

import os
import random
import statistics
import subprocess
import time
from collections import Counter
from collections.abc import Callable
from contextlib import suppress
from itertools import cycle, islice
from pathlib import Path
from typing import Any

import psutil
from django import db

from audit.verification import verify_live
from authorities.models import Authority, Block, HeldTrack, WorkerHeartbeat
from bench.figures import Figure, say
from bench.serving import PATIENCE_S, WEB_PROCESSES, own_processes
from bench.shift import Shift
from bench.working import Client, at_work, hire
from fourfoot.runtime.locks import wait_for
from records.models import Entry
from records.sealing import seal

CLIENTS, PAUSE_S = 4, 0.1
# Clock offsets. They are too close together to make an assurance stale, which would stop a client.
OFFSETS_S = (-600, -90, 0, 200)
Fault = Callable[[], None]


def _kill(processes: list[psutil.Process]) -> None:
    for process in processes:
        with suppress(psutil.NoSuchProcess):
            process.kill()


def _limit_files(processes: list[psutil.Process], size: str) -> None:
    """Set each process's file size limit, as its owner, since root may lack the capability."""
    for process in processes:
        with suppress(psutil.NoSuchProcess):
            command = ["prlimit", f"--pid={process.pid}", f"--fsize={size}:"]
            uid, gid = process.uids().real, process.gids().real
            who: dict[str, Any] = {"user": uid, "group": gid} if uid != os.getuid() else {}
            subprocess.run(command, capture_output=True, cwd="/", **who)


class Breaker:
    def __init__(self, clients: list[Client], clock: Path, seed: int) -> None:
        self.clients, self.clock, self.rng, self.offset = clients, clock, random.Random(seed), 0
        self.faults: dict[str, Fault] = {
            "kill a web process": lambda: _kill([self.rng.choice(own_processes("web"))]),
            "kill the worker": lambda: _kill(own_processes("worker")),
            "kill the scheduler": lambda: _kill(own_processes("beat")),
            "kill PostgreSQL": lambda: _kill(own_processes("postgres")),
            "kill one of PostgreSQL's processes": lambda: _kill(
                [self.rng.choice(own_processes("postgres"))]
            ),
            "cut connections": self._cut,
            "fail every write": self._fail_writes,
            "step the clock": self._step_clock,
        }

    def _cut(self) -> None:
        for client in self.clients:
            client.cut_at = self.rng.uniform(0.3, 2)
        wait_for(lambda: all(client.cut_at is None for client in self.clients), PATIENCE_S)

    def _fail_writes(self) -> None:
        """Make PostgreSQL's writes fail, as on a full disk, until a client has had to retry."""
        before = sum(client.retries for client in self.clients)
        _limit_files(own_processes("postgres"), "0")
        has_bitten = wait_for(lambda: sum(one.retries for one in self.clients) > before, 20)
        _limit_files(own_processes("postgres"), "unlimited")
        if not has_bitten:
            raise RuntimeError("No write failed, so this fault was not made.")

    def _step_clock(self) -> None:
        self.offset = self.rng.choice([one for one in OFFSETS_S if one != self.offset])
        self.clock.write_text(str(self.offset))
        time.sleep(0.5)

    def await_service(self, name: str, require_running: Callable[[], None]) -> None:
        """Wait until every client has taken a step, and the worker has swept for alarms."""
        counts = [len(client.answers) for client in self.clients]
        sweeps: set[object] = set()

        def is_back() -> bool:
            require_running()
            time.sleep(0.2)
            try:
                sweeps.add(WorkerHeartbeat.objects.get().at)
            except db.Error:
                db.connection.close()
            has_stepped = all(
                len(one.answers) > n for one, n in zip(self.clients, counts, strict=True)
            )
            return has_stepped and len(sweeps) > 1 and len(own_processes("web")) == WEB_PROCESSES

        if not wait_for(is_back, PATIENCE_S):
            raise RuntimeError(f"Service did not come back after: {name}.")


def run(port: int, clock: Path, count: int, seed: int) -> list[Figure]:
    clients = hire(Shift(0, seed), port, CLIENTS, PAUSE_S)
    breaker = Breaker(clients, clock, seed)
    waits: dict[str, list[float]] = {}
    names = list(islice(cycle(breaker.faults), count))
    breaker.rng.shuffle(names)
    with at_work(clients) as require_running:
        breaker.await_service("starting", require_running)
        for name in names:
            began = time.perf_counter()
            breaker.faults[name]()
            breaker.await_service(name, require_running)
            waits.setdefault(name, []).append(time.perf_counter() - began)
    for name, took in sorted(waits.items()):
        usual, worst = statistics.median(took), max(took)
        say(f"{name}: {len(took)} times, back in {usual:.0f} s, at most {worst:.0f} s")
    return _audit(clients)


def _audit(clients: list[Client]) -> list[Figure]:
    answered = Counter(one.key for client in clients for one in client.answers)
    entries = Entry.objects.filter(chain__startswith="TWA").exclude(actor="")
    recorded = Counter(detail["device"] for detail in entries.values_list("detail", flat=True))
    seal()
    retries, verified = sum(client.retries for client in clients), verify_live().entries
    say(f"{answered.total()} steps accepted, {retries} retries, {verified} entries verify")
    left = [Authority.objects.filter(is_closed=False), HeldTrack.objects.all(), Block.objects.all()]
    return [
        Figure("accepted and not recorded", (answered - recorded).total(), 0),
        Figure("recorded twice, or never answered", (recorded - answered).total(), 0),
        Figure("authorities, track or blocks left over", sum(one.count() for one in left), 0),
    ]
