"""Idempotency keys, the worker's outbox, and the worker's heartbeat."""

from django.db import models

from authorities.models.authority import Authority
from people.models import User


class IdempotencyKey(models.Model):
    """The first answer given under an idempotency key."""

    user = models.ForeignKey(User, models.PROTECT, related_name="+")
    key = models.CharField(max_length=255)
    fingerprint = models.CharField(max_length=64)
    status = models.PositiveSmallIntegerField()
    # Stored as text and not as JSON, so that a repeated request gets an identical document.
    body = models.TextField()

    class Meta:
        db_table = "authorities_answer"
        constraints = [models.UniqueConstraint("user", "key", name="one_answer_a_key")]

    def __str__(self) -> str:
        return self.key


class Outbox(models.Model):
    """Asks the worker to look at an authority: at once after a step, and again at a deadline."""

    authority = models.ForeignKey(Authority, models.PROTECT, related_name="outbox")
    due = models.DateTimeField(db_index=True)

    def __str__(self) -> str:
        return f"{self.authority} at {self.due}"


class WorkerHeartbeat(models.Model):
    """One row: when the worker last looked for alarms that are due."""

    at = models.DateTimeField()

    class Meta:
        db_table = "authorities_pulse"

    def __str__(self) -> str:
        return f"Swept at {self.at}"
