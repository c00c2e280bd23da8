"""Generate years of record quickly, by copying the entries of authorities that really ran."""

import random
from collections.abc import Iterator
from datetime import datetime, timedelta
from hashlib import sha256
from itertools import count
from typing import Any

import orjson
from django.db import connection, transaction
from django.utils import timezone

from authorities.history import stamp
from authorities.models import Authority
from authorities.workflow.replay import Snapshot, play
from bench.shift import Shift
from records.chain import GENESIS, compact
from records.ledger import entries_of
from records.models import Chain, Entry
from records.verifier import Document

LIVES, YEARS, AT_ONCE = 40, 2, 500
WORKS = ("Tamping", "Grinding", "Welding", "Resleepering", "Drainage", "Inspection")
# On one authority in ten thousand, and on the very first.
RARE_WORK = "Fishplates"
_COLUMNS = "format chain sequence at command actor outcome detail previous hash".split()  # noqa: SIM905
_QUEUE = """
    INSERT INTO records_unsealed (entry_id, chain, sequence, hash)
    SELECT id, chain, sequence, hash FROM records_entry WHERE id > %s ORDER BY id
"""


def play_lives(shift: Shift) -> list[tuple[Authority, bytes]]:
    """Take each authority to its end, with one wrong read-back. Returns each with its entries."""
    for work in shift.works:
        for move in work.moves:
            if move.name == "end_transit":
                work.job.take(move.part, move.name, is_refused=True, traffic="2M41")
            work.job.take(move.part, move.name, **move.fields)
    return [
        (one, compact([entry.document for entry in entries_of(one.number)]))
        for one in shift.network.authorities.with_related().order_by("pk")
    ]


def fill(lives: list[tuple[Authority, bytes]], entries: int, seed: int) -> None:
    """Add copies of these authorities until the record has `entries` entries."""
    rng, base = random.Random(seed), max(Authority.objects.latest("pk").pk + 1, 10_000)
    mean = sum(len(orjson.loads(text)) for _, text in lives) / len(lives)
    apart = timedelta(days=365 * YEARS) / (entries / mean)
    first = timezone.now() - timedelta(days=365 * YEARS + 7)
    numbers, made = count(), Entry.objects.count()
    while made < entries:
        copies = []
        for n in (next(numbers) for _ in range(AT_ONCE)):
            (stored, text), pk = rng.choice(lives), base + n
            swaps = {
                stored.number: f"TWA-{pk:06d}",
                "Tamping": rng.choice(WORKS) if n % 10_000 else RARE_WORK,
                "2M14": f"{rng.randrange(1, 10)}M{rng.randrange(100):02d}",
            }
            for old, new in swaps.items():
                text = text.replace(old.encode(), new.encode())
            copies.append((stored, pk, list(_rechained(orjson.loads(text), first + n * apart))))
        _store(copies)
        made += sum(len(chain) for *_, chain in copies)
    with connection.cursor() as cursor:
        cursor.execute("SELECT setval('authorities_authority_id_seq', %s)", [base + next(numbers)])


def _rechained(chain: list[Document], at: datetime) -> Iterator[Document]:
    previous = GENESIS
    for n, entry in enumerate(chain):
        del entry["hash"]
        entry |= {"at": stamp(at + timedelta(minutes=5 * n)), "previous": previous}
        previous = sha256(compact(entry)).hexdigest()
        yield entry | {"hash": previous}


@transaction.atomic
def _store(copies: list[tuple[Authority, int, list[Document]]]) -> None:
    last = Entry.objects.order_by("pk").values_list("pk", flat=True).last()
    with connection.cursor() as cursor:
        with cursor.copy(f"COPY records_entry ({', '.join(_COLUMNS)}) FROM STDIN") as copy:
            for entry in (entry for *_, chain in copies for entry in chain):
                row = entry | {"detail": compact(entry["detail"]).decode()}
                copy.write_row([row[name] for name in _COLUMNS])
        cursor.execute(_QUEUE, [last])
    Chain.objects.bulk_create(
        Chain(name=chain[0]["chain"], length=len(chain), head=chain[-1]["hash"])
        for *_, chain in copies
    )
    Authority.objects.bulk_create(_authority(*one) for one in copies)


def _authority(stored: Authority, pk: int, chain: list[Document]) -> Authority:
    snapshot: Snapshot = {}
    for entry in chain:
        play(snapshot, entry)
    same: dict[str, Any] = {n: getattr(stored, n) for n in ("network", "network_version", "holder")}
    return Authority(pk=pk, ended=chain[-1]["at"], is_closed=True, **(snapshot | same))
