"""Open the screens of a busy shift, take steps over HTTP, and time what each screen sees."""

import asyncio
import json
import os
import random
import re
import statistics
import time
from collections import Counter
from dataclasses import dataclass, field
from itertools import cycle, islice
from typing import Any
from uuid import uuid4

import psycopg
from django.db import connection
from django.urls import reverse

from authorities.commands.handsignaller_posts import postings_of
from authorities.states import LIVE, State
from bench.browsing import Screen, fetch, time_page
from bench.figures import p95, say
from bench.serving import PATIENCE_S
from bench.shift import LINE, Shift, Work, cookie_of
from fourfoot.runtime import config
from people.models import Token, User

AUTHORITIES, SCREENS, DESK_FETCHES = 200, 1000, 100
OPENING_AT_ONCE = 4
PAUSE_S = 0.2
AUTHORITY_PAGE = "authority page"
_CONNECTIONS = """
    SELECT count(*) FROM pg_stat_activity
    WHERE backend_type = 'client backend' AND pid <> pg_backend_pid()
"""


@dataclass
class Figures:
    event_ms: list[float] = field(default_factory=list)
    page_ms: list[float] = field(default_factory=list)
    last_ms: list[float] = field(default_factory=list)
    desk_ms: list[float] = field(default_factory=list)
    bare_ms: list[float] = field(default_factory=list)
    connections: int = 0


def screens_of(shift: Shift, port: int) -> list[Screen]:
    screens = [Screen(port, "desk", "/", cookie_of(part)) for part in shift.desks.values()]
    for work in shift.works:
        cookie, number = cookie_of(work.job.officer), work.job.number
        screens += [
            Screen(port, AUTHORITY_PAGE, reverse("authority", args=[number]), cookie, number),
            Screen(port, "home page", "/", cookie, number),
        ]
    cards = [
        (one.number, reverse("card", args=[one.number, posting.post.placement, posting.secret]))
        for one in shift.network.authorities.with_related().order_by("pk")
        if one.holds_track
        for posting in postings_of(one)
    ]
    # Where there are too few posts, a second person watches some of them.
    chosen = islice(cycle(cards), SCREENS - len(screens))
    return screens + [Screen(port, "card", address, number=number) for number, address in chosen]


class Watch:
    def __init__(self, shift: Shift, port: int, seed: int) -> None:
        self.port, self.rng, self.figures = port, random.Random(seed), Figures()
        self.screens, self.works = screens_of(shift, port), shift.works
        self.tokens = {user.username: Token.issue(user) for user in User.objects.all()}

    async def run(self, steps: int) -> None:
        async with asyncio.TaskGroup() as group:
            tasks = [group.create_task(self._count_connections())]
            started = time.perf_counter()
            for n in range(0, len(self.screens), OPENING_AT_ONCE):
                some = self.screens[n : n + OPENING_AT_ONCE]
                await asyncio.gather(*(screen.load() for screen in some))
                tasks += [group.create_task(screen.listen()) for screen in some]
                tasks += [group.create_task(one.refetch(self.rng.random())) for one in some]
            await self._caught_up(self.screens)
            kinds = Counter(screen.kind for screen in self.screens)
            say(f"opened in {time.perf_counter() - started:.0f} s: {dict(kinds)}")
            await self._take_steps(steps)
            await self._report()
            for task in tasks:
                task.cancel()

    async def _count_connections(self) -> None:
        parameters = config.connection_parameters(config.database())
        async with await psycopg.AsyncConnection.connect(autocommit=True, **parameters) as own:
            while True:
                async for (count,) in await own.execute(_CONNECTIONS):
                    self.figures.connections = max(self.figures.connections, count)
                await asyncio.sleep(0.1)

    async def _caught_up(self, expected: list[Screen]) -> None:
        """Until each of `expected` has been woken, and every woken screen has its page."""
        async with asyncio.timeout(PATIENCE_S):
            while not (
                all(one.wakings for one in expected) and all(one.is_current for one in self.screens)
            ):
                await asyncio.sleep(0.05)

    async def _api(
        self, username: str, path: str, said: dict[str, Any] | None = None, version: int = 0
    ) -> Any:
        headers = {
            "Authorization": f"Bearer {self.tokens[username]}",
            "Content-Type": "application/json",
            "Idempotency-Key": uuid4().hex,
            **({"If-Match": f'"{version}"'} if version else {}),
        }
        body = json.dumps(said) if said else ""
        return json.loads(await fetch(self.port, f"/api/v1/authorities/{path}", headers, body))

    def _start_timing(self) -> float:
        for screen in self.screens:
            screen.wakings.clear()
        return time.perf_counter()

    async def _take_steps(self, steps: int) -> None:
        started, before = time.perf_counter(), sum(one.fetches for one in self.screens)
        # None is ended, so that all 200 stay live.
        for work in self.rng.sample([one for one in self.works if len(one.moves) > 1], steps):
            await self._step(work)
            await asyncio.sleep(PAUSE_S)
        figures, seconds = self.figures, time.perf_counter() - started
        woken = len(figures.page_ms)
        timed = sum(one.fetches for one in self.screens) - before - woken
        say(
            f"{steps} steps in {seconds:.0f} s woke {woken / steps:.1f} screens each, "
            f"beside {timed / seconds:.1f} fetches a second by the clock"
        )
        _say_spread("step to event", figures.event_ms)
        _say_spread("step to page", figures.page_ms)
        _say_spread("step to its last page", figures.last_ms)

    async def _step(self, work: Work) -> None:
        move, number = work.moves.pop(0), work.job.number
        seen = await self._api(move.part.username, f"{number}/")
        action = next(action for action in seen["actions"] if action["name"] == move.name)
        checks = {check["id"]: True for check in action["checks"]}
        said = {**action.get("values", {}), **move.fields, "checks": checks}
        path, sent = f"{number}/commands/{move.name}/", self._start_timing()
        answer = await self._api(move.part.username, path, said, seen["version"])
        await self._caught_up([screen for screen in self.screens if screen.number == number])
        woken = [(screen, screen.wakings[0]) for screen in self.screens if screen.wakings]
        for screen, waking in woken:
            self.figures.event_ms.append(1000 * (waking.heard - sent))
            self.figures.page_ms.append(1000 * (waking.shown - sent))
            if (screen.kind, screen.number) == (AUTHORITY_PAGE, number):
                _require_state(waking.page, State(answer["state"]))
        self.figures.last_ms.append(max(self.figures.page_ms[-len(woken) :]))

    async def _report(self) -> None:
        job = self.works[len(self.works) // 2].job
        said = {
            "network": LINE.name,
            "procedure": "npr720",
            "cause": "obstruction",
            "work": "A fallen tree",
            "worksites": [{"track": "L2 Down", "from_km": "100.500", "to_km": "100.520"}],
        }
        sent = self._start_timing()
        await self._api(job.officer.username, "", said)
        await self._caught_up(self.screens)

        def last(kinds: set[str], moment: str) -> float:
            moments = [getattr(one.wakings[0], moment) for one in self.screens if one.kind in kinds]
            return float(max(moments) - sent)

        every = {screen.kind for screen in self.screens}
        say(
            f"a report: every screen heard in {last(every, 'heard'):.2f} s, every desk had its "
            f"page in {last({'desk'}, 'shown'):.2f} s and every screen in "
            f"{last(every, 'shown'):.1f} s"
        )


def _require_state(page: str, state: State) -> None:
    shown = re.search(r"data-state[^>]*>([^<]*)<", page)
    if not shown or shown[1].strip() != state.label:
        raise RuntimeError(f"A woken page did not show {state.label}: {shown}")


def _say_spread(name: str, ms: list[float]) -> None:
    say(f"{name}: p50 {statistics.median(ms):.0f} ms, p95 {p95(ms):.0f} ms, of {len(ms)}")


async def _time_desk(desk: Screen, numbers: list[str]) -> list[float]:
    page, times = await desk.load(), []
    if missing := [number for number in numbers if number not in page]:
        raise RuntimeError(f"The desk does not show {missing[:3]}.")
    for _ in range(DESK_FETCHES):
        started = time.perf_counter()
        await desk.load()
        times.append(1000 * (time.perf_counter() - started))
    return times


def measure(port: int, steps: int, seed: int) -> Figures:
    started = time.perf_counter()
    shift = Shift(AUTHORITIES, seed)
    watch = Watch(shift, port, seed)
    live = shift.network.authorities.filter(state__in=LIVE, procedure="npr702")
    states = dict(Counter(live.values_list("state", flat=True)))
    say(f"{live.count()} live authorities made in {time.perf_counter() - started:.0f} s: {states}")
    connection.close()
    asyncio.run(watch.run(steps))
    desk = Screen(port, "desk", "/", cookie_of(shift.give_every_panel_to_one()))
    numbers = list(live.values_list("number", flat=True))
    watch.figures.desk_ms = asyncio.run(_time_desk(desk, numbers))
    watch.figures.bare_ms = time_page(port, "/healthz", "", DESK_FETCHES)[1]
    _say_spread(f"desk with {len(numbers)} live", watch.figures.desk_ms)
    say(f"load average {os.getloadavg()[0]:.1f} on {os.cpu_count()} cores")
    return watch.figures
