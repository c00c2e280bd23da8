"""Time an auditor's pages, and the commands that export and verify, on a filled record."""

import os
import pty
import re
import subprocess
import sys
import time
from contextlib import suppress
from dataclasses import dataclass
from datetime import timedelta
from hashlib import sha256
from pathlib import Path
from urllib.parse import urlencode

import orjson
from django.db import connection
from django.utils import timezone

from audit.index import catch_up
from authorities.models import SearchSpan
from bench.browsing import time_page
from bench.figures import p95, say
from bench.history import LIVES, RARE_WORK, fill, play_lives
from bench.shift import Shift, cookie_of
from people.roles import Role
from records.models import Entry
from records.sealing import seal

FETCHES = 20


@dataclass(frozen=True)
class Run:
    per_second: float
    megabytes: float


def prepare(entries: int, seed: int) -> str:
    """Fill, seal and index the record. Returns an auditor's session cookie."""
    shift, started = Shift(LIVES, seed), time.perf_counter()
    fill(play_lives(shift), entries, seed)
    cookie, made = cookie_of(shift.appoint("auditor", Role.AUDITOR)), Entry.objects.count()
    say(f"{made} entries made in {time.perf_counter() - started:.0f} s")
    settle()
    return cookie


def settle() -> None:
    for name, work in (("sealed", seal), ("indexed", lambda: catch_up(10**6, may_wait=True))):
        started = time.perf_counter()
        work()
        say(f"{name} in {time.perf_counter() - started:.0f} s")
    with connection.cursor() as cursor:
        cursor.execute("VACUUM ANALYZE")
        cursor.execute("SELECT pg_database_size(current_database())")
        say(f"database: {cursor.fetchone()[0] / 1e9:.1f} GB")


def _searches() -> dict[str, tuple[dict[str, object], bool]]:
    """The searches to time, by name: each one's query, and whether it should find anything."""
    long_ago = (timezone.now() - timedelta(days=500)).date()
    month: dict[str, object] = {"since_date": long_ago, "until_date": long_ago + timedelta(days=30)}
    spot = SearchSpan.objects.order_by("pk")[0]
    place = {"track": spot.track, "from_km": spot.from_m / 1000, "to_km": spot.to_m / 1000}
    return {
        "everything": ({}, True),
        "a number": ({"number": "TWA-010007"}, True),
        "a person": ({"person": "officer-7"}, True),
        "a train": ({"train": "4M23"}, True),
        "a common word": ({"text": "welding"}, True),
        "a rare word": ({"text": RARE_WORK}, True),
        "a track": ({"track": spot.track}, True),
        "a place": (place, True),
        "a month, long ago": (month, True),
        "a procedure": ({"procedure": "npr702"}, True),
        "a common state": ({"state": "fulfilled"}, True),
        "a state that none has": ({"state": "suspended"}, False),
        "a place and a month": (place | month, True),
        "a train and a place": (place | {"train": "4M23"}, True),
        "a person and a state": ({"person": "officer-7", "state": "fulfilled"}, True),
        "common words that never meet": ({"text": "place confirm", "procedure": "npr702"}, False),
        "a place where nobody has been": (place | {"from_km": "900", "to_km": "901"}, False),
    }


def time_searches(port: int, cookie: str) -> float:
    """Time each kind of search, and return the p95 of the slowest kind."""
    worst = 0.0
    time_page(port, "/audit/", cookie, FETCHES)
    for name, (query, should_find) in _searches().items():
        page, took = time_page(port, f"/audit/?{urlencode(query)}", cookie, FETCHES)
        if ("No entry matches" in page) == should_find or "not yet searchable" in page:
            raise RuntimeError(f"The search for {name} did not find what it should.")
        say(f"search for {name}: p95 {p95(took):.0f} ms")
        worst = max(worst, p95(took))
    moment = urlencode({"at": (timezone.now() - timedelta(days=500)).isoformat()})
    for name, address in (("worth a look", "looks/"), ("a past moment", f"past/?{moment}")):
        say(f"{name}: at most {max(time_page(port, f'/audit/{address}', cookie, 5)[1]):.0f} ms")
    return worst


def time_command(name: str, *arguments: object) -> Run:
    """Time a `fourfoot` command, start-up included, on a terminal so that it draws its progress."""
    ours, theirs = pty.openpty()
    started, shown, kilobytes = time.perf_counter(), b"", 0
    command = [sys.executable, "-m", "fourfoot", *map(str, arguments)]
    with subprocess.Popen(command, stdout=theirs, stderr=theirs) as process:
        os.close(theirs)
        # Once the command has exited, reading the terminal raises OSError and not end of file.
        with suppress(OSError):
            while some := os.read(ours, 65536):
                shown += some
                status = Path(f"/proc/{process.pid}/status").read_text()
                kilobytes = max([kilobytes, *map(int, re.findall(r"VmHWM:\s*(\d+)", status))])
    os.close(ours)
    if process.returncode or b" 50%" not in shown:
        raise RuntimeError(f"{name} failed, or drew no progress bar: {shown[-300:]!r}")
    run = Run(Entry.objects.count() / (time.perf_counter() - started), kilobytes / 1000)
    say(f"{name}: {run.per_second:.0f} entries a second, in {run.megabytes:.0f} MB")
    return run


def microseconds_to_copy() -> float:
    """The baseline for an export: time per entry for PostgreSQL's COPY, with the rows discarded."""
    began = time.perf_counter()
    with connection.cursor() as cursor, cursor.copy("COPY records_entry TO STDOUT") as copy:
        count = sum(1 for _ in copy)
    return 1e6 * (time.perf_counter() - began) / count


def microseconds_to_read(export: Path) -> float:
    """The baseline for verifying: time per line to parse and hash it, with nothing compared."""
    began = time.perf_counter()
    with export.open("rb") as file:
        count = sum(1 for line in file if (orjson.loads(line), sha256(line).digest()))
    return 1e6 * (time.perf_counter() - began) / count
