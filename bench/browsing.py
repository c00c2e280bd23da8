"""Simulated browser pages. Each holds an event stream and refetches, as static/live.js does."""

import asyncio
import html
import re
import time
from contextlib import suppress
from dataclasses import dataclass, field

from bench.serving import HOST, PATIENCE_S


async def _send(
    port: int, address: str, headers: dict[str, str], body: str = ""
) -> tuple[asyncio.StreamReader, asyncio.StreamWriter]:
    reader, writer = await asyncio.open_connection(HOST, port)
    sent = {"Host": HOST, "Connection": "close", "Content-Length": len(body.encode()), **headers}
    lines = [f"{'POST' if body else 'GET'} {address} HTTP/1.1"]
    lines += [f"{name}: {value}" for name, value in sent.items()]
    writer.write("\r\n".join([*lines, "", body]).encode())
    status = (await reader.readuntil(b"\r\n\r\n")).split()[1].decode()
    if not status.startswith("2"):
        raise RuntimeError(f"{address} answered {status}: {await reader.read(600)!r}")
    return reader, writer


async def fetch(port: int, address: str, headers: dict[str, str], body: str = "") -> str:
    """A GET, or with a body a POST. Anything but success is an error."""
    async with asyncio.timeout(PATIENCE_S):
        reader, writer = await _send(port, address, headers, body)
        try:
            return (await reader.read()).decode()
        finally:
            writer.close()


def time_page(port: int, address: str, cookie: str, times: int) -> tuple[str, list[float]]:
    """The page, and the milliseconds of each fetch."""
    took = []
    for _ in range(times):
        started = time.perf_counter()
        page = asyncio.run(fetch(port, address, {"Cookie": cookie}))
        took.append(1000 * (time.perf_counter() - started))
    return page, took


@dataclass
class Waking:
    """A `changed` event, and the first page that was asked for after it."""

    heard: float
    shown: float = 0
    page: str = ""


@dataclass
class Screen:
    port: int
    kind: str
    address: str
    cookie: str = ""
    # The authority that it is about, if it is about one.
    number: str = ""
    stream: str = ""
    seconds: float = 0
    fetches: int = 0
    wakings: list[Waking] = field(default_factory=list)
    _woken: asyncio.Event = field(default_factory=asyncio.Event)

    @property
    def is_current(self) -> bool:
        return all(waking.shown for waking in self.wakings)

    async def load(self) -> str:
        page = await fetch(self.port, self.address, {"Cookie": self.cookie})
        found = re.search(r"<body\b[^>]*>", page)
        data = dict(re.findall(r'data-([\w-]+)="([^"]*)"', found[0] if found else ""))
        self.address, self.stream = html.unescape(data["address"]), html.unescape(data["stream"])
        self.seconds = float(data["seconds"])
        self.fetches += 1
        return page

    async def listen(self) -> None:
        reader, writer = await _send(self.port, self.stream, {})
        try:
            async for line in reader:
                if line == b"event: changed\n":
                    self.wakings.append(Waking(time.perf_counter()))
                    self._woken.set()
        finally:
            writer.close()
        raise RuntimeError(f"The stream of {self.address} ended.")

    async def refetch(self, phase: float) -> None:
        """Refetch on each event and on a timer, until cancelled.

        `phase`, from 0 to 1, staggers the first timer, as if pages had been opened at different
        times.
        """
        await self._woken.wait()
        while True:
            self._woken.clear()
            covered = [waking for waking in self.wakings if not waking.shown]
            page = await self.load()
            for waking in covered:
                waking.shown, waking.page = time.perf_counter(), page
            with suppress(TimeoutError):
                async with asyncio.timeout(self.seconds * phase):
                    await self._woken.wait()
            phase = 1
