"""Does each compiled query and prepared statement pay? Run: python -m bench.queries

The same steps and pages are timed with `FAST_QUERIES` on and off, in this one process. A fast path
pays if it saves at least 1% of the time of the requests that use it.
"""

import os
import sys
import tempfile
from collections import defaultdict
from collections.abc import Callable, Iterator
from contextlib import ExitStack
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from statistics import mean, median
from time import perf_counter
from typing import TYPE_CHECKING, Any
from unittest.mock import patch
from uuid import uuid4

from django.conf import settings

from bench.figures import say
from bench.serving import HOST
from fourfoot.cli.database import database

if TYPE_CHECKING:
    from bench.shift import Work

AUTHORITIES, WORKED, SEED = 200, 40, 1
LEAST_SAVING = 0.01
PACKAGES = ("administration", "audit", "authorities", "network", "people", "records")


@dataclass
class Timings:
    """Seconds, by name and by whether the fast paths were on."""

    calls: dict[tuple[str, bool], list[float]] = field(default_factory=lambda: defaultdict(list))
    requests: dict[tuple[str, bool], list[float]] = field(default_factory=lambda: defaultdict(list))
    # For each fast path, the time of each request that used it.
    users: dict[str, list[float]] = field(default_factory=lambda: defaultdict(list))
    used: set[str] = field(default_factory=set)

    def call(self, name: str, function: Callable[..., Any], *values: Any) -> Any:
        began = perf_counter()
        result = function(*values)
        self.calls[name, settings.FAST_QUERIES].append(perf_counter() - began)
        self.used.add(name)
        return result

    def request(self, kind: str, send: Callable[[], Any]) -> Any:
        self.used.clear()
        began = perf_counter()
        response = send()
        took = perf_counter() - began
        if response.status_code != 200:
            raise RuntimeError(f"{kind} answered {response.status_code}: {response.text[:300]}")
        self.requests[kind, settings.FAST_QUERIES].append(took)
        for name in self.used:
            self.users[name].append(took)
        return response

    def saving(self, name: str) -> float:
        """As a share of the time of the requests that use it."""
        fast, plain = self.calls[name, True], self.calls[name, False]
        return (median(plain) - median(fast)) * (len(fast) + len(plain)) / sum(self.users[name])


def _time_fast_paths(timings: Timings, stack: ExitStack) -> list[str]:
    from database import prepared
    from database.compiled import Compiled

    modules = [module for name, module in sys.modules.items() if name.startswith(PACKAGES)]
    names, run = {}, Compiled.__call__
    for module in dict.fromkeys(modules):
        for attribute, value in list(vars(module).items()):
            name = f"{module.__name__}.{attribute}"
            if value is prepared.rows_of or value is prepared.update:
                stack.enter_context(patch(name, partial(timings.call, name, value)))
                names[object()] = name
            elif isinstance(value, Compiled):
                names.setdefault(value, name)

    def timed(query: Compiled[Any], *values: Any) -> Any:
        return timings.call(names[query], run, query, *values)

    stack.enter_context(patch.object(Compiled, "__call__", timed))
    return sorted(names.values())


def _work(work: "Work", timings: Timings) -> Iterator[None]:
    """Take each step that is left through the API, and then fetch the pages that it would wake."""
    from django.test import Client

    from bench.shift import cookie_of
    from people.models import Token, User

    number, client = work.job.number, Client(headers={"Host": HOST})
    route = f"/api/v1/authorities/{number}/"
    desk = work.moves[-1].part
    pages = {
        "an authority's page": (f"/authorities/{number}/", cookie_of(work.job.officer)),
        "an officer's home": ("/", cookie_of(work.job.officer)),
        "a desk": ("/", cookie_of(desk)),
    }
    for move in work.moves:
        token = Token.issue(User.objects.get(username=move.part.username))
        headers = {"Authorization": f"Bearer {token}"}
        seen = timings.request("a GET of the API", partial(client.get, route, headers=headers))
        action = next(one for one in seen.json()["actions"] if one["name"] == move.name)
        checks = {check["id"]: True for check in action["checks"]}
        said = {**action.get("values", {}), **move.fields, "checks": checks}
        headers |= {"If-Match": seen["ETag"], "Idempotency-Key": uuid4().hex}
        address = f"{route}commands/{move.name}/"
        send = partial(client.post, address, said, "application/json", headers=headers)
        timings.request("a step", send)
        for kind, (page, cookie) in pages.items():
            timings.request(kind, partial(client.get, page, headers={"Cookie": cookie}))
        yield


def main() -> int:
    from bench.shift import Shift

    shift, timings = Shift(AUTHORITIES, SEED), Timings()
    next(_work(shift.works.pop(), Timings()))  # Loads every view.
    with ExitStack() as stack:
        names = _time_fast_paths(timings, stack)
        for number, work in enumerate(shift.works[:WORKED]):
            settings.FAST_QUERIES = number % 2 == 0
            for _ in _work(work, timings):
                # Turn about, so that a change in the machine's speed falls on both alike.
                settings.FAST_QUERIES = not settings.FAST_QUERIES
    for kind in dict.fromkeys(kind for kind, _ in timings.requests):
        fast, plain = (1000 * mean(timings.requests[kind, mode]) for mode in (True, False))
        say(f"{kind}: {fast:.1f} ms. Baseline, the plain ORM: {plain:.1f} ms")
    reached = [name for name in names if timings.calls[name, True] and timings.calls[name, False]]
    savings = {name: timings.saving(name) if name in reached else 0 for name in names}
    for name, saving in sorted(savings.items(), key=lambda pair: -pair[1]):
        verdict = "pays" if saving >= LEAST_SAVING else "DOES NOT PAY"
        say(f"{name}: saves {saving:.1%}: {verdict if name in reached else 'NOT REACHED'}")
    return int(min(savings.values()) < LEAST_SAVING)


if __name__ == "__main__":
    # Nothing in the environment may lead a benchmark to a real database.
    for variable in [one for one in os.environ if one.startswith(("FOURFOOT_", "DATABASE_URL"))]:
        del os.environ[variable]
    with tempfile.TemporaryDirectory(prefix="fourfoot-bench-") as scratch, database(Path(scratch)):
        sys.exit(main())
