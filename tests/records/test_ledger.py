"""The record refuses change, and shows any change that is forced on it."""

import pytest
from django.db import DatabaseError
from django.utils import timezone
from hypothesis import given
from hypothesis import strategies as st

from records.chain import FaultError, digest, is_intact
from records.ledger import append, entries_of, fault_in
from records.models import Entry
from records.reading import check_live, entries
from records.sealing import seal
from tests.support.forcing import force, run

pytestmark = pytest.mark.usefixtures("own_keys")
SAID = st.recursive(
    st.none() | st.booleans() | st.integers() | st.floats() | st.text(st.characters()),
    lambda inner: st.lists(inner) | st.dictionaries(st.text(), inner),
    max_leaves=10,
)


@pytest.fixture
def record(db):
    for chain in ("A", "B"):
        for n in range(3):
            append(chain, "step", {"n": n}, at=timezone.now(), actor="someone")


def first_fault():
    with pytest.raises(FaultError) as raised:
        check_live()
    return raised.value.chain, raised.value.sequence


@pytest.mark.parametrize(
    "sql",
    [
        "UPDATE records_entry SET actor = 'another'",
        "DELETE FROM records_entry",
        "TRUNCATE records_entry",
        "UPDATE records_chain SET length = 1",
        "DELETE FROM records_chain",
        "TRUNCATE records_chain",
        "UPDATE records_leaf SET chain = 'C'",
        "DELETE FROM records_leaf",
        "UPDATE records_seal SET document = '{}'",
        "TRUNCATE records_seal",
    ],
)
def test_even_the_owner_cannot_change_the_record(record, sql):
    seal()
    with pytest.raises(DatabaseError, match="The record is permanent"):
        run(sql)
    assert check_live().entries == 6


@pytest.mark.parametrize(
    "change",
    [
        "actor = 'another'",
        "command = 'other'",
        "outcome = 'refused'",
        "at = at + interval '1 microsecond'",
        """detail = '{"n": 9}'""",
        """detail = '{"n": 1e400}'""",
        "previous = hash",
        "hash = previous",
        "format = 2",
        "sequence = 9",
    ],
)
def test_a_forced_change_to_any_column_is_named(record, change):
    force(f"UPDATE records_entry SET {change} WHERE chain = 'B' AND sequence = 2")
    assert first_fault() == ("B", 2)
    assert fault_in("B").sequence == 2


@pytest.mark.parametrize(("gone", "named"), [("= 2", 2), ("= 3", 3), ("> 0", 1)])
def test_a_removed_entry_is_named(record, gone, named):
    force(f"DELETE FROM records_entry WHERE chain = 'A' AND sequence {gone}")
    assert first_fault() == ("A", named)
    assert fault_in("A").sequence == named


@pytest.mark.parametrize(("sequence", "named"), [(1, 2), (3, 3)])
def test_an_entry_rewritten_with_a_fresh_hash_is_found(record, sequence, named):
    entry = entries_of("A").get(sequence=sequence)
    entry.actor = "another"
    sql = "UPDATE records_entry SET actor = %s, hash = %s WHERE id = %s"
    force(sql, entry.actor, digest(entry.document), entry.pk)
    assert first_fault() == ("A", sequence)
    assert fault_in("A").sequence == named


@pytest.mark.django_db
@given(said=SAID)
def test_whatever_was_said_comes_back_with_the_same_hash(said):
    entry = append("A", "step", {"said": said}, at=timezone.now())
    assert digest(Entry.objects.get(pk=entry.pk).document) == entry.hash
    assert all(map(is_intact, entries(0, with_unsealed=True)))


def test_a_part_of_a_chain_is_checked_alone(record):
    force("UPDATE records_entry SET actor = 'another' WHERE chain = 'A' AND sequence = 2")
    assert [bool(fault_in("A", n, n)) for n in (1, 2, 3)] == [False, True, False]
