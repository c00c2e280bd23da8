"""API clients that take authorities from request to fulfilment, each on its own track."""

import json
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, contextmanager
from dataclasses import dataclass, field
from datetime import UTC, datetime, timedelta
from http.client import HTTPConnection, HTTPException
from itertools import cycle
from threading import Event
from typing import Any, NamedTuple
from uuid import uuid4

from bench.serving import HOST, PATIENCE_S
from bench.shift import ACCEPTED, LINE, Move, Place, Shift
from fourfoot.demo.cast import Part
from people.models import Token, User
from people.roles import Role


class Answered(NamedTuple):
    key: str
    status: int
    ms: float
    at: float


@dataclass
class Client:
    shift: Shift
    port: int
    officer: Part
    places: list[Place]
    tokens: dict[str, str]
    pause_s: float
    answers: list[Answered] = field(default_factory=list)
    retries: int = 0
    lives: int = 0
    # If set, drop the next step's connection after this fraction of its body is sent. Above 1, the
    # whole body is sent and the drop comes a moment later.
    cut_at: float | None = None

    def work(self, is_over: Callable[[], bool]) -> None:
        self._connection = HTTPConnection(HOST, self.port, timeout=30)
        with closing(self._connection):
            for place in cycle(self.places):
                if is_over():
                    return
                self._live(place)
                self.lives += 1

    def _live(self, place: Place) -> None:
        where, between = self.shift.worksite(place)
        now = datetime.now(UTC)
        said: dict[str, Any] = {
            "network": LINE.name,
            "procedure": "npr702",
            "worksites": [dict(zip(("track", "from_km", "to_km"), where, strict=True))],
            "between": between,
            "work": "Tamping",
            "contact": "Channel 4",
            "starts": now.isoformat(),
            "ends": (now + timedelta(hours=8)).isoformat(),
            **ACCEPTED,
        }
        seen, looking = self._call(self.officer, "", said), self.officer
        moves = self.shift.moves(self.officer, place, seen["plan"])
        for move in [*moves, Move(moves[2].part, "note_fulfilment", {})]:
            route = f"{seen['number']}/"
            if move.part != looking:
                seen, looking = self._call(move.part, route), move.part
            action = next(one for one in seen["actions"] if one["name"] == move.name)
            checks = {check["id"]: True for check in action["checks"]}
            said = {**action.get("values", {}), **move.fields, "checks": checks}
            seen = self._call(move.part, f"{route}commands/{move.name}/", said, seen["version"])
            time.sleep(self.pause_s)

    def _call(self, part: Part, route: str, said: Any = None, version: int = 0) -> Any:
        """Call the API. After no answer or a 5xx, retry with the same idempotency key."""
        key, body = uuid4().hex, b"" if said is None else json.dumps(said).encode()
        headers = {
            "Authorization": f"Bearer {self.tokens[part.username]}",
            "If-Match": str(version),
        }
        # Send the key as the device too. The record keeps that, so each entry can be traced to a
        # call.
        headers |= {
            "Idempotency-Key": key,
            "Fourfoot-Device": key,
            "Content-Length": str(len(body)),
        }
        began = time.perf_counter()
        while time.perf_counter() - began < PATIENCE_S:
            try:
                status, answer = self._try(f"/api/v1/authorities/{route}", body, headers)
            except (OSError, HTTPException):
                self._connection.close()
                status, answer = 503, b""
            if status < 500:
                now = time.perf_counter()
                if body:
                    self.answers.append(Answered(key, status, 1000 * (now - began), now))
                if status >= 300:
                    raise RuntimeError(f"{route} answered {status}: {answer[:300]!r}")
                return json.loads(answer)
            self.retries += 1
            time.sleep(0.2)
        raise RuntimeError(f"{route} had no answer in {PATIENCE_S} s.")

    def _try(self, address: str, body: bytes, headers: dict[str, str]) -> tuple[int, bytes]:
        share = self.cut_at if body else None
        sent = body if share is None else body[: int(share * len(body))]
        self._connection.request("POST" if body else "GET", address, sent, headers)
        if share is not None:
            self.cut_at = None
            time.sleep(max(share - 1, 0) * 0.05)
            raise ConnectionAbortedError
        response = self._connection.getresponse()
        return response.status, response.read()


def hire(shift: Shift, port: int, count: int, pause_s: float = 0) -> list[Client]:
    officers = [shift.appoint(f"client-{n}", Role.PROTECTION_OFFICER) for n in range(count)]
    tokens = {user.username: Token.issue(user) for user in User.objects.all()}
    free, each = shift.places[len(shift.works) :], (len(shift.places) - len(shift.works)) // count
    # Leave a gap after each client's places, so that neighbouring clients never clash.
    return [
        Client(shift, port, officer, free[n * each :][: max(each - 4, 1)], tokens, pause_s)
        for n, officer in enumerate(officers)
    ]


@contextmanager
def at_work(clients: list[Client]) -> Iterator[Callable[[], None]]:
    """Run the clients on threads, and yield a function that re-raises any client's error.

    On exit, each client finishes the authority that it is on.
    """
    stop = Event()
    with ThreadPoolExecutor(len(clients)) as pool:
        running = [pool.submit(client.work, stop.is_set) for client in clients]

        def require_running() -> None:
            for one in running:
                if one.done():
                    one.result()

        try:
            yield require_running
        finally:
            stop.set()
    require_running()
