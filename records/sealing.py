"""Seal new entries into the tree, and sign checkpoints. It takes no lock that a step needs."""

import re
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import timedelta
from hashlib import sha256
from typing import Any

from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PrivateKey
from django.conf import settings
from django.db import connection, transaction
from django.utils import timezone
from django.utils.dateparse import parse_datetime

from records.chain import UnreadableError
from records.checkpoints import Checkpoint, public_of
from records.keys import Keys
from records.models import Leaf, Seal, Unsealed
from records.tree import Subtree, Tree, subtrees

MOST_AT_ONCE = 5000
# Sign even with no new entries, so that a gap in checkpoints means a fault. With the task running
# every 10 seconds, this gives at least one a minute.
QUIET = timedelta(seconds=40)
_LISTED = ("entry_id", "chain", "sequence", "hash")
_LOCK = int.from_bytes(b"ff seals", "big")


class SealError(Exception):
    """The record cannot be sealed: a key is unusable, or what is stored has been changed."""


def keys() -> Keys:
    """This installation's keys. Each database that shares them has its own newest checkpoint."""
    place = connection.settings_dict
    is_embedded = str(place["HOST"]).startswith("/")
    named = [place["NAME"], *([] if is_embedded else [place["HOST"], place["PORT"]])]
    return Keys(settings.RECORD_KEYS, sha256(repr(named).encode()).hexdigest()[:8])


def newest() -> Checkpoint | None:
    last = Seal.objects.order_by("number").last()
    return last.checkpoint if last else None


def hashes_of(wanted: Iterable[Subtree]) -> dict[Subtree, bytes]:
    """The stored hashes of these subtrees. A missing one is empty, so the root comes out wrong."""
    wanted = list(wanted)
    found = Leaf.objects.filter(index__in={one.last for one in wanted})
    nodes = {index: bytes(own) for index, own in found.values_list("index", "nodes")}
    return {one: nodes.get(one.last, b"")[32 * one.height :][:32] for one in wanted}


@dataclass
class Signer:
    """The tree as it was last signed, and the key that is to sign next."""

    key: Ed25519PrivateKey
    tree: Tree
    last: Checkpoint | None

    def sign(self, **more: Any) -> Checkpoint:
        number = self.last.number + 1 if self.last else 1
        return Checkpoint.sign(self.key, number, self.tree, timezone.now(), **more)

    def store(self, *, is_key_change: bool = False, **more: Any) -> None:
        self.last = self.sign(**more)
        document = self.last.document
        Seal.objects.create(number=self.last.number, document=document, is_key_change=is_key_change)

    def close_pack(self, **more: Any) -> list[Checkpoint]:
        closing = self.sign(**more)
        changes = Seal.objects.filter(is_key_change=True, number__lt=closing.number)
        return [*(one.checkpoint for one in changes.order_by("number")), closing]


@contextmanager
def paused() -> Iterator[None]:
    """Pause sealing and key rotation until the block ends. Steps are not affected."""
    with connection.cursor() as cursor:
        cursor.execute("SELECT pg_advisory_lock(%s)", [_LOCK])
        try:
            yield
        finally:
            cursor.execute("SELECT pg_advisory_unlock(%s)", [_LOCK])


@contextmanager
def _signing(*, is_key_lost: bool = False) -> Iterator[Signer]:
    held = keys()
    try:
        with transaction.atomic(durable=True):
            with connection.cursor() as cursor:
                cursor.execute("SELECT pg_advisory_xact_lock(%s)", [_LOCK])
            last = newest()
            signer = Signer(_key_after(last, held, is_key_lost), _tree_of(last, held), last)
            yield signer
        if signer.last and signer.last != last:
            held.remember(signer.last)
    except UnreadableError as error:
        raise SealError(str(error)) from None
    except OSError as error:
        raise SealError(f"Cannot use the keys in {held.folder}: {error.strerror}.") from None


def _key_after(last: Checkpoint | None, held: Keys, is_key_lost: bool) -> Ed25519PrivateKey:
    if last and not (last.is_signed and (is_key_lost or last.key in held.known)):
        raise SealError(f"No key in {held.folder} signed {last}. {_IF_LOST}")
    if last is None or is_key_lost:
        _tree_of(last, held)
        return held.make()
    if key := held.private(last.next_key):
        return key
    raise SealError(f"The key {last.next_key} is not in {held.folder}. {_IF_LOST}")


_IF_LOST = (
    "Give the right --data, or restore the keys. If they are lost: fourfoot key rotate --lost"
)


def _tree_of(last: Checkpoint | None, held: Keys) -> Tree:
    remembered = held.newest
    stored = remembered and Seal.objects.filter(number=remembered.number).first()
    if remembered and (not stored or stored.checkpoint != remembered):
        raise SealError(
            f"The database no longer has {remembered}. If an older backup was restored on "
            f"purpose, move {held.newest_path} aside and keep it."
        )
    size = last.size if last else 0
    tree = Tree(size, hashes_of(subtrees(0, size)).values())
    if (last and not last.is_of(tree)) or Leaf.objects.filter(index__gte=size).exists():
        raise SealError(f"The stored tree is not the one that was signed in {last}.")
    return tree


def seal(most_batches: int = 10**6) -> Signer:
    """Seal every entry that has committed, up to `most_batches`, and sign a checkpoint."""
    for _ in range(most_batches):
        with _signing() as signer:
            queue = Unsealed.objects.order_by("pk").values_list("pk", *_LISTED)
            waiting = list(queue[:MOST_AT_ONCE])
            _plant(waiting, signer.tree)
            if waiting or _is_due(signer.last):
                signer.store()
        if len(waiting) < MOST_AT_ONCE:
            break
    return signer


def _is_due(last: Checkpoint | None) -> bool:
    signed = last and parse_datetime(last.body["at"])
    return not signed or abs(timezone.now() - signed) >= QUIET


def _plant(waiting: list[tuple[Any, ...]], tree: Tree) -> None:
    """Move queued entries into the tree. COPY clears a backlog several times as fast as the ORM."""
    leaves = []
    for _, entry_id, chain, sequence, hash_ in waiting:
        if not re.fullmatch("[0-9a-f]{64}", hash_):
            raise SealError(f"The hash that waits for {chain} entry {sequence} was changed.")
        index, nodes = tree.size, b"".join(tree.append(bytes.fromhex(hash_)))
        leaves.append((index, nodes, entry_id, chain, sequence, hash_))
    if not leaves:
        return
    with connection.cursor() as cursor:
        with cursor.copy(
            f"COPY records_leaf (index, nodes, {', '.join(_LISTED)}) FROM STDIN"
        ) as copy:
            for leaf in leaves:
                copy.write_row(leaf)
        ids = [one[0] for one in waiting]
        delete = "DELETE FROM records_unsealed WHERE id <= %s AND id = ANY(%s::bigint[])"
        cursor.execute(delete, [ids[-1], ids])


def rotate(*, is_key_lost: bool = False) -> str:
    """Change the signing key, and return the new public key.

    Unless it is lost, the old key signs a checkpoint that names the new one, and is then destroyed.
    """
    with _signing(is_key_lost=is_key_lost) as signer:
        old = None if is_key_lost else public_of(signer.key)
        if old:
            new = keys().make()
            signer.store(is_key_change=True, next_key=public_of(new))
            signer.key = new
        signer.store(is_key_change=True)
    if old:
        keys().retire(old)
    return public_of(signer.key)
