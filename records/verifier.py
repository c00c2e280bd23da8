"""Check entries, in the order that they were sealed, against their checkpoints. No database."""

from collections.abc import Collection, Iterable, Iterator
from itertools import islice
from typing import Any, NoReturn

from records.chain import FaultError, Head, follow, is_intact
from records.checkpoints import Checkpoint, Succession, label_of, unvouched
from records.tree import Tree

Document = dict[str, Any]
_START = Head()


def _blame(label: str, problem: str) -> NoReturn:
    chain, _, sequence = label.rpartition(" ")[0].rpartition(" ")
    if not (sequence.isascii() and sequence.isdigit() and len(sequence) < 20):
        raise FaultError("", 0, f"{problem[0].upper()}{problem[1:]}")
    raise FaultError(chain, int(sequence), problem)


def _label(entry: Document) -> str:
    return label_of(entry["chain"], entry["sequence"], str(entry.get("hash")))


class Verifier:
    """Verifies a stream of entries.

    Each method raises FaultError at the first fault. `earlier` are checkpoints that were kept
    elsewhere (the witnesses), oldest first.
    """

    def __init__(
        self,
        entries: Iterable[Document],
        trusted: Collection[str] = (),
        earlier: Iterable[Checkpoint] = (),
    ) -> None:
        self.heads: dict[str, Head] = {}
        self.tree = Tree()
        self.last: Checkpoint | None = None
        self._entries: Iterator[Document] = iter(entries)
        self._keys, self._earlier = Succession(trusted), iter(earlier)
        self._witness = next(self._earlier, None)
        # Labels to blame: the first entry after the last witness that matched, and the first entry
        # since the succession of keys last broke.
        self._unwitnessed = self._unvouched = ""

    @property
    def entries(self) -> int:
        return self.tree.size

    @property
    def chains(self) -> int:
        return len(self.heads)

    def check(self, checkpoints: Iterable[Checkpoint]) -> None:
        for checkpoint in checkpoints:
            self._check_one(checkpoint)
        self._meet_witnesses()
        if self.last and not self._keys.is_vouched:
            _blame(self._unvouched, unvouched(self.last))

    def follow_listed(self, labels: Iterable[str]) -> None:
        """Check that the next entries have these labels, and add them to the tree."""
        for label in labels:
            # Compared this late so that the record's own checkpoint, whose error is more precise,
            # is checked first.
            self._meet_witnesses()
            entry = next(self._entries, None)
            if entry is None or _label(entry) != label:
                self._explain(label, entry)
            chain = entry["chain"]
            self.heads[chain] = follow(entry, self.heads.get(chain, _START))
            self.tree.append(bytes.fromhex(entry["hash"]))
            if self._witness:
                self._compare_with_witness(self._witness, label)

    def finish(self) -> None:
        self._meet_witnesses()
        for entry in islice(self._entries, 1):
            _blame(_label(entry), "no checkpoint covers it. It was added, or the end was cut off.")
        if self._witness:
            problem = (
                f"The record ends after {self.tree.size} entries, and the earlier {self._witness} "
                f"had {self._witness.size}. Its end was cut off."
            )
            _blame(self._listed_by(self._witness, self.tree.size), problem)

    def _check_one(self, checkpoint: Checkpoint) -> None:
        labels, due = checkpoint.labels or [], self.last.number + 1 if self.last else 1
        first = labels[0] if labels else ""
        if not checkpoint.is_signed:
            _blame(first, f"the signature of {checkpoint} is wrong.")
        if checkpoint.number != due:
            _blame("", f"checkpoint {due} is missing or out of place: {checkpoint} stands there.")
        is_break = self._keys.admit(checkpoint)
        self._unvouched = first if is_break else self._unvouched or first
        self.follow_listed(labels)
        if not checkpoint.is_of(self.tree):
            problem = (
                f"it begins the {len(labels)} entries that do not give the root of {checkpoint}. "
                "One of them was changed, removed, added or moved, with the hashes redone."
            )
            _blame(first, problem if labels else f"the entries do not give {checkpoint}.")
        self.last = checkpoint

    def _explain(self, label: str, entry: Document | None) -> NoReturn:
        place = f"place {self.tree.size + 1}"
        if entry is None:
            _blame(label, f"it is missing from {place}, where the entries end.")
        found = _label(entry)
        if found.rpartition(" ")[0] == label.rpartition(" ")[0]:
            how = "rewritten, with its hash redone" if is_intact(entry) else "changed"
            _blame(label, f"it was {how} after it was written.")
        standing = f"{entry['chain']} entry {entry['sequence']}"
        if (following := next(self._entries, None)) and _label(following) == label:
            _blame(found, f"it was added or moved to {place}.")
        _blame(label, f"it was removed or moved. {standing} stands at its {place}.")

    def _compare_with_witness(self, witness: Checkpoint, label: str) -> None:
        self._unwitnessed = self._unwitnessed or label
        listed = self._listed_by(witness, self.tree.size - 1)
        if listed not in ("", label):
            _blame(listed, f"it is not as the earlier {witness} had it. The past was rewritten.")

    def _meet_witnesses(self) -> None:
        while (witness := self._witness) and witness.size == self.tree.size:
            if not witness.is_of(self.tree):
                problem = (
                    f"from here to place {witness.size}, the record is not what the earlier "
                    f"{witness} signed. The past was rewritten."
                )
                _blame(self._unwitnessed, problem)
            self._witness, self._unwitnessed = next(self._earlier, None), ""

    @staticmethod
    def _listed_by(witness: Checkpoint, index: int) -> str:
        labels = witness.labels or []
        return labels[index - witness.size] if witness.size - len(labels) <= index else ""
