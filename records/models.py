"""The permanent record. The database itself refuses to change or remove an entry."""

from datetime import UTC
from typing import Any

from django.db import models

from records.chain import FORMAT, GENESIS
from records.checkpoints import Checkpoint


class Outcome(models.TextChoices):
    ACCEPTED = "accepted"
    REFUSED = "refused"


class JSONText(models.JSONField):
    """A JSONField stored as `json` (text) and not `jsonb`, whose output made exports slow.

    It cannot be compared in SQL, so filter on it in Python.
    """

    def db_type(self, connection: Any) -> str:
        return "json"

    def from_db_value(self, value: Any, expression: Any, connection: Any) -> Any:
        # psycopg has already parsed the JSON.
        return value


class Chain(models.Model):
    """The head of a hash chain: one for each authority, and one for each network.

    Appending locks this row, which puts the chain's entries in order.
    """

    name = models.CharField(max_length=120, primary_key=True)
    length = models.PositiveIntegerField(default=0)
    head = models.CharField(max_length=64, default=GENESIS)

    def __str__(self) -> str:
        return self.name


class Entry(models.Model):
    """One step, refusal or other event, linked by hash to the one before it in its chain."""

    format = models.PositiveSmallIntegerField(default=FORMAT)
    chain = models.CharField(max_length=120)
    sequence = models.PositiveIntegerField()
    at = models.DateTimeField()
    command = models.CharField(max_length=60)
    actor = models.CharField(max_length=60, blank=True)
    outcome = models.CharField(max_length=10, choices=Outcome)
    detail = JSONText()
    previous = models.CharField(max_length=64)
    hash = models.CharField(max_length=64)

    class Meta:
        constraints = [models.UniqueConstraint("chain", "sequence", name="one_entry_in_a_place")]
        indexes = [models.Index(fields=["at"], name="entries_by_time")]
        verbose_name_plural = "entries"

    def __str__(self) -> str:
        return f"{self.chain} entry {self.sequence}"

    @property
    def document(self) -> dict[str, Any]:
        """The entry as JSON: every member that is hashed, and the hash itself."""
        return {
            "format": self.format,
            "chain": self.chain,
            "sequence": self.sequence,
            "at": self.at.astimezone(UTC).isoformat(timespec="microseconds"),
            "command": self.command,
            "actor": self.actor,
            "outcome": self.outcome,
            "detail": self.detail,
            "previous": self.previous,
            "hash": self.hash,
        }


class Listing(models.Model):
    """A reference to an entry, with a copy of its identity so that a deleted one can be named."""

    entry_id = models.BigIntegerField()
    chain = models.CharField(max_length=120)
    sequence = models.PositiveIntegerField()
    hash = models.CharField(max_length=64)

    class Meta:
        abstract = True

    def __str__(self) -> str:
        return f"{self.chain} entry {self.sequence}"


class Unsealed(Listing):
    """The sealer's queue. A row commits with its entry, so the sealer cannot miss a late one."""


class Leaf(Listing):
    """A sealed entry's place in the Merkle tree."""

    index = models.BigIntegerField(primary_key=True)
    # The hash of each subtree that ends here, from height 0 up.
    nodes = models.BinaryField()

    class Meta:
        constraints = [models.UniqueConstraint("entry_id", name="sealed_once")]
        verbose_name_plural = "leaves"


class Seal(models.Model):
    """One signed checkpoint."""

    number = models.BigIntegerField(primary_key=True)
    document = models.JSONField()
    is_key_change = models.BooleanField(default=False)

    class Meta:
        indexes = [
            models.Index("number", name="key_changes", condition=models.Q(is_key_change=True))
        ]

    def __str__(self) -> str:
        return f"Checkpoint {self.number}"

    @property
    def checkpoint(self) -> Checkpoint:
        return Checkpoint.read(self.document, str(self))


class Witness(models.Model):
    """A folder or webhook that checkpoints are sent to, and the last one that it was sent."""

    # A digest, since a webhook's address may be a secret.
    place = models.CharField(max_length=64, primary_key=True)
    kind = models.CharField(max_length=10)
    number = models.BigIntegerField(default=0)
    sent = models.DateTimeField(null=True)
    trouble = models.TextField(default="")

    def __str__(self) -> str:
        return self.kind


class Inspection(models.Model):
    """One nightly run of the verifier."""

    at = models.DateTimeField(db_index=True)
    entries = models.BigIntegerField()
    fault = models.TextField(default="")

    def __str__(self) -> str:
        return self.fault or f"{self.entries} entries verified"
