"""Each kind of tampering, by a database superuser and on an export, is caught and named."""

import json
import shutil
from dataclasses import dataclass
from pathlib import Path

import pytest
from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PrivateKey
from django.utils import timezone

from audit.verification import export_all, verify_live
from records.chain import FaultError, digest
from records.checkpoints import EXPORT, Checkpoint, label_of, public_of
from records.exports import earlier_in
from records.ledger import append, entries_of
from records.models import Entry, Leaf, Seal, Unsealed
from records.sealing import SealError, keys, seal
from records.tree import Tree
from tests.support.forcing import force
from tests.support.verifying import verify


@dataclass
class Scene:
    first: str
    second: str
    key: str
    export: Path


@pytest.fixture
def scene(line, job, tmp_path):
    """Two authorities whose entries alternate, under two checkpoints, and an honest export."""
    other = line.job("Down", "18.7", "18.9", ["D18", "D49"])
    seal()
    for step in ("confirm", "acknowledge", "authorise"):
        job.take(step)
        other.take(step)
    with (tmp_path / "honest.jsonl").open("wb") as out:
        key = export_all(out).key
    return Scene(job.number, other.number, key, tmp_path / "honest.jsonl")


def lines_of(path):
    lines = [json.loads(line) for line in path.read_text().splitlines()]
    return [one for one in lines if "chain" in one], [one for one in lines if "chain" not in one]


def written(scene, lines):
    path = scene.export.with_name("changed.jsonl")
    path.write_text("".join(json.dumps(line) + "\r\n" for line in lines), encoding="utf-8-sig")
    return path


def at(entries, chain, sequence):
    return next(
        n for n, e in enumerate(entries) if (e["chain"], e["sequence"]) == (chain, sequence)
    )


def rehashed(entries):
    heads = {}
    for entry in entries:
        entry["previous"] = heads.get(entry["chain"], "0" * 64)
        heads[entry["chain"]] = entry["hash"] = digest(entry)
    return entries


def signed_afresh(entries, key):
    tree = Tree()
    for entry in entries:
        tree.append(bytes.fromhex(entry["hash"]))
    closing = Checkpoint.sign(key, 1, tree, timezone.now(), purpose=EXPORT).document
    labels = [label_of(e["chain"], e["sequence"], e["hash"]) for e in entries]
    return [*entries, {**closing, "entries": labels}]


class TestAnExport:
    def test_an_honest_one_verifies_however_it_is_saved(self, scene):
        entries, checkpoints = lines_of(scene.export)
        saved = written(scene, entries + checkpoints)
        status, said = verify(saved, "--key", scene.key, "--checkpoint", scene.export)
        assert (status, f"{len(entries)} entries in 3 chains" in said) == (0, True)
        assert "taken at its word" in verify(saved)[1]
        assert "taken at its word" not in said

    def caught(self, scene, lines, *arguments):
        status, said = verify(written(scene, lines), *arguments)
        assert status == 1, said
        return said

    def test_changed(self, scene):
        entries, checkpoints = lines_of(scene.export)
        entries[at(entries, scene.first, 2)]["detail"]["said"]["last_traffic"] = "9Z99"
        assert f"{scene.first} entry 2: it was changed" in self.caught(scene, entries + checkpoints)

    @pytest.mark.parametrize("sequence", [1, 2, 4])
    def test_removed(self, scene, sequence):
        entries, checkpoints = lines_of(scene.export)
        del entries[at(entries, scene.first, sequence)]
        said = self.caught(scene, entries + checkpoints)
        assert f"{scene.first} entry {sequence}: it was removed" in said

    @pytest.mark.parametrize("place", [-1, 1000])
    def test_added(self, scene, place):
        entries, checkpoints = lines_of(scene.export)
        entries.insert(place, {**entries[at(entries, scene.first, 4)], "sequence": 5})
        said = self.caught(scene, rehashed(entries) + checkpoints)
        assert f"{scene.first} entry 5:" in said
        assert "was added" in said

    def test_moved_past_another_authoritys(self, scene):
        entries, checkpoints = lines_of(scene.export)
        entries.insert(at(entries, scene.first, 3), entries.pop(at(entries, scene.second, 3)))
        said = self.caught(scene, entries + checkpoints)
        assert f"{scene.second} entry 3: it was added or moved" in said

    def test_a_missing_authority(self, scene):
        entries, checkpoints = lines_of(scene.export)
        left = [entry for entry in entries if entry["chain"] != scene.second]
        assert f"{scene.second} entry 1: it was removed" in self.caught(scene, left + checkpoints)

    def test_the_unsigned_list_cannot_hide_it(self, scene):
        entries, checkpoints = lines_of(scene.export)
        for one in checkpoints:
            one["entries"] = [label for label in one["entries"] if scene.second not in label]
        left = [entry for entry in entries if entry["chain"] != scene.second]
        assert "do not give the root of checkpoint 1" in self.caught(scene, left + checkpoints)

    def test_cut_off_at_any_line(self, scene):
        entries, checkpoints = lines_of(scene.export)
        for kept in range(1, len(entries + checkpoints)):
            assert "cut off" in self.caught(scene, (entries + checkpoints)[:kept])
        back_to_the_first = entries[: checkpoints[0]["checkpoint"]["size"]] + checkpoints[:1]
        assert "Its end was cut off" in self.caught(scene, back_to_the_first)

    @pytest.mark.parametrize("share", [0.5, 0.99])
    def test_cut_off_inside_a_line(self, scene, share):
        whole = scene.export.read_bytes()
        scene.export.write_bytes(whole[: int(share * len(whole))])
        status, said = verify(scene.export)
        assert (status, "cut off" in said) == (1, True)

    def test_a_checkpoint_changed_or_removed(self, scene):
        entries, checkpoints = lines_of(scene.export)
        assert "checkpoint 1 is missing" in self.caught(scene, entries + checkpoints[1:]).lower()
        checkpoints[1]["checkpoint"]["at"] = "2020-01-01T00:00:00+00:00"
        assert "signature of checkpoint 2" in self.caught(scene, entries + checkpoints)

    def test_rewritten_with_every_hash_redone(self, scene):
        entries, checkpoints = lines_of(scene.export)
        entries[at(entries, scene.first, 2)]["actor"] = "controller"
        named = f"{scene.first} entry 2:"
        assert named in self.caught(scene, rehashed(entries) + checkpoints)
        forged = signed_afresh(entries, Ed25519PrivateKey.generate())
        assert "No trusted key" in self.caught(scene, forged, "--key", scene.key)
        # Even the operator's own key cannot do it, once a checkpoint is kept elsewhere.
        forged = signed_afresh(entries, keys().private(scene.key))
        assert named in self.caught(scene, forged, "--key", scene.key, "--checkpoint", scene.export)
        kept = scene.export.with_name("kept.jsonl")
        kept.write_text(json.dumps(Seal.objects.last().document))
        assert "The past was rewritten" in self.caught(scene, forged, "--checkpoint", kept)

    def test_shortened_by_the_operator(self, scene):
        entries, _ = lines_of(scene.export)
        forged = signed_afresh(entries[:-2], keys().private(scene.key))
        said = self.caught(scene, forged, "--checkpoint", scene.export)
        assert f"{scene.second} entry 4: The record ends" in said

    @pytest.mark.parametrize(
        "text",
        [
            "{",
            "[]",
            "{}",
            "\udcff",
            '{"checkpoint": 1}',
            '{"chain":"A","chain":"B","sequence":1}',
            "[" * 100_000,
        ],
        ids=lambda line: ascii(line[:20]),
    )
    def test_an_unreadable_line_is_named(self, scene, text):
        path = scene.export.with_name("changed.jsonl")
        path.write_bytes(text.encode(errors="surrogateescape") + b"\n" + scene.export.read_bytes())
        status, said = verify(path)
        assert (status, "Line 1 " in said) == (2, True)

    def test_a_forged_name_cannot_steer_the_terminal(self, scene):
        entries, checkpoints = lines_of(scene.export)
        added = {**entries[0], "chain": "\x1b[2J\rThe record verifies"}
        assert "\\x1b[2J\\r" in self.caught(scene, [*entries, added, *checkpoints])


class TestASuperuser:
    def caught(self, scene, **arguments):
        """By the live check, and by a check of the export that is made afterwards."""
        with pytest.raises(FaultError) as raised:
            verify_live(**arguments)
        with scene.export.with_name("after.jsonl").open("wb") as out:
            try:
                export_all(out)
            except SealError:
                out.flush()
        assert verify(out.name, "--key", scene.key, "--checkpoint", scene.export)[0] == 1
        return str(raised.value)

    def test_nothing_is_found_where_nothing_was_done(self, scene):
        assert verify_live(earlier=earlier_in([scene.export])).entries == Entry.objects.count()

    def test_changed(self, scene):
        force("UPDATE records_entry SET actor = 'x' WHERE chain = %s AND sequence > 1", scene.first)
        assert self.caught(scene).startswith(f"{scene.first} entry 2: it was changed")

    def test_removed(self, scene):
        force("DELETE FROM records_entry WHERE chain = %s AND sequence = 3", scene.first)
        assert self.caught(scene).startswith(f"{scene.first} entry 3: it was removed")

    def test_added(self, scene):
        entry = entries_of(scene.first).last()
        entry.pk, entry.sequence, entry.previous, entry.detail = None, 5, entry.hash, {}
        entry.hash = digest(entry.document)
        entry.save()
        force(
            "UPDATE records_chain SET length = 5, head = %s WHERE name = %s",
            entry.hash,
            scene.first,
        )
        assert self.caught(scene).startswith(f"{scene.first} entry 5: no checkpoint covers it")

    def test_moved(self, scene):
        one = Leaf.objects.get(chain=scene.first, sequence=3).index
        for old, new in ((one, -1), (one + 1, one), (-1, one + 1)):
            force("UPDATE records_leaf SET index = %s WHERE index = %s", new, old)
        assert "do not give the root of checkpoint 2" in self.caught(scene)

    def test_a_missing_authority(self, scene):
        force("DELETE FROM records_entry WHERE chain = %s", scene.second)
        force("DELETE FROM records_chain WHERE name = %s", scene.second)
        force("UPDATE authorities_authority SET number = 'X' WHERE number = %s", scene.second)
        assert self.caught(scene).startswith(f"{scene.second} entry 1: it was removed")

    def test_a_cut_off_end(self, scene):
        size = Seal.objects.get(number=1).checkpoint.size
        later = "SELECT entry_id FROM records_leaf WHERE index >= %s"
        force(f"DELETE FROM records_entry WHERE id IN ({later})", size)
        force("DELETE FROM records_leaf WHERE index >= %s", size)
        force("DELETE FROM records_seal WHERE number > 1")
        assert "Its end was cut off" in self.caught(scene)

    @pytest.mark.parametrize("has_the_folder", [False, True])
    def test_rewritten_with_every_hash_redone(self, scene, settings, tmp_path, has_the_folder):
        entries, _ = lines_of(scene.export)
        entries[at(entries, scene.first, 2)]["actor"] = "controller"
        force("TRUNCATE records_leaf, records_seal")
        for one in rehashed(entries):
            stored = Entry.objects.filter(chain=one["chain"], sequence=one["sequence"])
            stored.update(**{name: one[name] for name in ("actor", "previous", "hash")})
            force("UPDATE records_chain SET head = %s WHERE name = %s", one["hash"], one["chain"])
            named = {name: one[name] for name in ("chain", "sequence", "hash")}
            Unsealed.objects.create(entry_id=stored.get().pk, **named)
        own, settings.RECORD_KEYS = settings.RECORD_KEYS, tmp_path / "forged"
        forger = public_of(seal().key)
        if has_the_folder:
            shutil.rmtree(own)
            assert verify_live().last.key == forger
            assert "No trusted key" in self.caught(scene, trusted=[scene.key])
            with pytest.raises(FaultError, match=f"{scene.first} entry 2: .* was rewritten"):
                verify_live(earlier=earlier_in([scene.export]))
        else:
            settings.RECORD_KEYS = own
            assert "The past was rewritten" in self.caught(scene)

    def test_an_entry_that_cannot_be_replayed(self, scene):
        append(scene.first, "step", {"changes": 1}, at=timezone.now())
        with pytest.raises(FaultError, match="entry 5: it cannot be replayed"):
            verify_live()

    @pytest.mark.parametrize(
        ("change", "why"),
        [("state = 'working'", "differs from its record in: state"), ("number = 'X'", "no longer")],
    )
    def test_an_authority_changed_behind_its_record(self, scene, change, why):
        force(f"UPDATE authorities_authority SET {change} WHERE number = %s", scene.first)
        with pytest.raises(FaultError, match=f"{scene.first} entry .*{why}"):
            verify_live()
