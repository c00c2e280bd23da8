"""The record refuses change, and shows any change that is forced on it."""

import io

import pytest
from django.db import DatabaseError, connection, transaction
from django.utils import timezone
from hypothesis import given
from hypothesis import strategies as st

from records.chain import digest
from records.exports import UnreadableExportError, check_export, write_export
from records.ledger import append, documents, entries_of, heads, live_faults
from records.models import Entry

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


def run(sql, *values):
    with transaction.atomic(), connection.cursor() as cursor:
        cursor.execute(sql, values)


def force(sql, *values):
    run("SET LOCAL session_replication_role = replica")
    run(sql, *values)


@pytest.mark.parametrize(
    "sql",
    [
        "UPDATE records_entry SET actor = 'another'",
        "DELETE FROM records_entry",
        "TRUNCATE records_entry",
        "UPDATE records_chain SET length = 1",
        "DELETE FROM records_chain",
        "TRUNCATE records_chain",
    ],
)
def test_even_the_owner_cannot_change_the_record(record, sql):
    with pytest.raises(DatabaseError, match="The record is permanent"):
        run(sql)
    assert (Entry.objects.count(), live_faults()) == (6, [])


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
    assert [(fault.chain, fault.sequence) for fault in live_faults()] == [("B", 2)]


@pytest.mark.parametrize(("gone", "named"), [("= 2", 2), ("= 3", 3), ("> 0", 1)])
def test_a_removed_entry_is_named(record, gone, named):
    force(f"DELETE FROM records_entry WHERE chain = 'A' AND sequence {gone}")
    assert [(fault.chain, fault.sequence) for fault in live_faults()] == [("A", named)]


@pytest.mark.parametrize(("sequence", "named"), [(1, 2), (3, 3)])
def test_an_entry_rewritten_with_a_fresh_hash_is_found(record, sequence, named):
    entry = entries_of("A").get(sequence=sequence)
    entry.actor = "another"
    sql = "UPDATE records_entry SET actor = %s, hash = %s WHERE id = %s"
    force(sql, entry.actor, digest(entry.document), entry.pk)
    assert [fault.sequence for fault in live_faults()] == [named]


@pytest.mark.django_db
@given(said=SAID)
def test_whatever_was_said_comes_back_with_the_same_hash(said):
    entry = append("A", "step", {"said": said}, at=timezone.now())
    assert digest(Entry.objects.get(pk=entry.pk).document) == entry.hash


@pytest.fixture
def check(record, tmp_path):
    write_export(out := io.StringIO(), documents(), heads())

    def check_after(edit):
        lines = edit(out.getvalue().splitlines())
        (tmp_path / "export").write_text("\r\n".join(lines), encoding="utf-8-sig")
        return [str(fault).split(":")[0] for fault in check_export(tmp_path / "export")[1]]

    return check_after


def test_an_export_verifies_and_shows_what_was_done_to_it(check):
    assert check(lambda lines: lines) == []
    assert check(lambda lines: [line.replace('"n": 1', '"n": 5') for line in lines]) == [
        "A entry 2",
        "B entry 2",
    ]
    assert check(lambda lines: lines[3:]) == ["A entry 1"]
    assert check(lambda lines: lines[:-1]) == ["export entry 1"]


@pytest.mark.parametrize(
    "line", ["{", "[]", "{}", '{"checkpoint": 1}', '{"chain": "A", "chain": "B"}']
)
def test_an_unreadable_export_names_the_line(check, line):
    with pytest.raises(UnreadableExportError, match="ine 1"):
        check(lambda lines: [line, *lines])
