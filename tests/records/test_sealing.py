"""Sealing misses nothing, holds nothing up, and signs only what it wrote."""

import stat
from concurrent.futures import ThreadPoolExecutor
from datetime import timedelta
from threading import Event

import pytest
import time_machine
from django.db import connection, transaction
from django.utils import timezone

from fourfoot.celery import EVERY_SECONDS
from records import sealing
from records.chain import FaultError, UnreadableError
from records.checkpoints import public_of
from records.keys import read_public
from records.ledger import append
from records.models import Leaf, Seal
from records.reading import check_live
from records.sealing import SealError, keys, rotate, seal
from tests.support.forcing import force

pytestmark = pytest.mark.usefixtures("db", "own_keys")


def write(chain="A"):
    with transaction.atomic():
        append(chain, "step", {}, at=timezone.now())


def apart(act):
    try:
        return act()
    finally:
        connection.close()


@pytest.mark.django_db(transaction=True)
def test_an_entry_that_commits_late_is_sealed_next_time():
    written, may_commit = Event(), Event()

    def slowly():
        with transaction.atomic():
            write("slow")
            written.set()
            assert may_commit.wait(60)

    with ThreadPoolExecutor() as pool:
        slow = pool.submit(apart, slowly)
        assert written.wait(60)
        write("quick")
        assert seal().tree.size == 1
        may_commit.set()
        slow.result()
    seal()
    assert list(Leaf.objects.order_by("index").values_list("chain", flat=True)) == ["quick", "slow"]
    assert check_live().last.size == 2


@pytest.mark.django_db(transaction=True)
def test_a_step_does_not_wait_for_a_sealer_that_is_part_way(monkeypatch):
    write()
    store = sealing.Signer.store

    def store_beside_a_step(signer):
        store(signer)
        pool.submit(apart, write).result(timeout=60)

    monkeypatch.setattr(sealing.Signer, "store", store_beside_a_step)
    with ThreadPoolExecutor() as pool:
        assert seal().tree.size == 1
    assert check_live().entries == 2


def test_a_backlog_is_sealed_in_batches(monkeypatch):
    monkeypatch.setattr(sealing, "MOST_AT_ONCE", 3)
    for _ in range(8):
        write()
    assert seal(most_batches=1).tree.size == 3
    assert seal().tree.size == check_live().last.size == 8


def test_a_quiet_record_is_still_signed_within_the_minute():
    assert [seal().last.number for _ in range(2)] == [1, 1]
    with time_machine.travel(timezone.now() + sealing.QUIET):
        assert seal().last.number == 2
    every = timedelta(seconds=EVERY_SECONDS["authorities.tasks.seal_and_index"])
    assert sealing.QUIET + every < timedelta(minutes=1)


def test_the_key_is_a_private_file_and_rotating_destroys_it():
    write()
    old = public_of(seal().key)
    assert stat.S_IMODE((keys().folder / f"{old}.pem").stat().st_mode) == 0o600
    new = rotate()
    write()
    assert (keys().private(old), public_of(seal().key)) == (None, new)
    assert [check_live(trusted).last.key for trusted in ([], [old], [new])] == [new] * 3
    with pytest.raises(FaultError, match="No trusted key"):
        check_live(["0" * 64])


def test_a_lost_key_stops_sealing_and_only_its_successor_is_then_trusted():
    write()
    old = public_of(seal().key)
    (keys().folder / f"{old}.pem").unlink()
    with pytest.raises(SealError, match="rotate --lost"):
        seal()
    new = rotate(is_key_lost=True)
    assert check_live([new]).last.key == public_of(seal().key)
    for trusted in ([], [old]):
        with pytest.raises(FaultError, match="No trusted key"):
            check_live(trusted)


@pytest.mark.parametrize(
    ("sql", "why"),
    [
        ("DELETE FROM records_seal WHERE number = 2", "no longer has checkpoint 2"),
        ("DELETE FROM records_seal", "no longer has checkpoint 2"),
        ("UPDATE records_leaf SET nodes = sha256(nodes) || nodes", "not the one that was signed"),
        ("DELETE FROM records_leaf", "not the one that was signed"),
        ("UPDATE records_seal SET document = '[]'", "not a well-formed"),
        ("UPDATE records_seal SET document['checkpoint']['size'] = '1'", "No key in"),
        ("UPDATE records_unsealed SET hash = 'x'", "was changed"),
    ],
)
def test_it_will_not_sign_on_top_of_what_a_superuser_changed(sql, why):
    for _ in range(2):
        write()
        seal()
    write()
    force(sql)
    count = Seal.objects.count()
    with pytest.raises(SealError, match=why):
        seal()
    assert Seal.objects.count() == count


def test_a_public_key_is_read_as_hex_or_from_a_file(tmp_path):
    from cryptography.hazmat.primitives.serialization import Encoding, PublicFormat

    key = seal().key
    pem = key.public_key().public_bytes(Encoding.PEM, PublicFormat.SubjectPublicKeyInfo)
    (tmp_path / "pem").write_bytes(pem)
    (tmp_path / "hex").write_text(f"{public_of(key).upper()}\r\n", encoding="utf-8-sig")
    given = (public_of(key), str(tmp_path / "pem"), str(tmp_path / "hex"))
    assert set(map(read_public, given)) == {public_of(key)}
    with pytest.raises(UnreadableError, match="neither 64 hex digits"):
        read_public("abc")
