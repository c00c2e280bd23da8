"""What other systems are sent, and what they send."""

from urllib.parse import urlsplit

from django.db import models

from network.models import Network


class Webhook(models.Model):
    network = models.ForeignKey(Network, models.PROTECT, related_name="webhooks")
    address = models.CharField(max_length=2000)
    # The signing secret is derived from this salt and SECRET_KEY.
    salt = models.CharField(max_length=32)
    is_active = models.BooleanField(default=True)

    def __str__(self) -> str:
        """Show only the host, because the rest of the address may be a secret."""
        return f"Webhook {self.pk}, to {urlsplit(self.address).netloc}"


class RetriedMessage(models.Model):
    made = models.DateTimeField(db_index=True)
    # When to try next. None once it is sent, or given up.
    due = models.DateTimeField(null=True, db_index=True)
    sent = models.DateTimeField(null=True)
    # The time and the answer of each try.
    log = models.JSONField(default=list)

    class Meta:
        abstract = True


class WebhookDelivery(RetriedMessage):
    """One event to send to one webhook. It is written in the transaction of the step it reports."""

    webhook = models.ForeignKey(Webhook, models.PROTECT, related_name="deliveries")
    event = models.JSONField()

    class Meta:
        db_table = "authorities_delivery"
        verbose_name_plural = "webhook deliveries"

    def __str__(self) -> str:
        return f"Delivery {self.pk}"


class Email(RetriedMessage):
    to = models.EmailField()
    # What it is about, so that nobody is told the same thing twice.
    about = models.CharField(max_length=100)
    subject = models.TextField()
    text = models.TextField()

    class Meta:
        db_table = "authorities_letter"
        constraints = [models.UniqueConstraint("to", "about", name="one_letter")]

    def __str__(self) -> str:
        return self.subject


class Position(models.Model):
    """Where a train describer last put a train. It is advice, and no rule reads it."""

    network = models.ForeignKey(Network, models.PROTECT, related_name="positions")
    # The train's number, without case or spaces.
    key = models.CharField(max_length=200)
    train = models.CharField(max_length=40)
    # Empty once the train has left the network.
    track = models.CharField(max_length=200, blank=True)
    m = models.IntegerField()
    at = models.DateTimeField()

    class Meta:
        constraints = [models.UniqueConstraint("network", "key", name="one_position_a_train")]

    def __str__(self) -> str:
        return self.train
