"""The permanent record. The database itself refuses to change or remove an entry."""

from datetime import UTC
from typing import Any

from django.db import models

from records.chain import FORMAT, GENESIS


class Outcome(models.TextChoices):
    ACCEPTED = "accepted"
    REFUSED = "refused"


class Chain(models.Model):
    """One for each authority, and one for each network. Its row lock orders its entries."""

    name = models.CharField(max_length=120, primary_key=True)
    length = models.PositiveIntegerField(default=0)
    head = models.CharField(max_length=64, default=GENESIS)

    def __str__(self) -> str:
        return self.name


class Entry(models.Model):
    format = models.PositiveSmallIntegerField(default=FORMAT)
    chain = models.CharField(max_length=120)
    sequence = models.PositiveIntegerField()
    at = models.DateTimeField()
    command = models.CharField(max_length=60)
    actor = models.CharField(max_length=60, blank=True)
    outcome = models.CharField(max_length=10, choices=Outcome)
    detail = models.JSONField()
    previous = models.CharField(max_length=64)
    hash = models.CharField(max_length=64)

    class Meta:
        constraints = [models.UniqueConstraint("chain", "sequence", name="one_entry_in_a_place")]
        verbose_name_plural = "entries"

    def __str__(self) -> str:
        return f"{self.chain} entry {self.sequence}"

    @property
    def document(self) -> dict[str, Any]:
        """Exactly what is hashed, and the hash."""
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
