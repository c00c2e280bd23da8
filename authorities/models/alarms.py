"""How people are called to a screen: an alarm at a desk, and a push to a device."""

from django.db import models

from authorities.models.authority import Authority
from network.models import Network
from people.models import User

# In place of a desk's kind, for an alarm that no desk is left to hear.
SUPERVISORS = "supervisors"


class DeskAlarm(models.Model):
    """One alarm at one desk. It outlasts its cause, until the desk's holder acknowledges it."""

    network = models.ForeignKey(Network, models.PROTECT, related_name="soundings")
    authority = models.ForeignKey(Authority, models.PROTECT, null=True, related_name="soundings")
    kind = models.CharField(max_length=30)
    rule = models.CharField(max_length=20, blank=True)
    title = models.CharField(max_length=100)
    message = models.TextField()
    raised = models.DateTimeField()
    desk_kind = models.CharField(max_length=20)
    desk = models.CharField(max_length=200, blank=True)
    # For an escalated alarm, the desk that did not answer.
    ignored_at = models.CharField(max_length=220, blank=True)
    goes_up = models.DateTimeField(null=True)
    acknowledged = models.DateTimeField(null=True)
    by = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")

    class Meta:
        db_table = "authorities_sounding"
        ordering = ["raised", "pk"]
        indexes = [
            models.Index("network", name="still_sounding", condition=models.Q(acknowledged=None))
        ]

    def __str__(self) -> str:
        return f"{self.title}: {self.message}"


class PushNotification(models.Model):
    """A web push about what an authority needs from one person.

    It is stored so that it is sent only once.
    """

    user = models.ForeignKey(User, models.PROTECT, related_name="+")
    authority = models.ForeignKey(Authority, models.PROTECT, related_name="nudges")
    text = models.TextField()
    # When to send it, or to try again. None once there is nothing more to send.
    due = models.DateTimeField(null=True, db_index=True)
    tries = models.PositiveSmallIntegerField(default=0)

    class Meta:
        db_table = "authorities_nudge"
        constraints = [models.UniqueConstraint("user", "authority", name="one_nudge")]

    def __str__(self) -> str:
        return f"{self.authority}: {self.text}"
