"""People at a worksite who have no account: Handsignallers at their posts, and workers."""

from django.db import models

from authorities.models.authority import Authority


class Post(models.Model):
    """A Handsignaller's post.

    It has its own table so that acknowledging a card does not raise the authority's version, which
    would make the officer's open form stale.
    """

    authority = models.ForeignKey(Authority, models.PROTECT, related_name="posts")
    placement = models.CharField(max_length=20)
    # Goes up when the officer withdraws the link.
    serial = models.PositiveIntegerField(default=0)
    # The fingerprint of the instruction last acknowledged, who acknowledged it, and when.
    instruction = models.CharField(max_length=16, blank=True)
    name = models.CharField(max_length=100, blank=True)
    acknowledged = models.DateTimeField(null=True)

    class Meta:
        constraints = [models.UniqueConstraint("authority", "placement", name="one_post")]

    def __str__(self) -> str:
        return f"{self.placement} of {self.authority}"


class SignOnRequest(models.Model):
    """A worker who has asked, on their own phone, to be signed on or off."""

    authority = models.ForeignKey(Authority, models.PROTECT, related_name="workers_asking")
    name = models.CharField(max_length=100)
    spoken_name = models.TextField()
    is_leaving = models.BooleanField()
    track = models.CharField(max_length=200, blank=True)
    km = models.CharField(max_length=20, blank=True)
    at = models.DateTimeField()

    class Meta:
        db_table = "authorities_workerasking"
        ordering = ["at"]
        constraints = [models.UniqueConstraint("authority", "spoken_name", name="one_asking")]

    def __str__(self) -> str:
        return self.name
