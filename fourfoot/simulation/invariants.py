"""What must be true of the database after every step."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import combinations
from typing import Any, NamedTuple

from django.db import connection

from authorities.queries.lookups import authority_numbered
from authorities.workflow.replay import Snapshot, play
from fourfoot.simulation.sheets import ENDED, PROCEDURES
from fourfoot.simulation.world import Job, World, meet
from network.models import Network
from records.chain import Head, follow
from records.ledger import entries_of
from records.models import Entry

_OPEN = """
    SELECT number, state, username, progress::json, ARRAY(
        SELECT ARRAY[track, signal, is_lifted::text] FROM authorities_block b
        WHERE b.authority_id = a.id
    )
    FROM authorities_authority a LEFT JOIN people_user u ON u.id = holder_id
    WHERE network_id = %s AND NOT is_closed AND procedure = ANY(%s)
"""
_DESKS = """
    SELECT kind, name, username FROM network_desk LEFT JOIN people_user u ON u.id = holder_id
    WHERE network_id = %s
"""
_BOOKINGS = [code for code, sheet in PROCEDURES.items() if sheet.is_booking]
_ON_THE_TRACK = ("issued", "working", "transit")


class Stored(NamedTuple):
    """An open authority, as the database has it."""

    number: str
    state: str
    holder: str
    progress: dict[str, Any]
    blocks: list[list[str]]


def breaches(world: World, network: Network) -> Iterator[str]:
    with connection.cursor() as cursor:
        rows = cursor.execute(_OPEN, [network.pk, _BOOKINGS]).fetchall()
        stored = {row[0]: Stored(*row) for row in rows}
        desks = {
            (kind, name): who for kind, name, who in cursor.execute(_DESKS, [network.pk]).fetchall()
        }
    if desks != world.desks:
        yield f"The desks are held by {desks}, and should be by {world.desks}."
    live = {n: (one.state, one.holder) for n, one in stored.items() if one.state not in ENDED}
    due = {
        n: (j.state, j.holder)
        for n, j in world.jobs.items()
        if j.is_booking and j.state not in ENDED
    }
    if live != due:
        yield f"These differ in their state or holder: {sorted(live.items() ^ due.items())}."
        return
    yield from _held_twice(world)
    for number in live:
        yield from _unprotected(world, stored, number)
        yield from _unblocked(world.jobs[number], stored[number])


def _held_twice(world: World) -> Iterator[str]:
    for job in (one for one in world.jobs.values() if one.holds_track):
        others = world.sharing(job)
        for other in others:
            if other.number not in job.joint or not job.may_share_with(other):
                yield f"{job.number} and {other.number} hold the same track."
        toas = [one for one in others if one.sheet.is_occupancy and job.sheet.is_occupancy]
        for a, b in combinations(toas, 2):
            common = [
                (t, max(f, g), min(u, v))
                for t, f, u in a.held
                for s, g, v in b.held
                if s == t and max(f, g) <= min(u, v)
            ]
            if b in world.sharing(a) and meet(job.held, common):
                yield f"{job.number}, {a.number} and {b.number} are three TOAs on one track."


def _unprotected(world: World, stored: dict[str, Stored], number: str) -> Iterator[str]:
    job, progress = world.jobs[number], stored[number].progress
    if job.state == "working":
        if (
            missing := set(job.placements)
            - job.unclamped
            - (job.placed & progress["placed"].keys())
        ):
            yield f"{number} is working without {sorted(missing)}."
        if "transit" in progress:
            yield f"{number} is working while its movement is open."
    if job.state == "transit":
        for one in (job, *world.sharing(job)):
            if names := _at_work(stored[one.number].progress):
                yield f"{names} of {one.number} are not clear of a movement on {number}."
            if one.state == "working" and one.number not in job.cleared:
                yield f"{one.number} is working, and has not cleared the movement on {number}."


def _at_work(progress: dict[str, Any]) -> list[str]:
    groups = progress.get("workgroups", [])
    return [one["name"] for one in progress["workers"] if not one["is_clear"]] + [
        one["name"] for one in groups if one["stage"] == "locked on"
    ]


def _needs_its_blocks(job: Job) -> bool:
    """Whether its blocking must be on now. NP04 lifts it while the work's own train moves."""
    is_for_its_own_train = job.sheet.has_stop_signs and job.state == "transit"
    is_lifted = job.lift == "lifted" or job.awaits_a_panel or is_for_its_own_train
    return job.state in _ON_THE_TRACK and not is_lifted


def _unblocked(job: Job, stored: Stored) -> Iterator[str]:
    standing = {
        (track, signal) for track, signal, is_lifted in stored.blocks if is_lifted == "false"
    }
    if _needs_its_blocks(job) and (missing := job.signals - standing):
        yield f"{job.number} needs blocking on {sorted(missing)}, and it is off."


def told_to_unblock(world: World, number: str, checks: list[str]) -> Iterator[str]:
    """Report any check that tells a desk to unblock a signal that another authority needs.

    The Signaller does what the check says, so correct rows in the database are not enough.
    """
    for other in world.jobs.values():
        for track, signal in (
            other.signals if other.number != number and _needs_its_blocks(other) else ()
        ):
            if any(
                text.startswith(f"Blocking is off signal {signal} on {track}.") for text in checks
            ):
                yield f"The desk was told to unblock {signal}, which {other.number} needs."


class Replayer:
    """Checks each new entry's hash, and that replaying the entries gives the stored authority."""

    def __init__(self) -> None:
        self._last = Entry.objects.order_by("pk").values_list("pk", flat=True).last() or 0
        self._heads: dict[str, Head] = defaultdict(Head)
        self._played: dict[str, Snapshot] = defaultdict(dict)
        self.entries = 0

    def breaches(self) -> Iterator[str]:
        touched = set()
        for entry in Entry.objects.filter(pk__gt=self._last).order_by("pk"):
            self._last, self.entries = entry.pk, self.entries + 1
            if ":" not in entry.chain:
                is_forgotten = entry.sequence > 1 and entry.chain not in self._heads
                earlier = entries_of(entry.chain).filter(pk__lt=entry.pk) if is_forgotten else ()
                for document in (one.document for one in (*earlier, entry)):
                    self._heads[entry.chain] = follow(document, self._heads[entry.chain])
                    play(self._played[entry.chain], document)
                touched.add(entry.chain)
        for number in sorted(touched):
            authority = authority_numbered(number)
            stored = (
                {**authority.snapshot(), "spells": authority.spells}
                if authority
                else {"number": None}
            )
            if differing := [k for k, v in stored.items() if self._played[number].get(k) != v]:
                yield f"{number} differs from its record in {differing}."

    def forget(self, number: str) -> None:
        """Free the memory of an ended authority. A later entry makes its chain be read again."""
        self._played.pop(number, None)
        self._heads.pop(number, None)
