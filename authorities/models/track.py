"""What stands on the railway because of an authority: held track, blocks, restrictions, alarms."""

from typing import Any

from django.contrib.postgres.constraints import ExclusionConstraint
from django.contrib.postgres.fields import IntegerRangeField, RangeOperators
from django.db import models

from authorities.history import block_in_words
from authorities.models.authority import Authority
from network.assets import Span
from network.models import Network
from people.models import User
from protection.document import SpanDoc, spans_of

_SAME_TRACK_OF_ANOTHER = [
    ("network", RangeOperators.EQUAL),
    ("track", RangeOperators.EQUAL),
    ("metres", RangeOperators.OVERLAPS),
    ("lineage", RangeOperators.NOT_EQUAL),
]


class OccupancySlot(models.TextChoices):
    """Any metre of track has room for one TWA and two TOAs, and no more (GEN.11)."""

    TWA = "twa"
    FIRST_TOA = "toa_1"
    SECOND_TOA = "toa_2"


class HeldTrack(models.Model):
    authority = models.ForeignKey(Authority, models.PROTECT, related_name="held_track")
    network = models.ForeignKey(Network, models.PROTECT, related_name="held_track")
    track = models.CharField(max_length=200)
    metres = IntegerRangeField()
    berth = models.CharField(max_length=10, choices=OccupancySlot)
    # The primary key of the first authority in a line of replacements, which all share (GEN.24).
    lineage = models.BigIntegerField()
    is_joint = models.BooleanField(default=False)

    class Meta:
        constraints = [
            ExclusionConstraint(
                name="one_authority_a_berth",
                expressions=[*_SAME_TRACK_OF_ANOTHER, ("berth", RangeOperators.EQUAL)],
            ),
            ExclusionConstraint(
                name="track_is_shared_only_jointly",
                expressions=_SAME_TRACK_OF_ANOTHER,
                condition=models.Q(is_joint=False),
            ),
            models.CheckConstraint(
                name="known_berth", condition=models.Q(berth__in=OccupancySlot.values)
            ),
        ]

    def __str__(self) -> str:
        return str(self.span)

    @property
    def span(self) -> Span:
        # PostgreSQL gives an integer range back with its upper end left out.
        return Span(self.track, self.metres.lower, self.metres.upper - 1)


class Block(models.Model):
    """One authority's need for blocking on one signal (GEN.14).

    With no signal, it is the panel's blocking of the section.
    """

    authority = models.ForeignKey(Authority, models.PROTECT, related_name="blocks")
    track = models.CharField(max_length=200)
    signal = models.CharField(max_length=200)
    panel = models.CharField(max_length=200)
    is_lifted = models.BooleanField(default=False)

    class Meta:
        constraints = [
            models.UniqueConstraint("authority", "track", "signal", "panel", name="one_block")
        ]
        ordering = ["track", "signal"]

    def __str__(self) -> str:
        return block_in_words(*self.key)

    @property
    def key(self) -> tuple[str, str, str]:
        return self.track, self.signal, self.panel


class Restriction(models.Model):
    """A condition left on the track, such as a speed limit. It outlives its authority (GEN.19)."""

    network = models.ForeignKey(Network, models.PROTECT, related_name="restrictions")
    # None for one that a desk entered by itself.
    authority = models.ForeignKey(Authority, models.PROTECT, null=True, related_name="restrictions")
    text = models.TextField()
    stretches: list[SpanDoc] = models.JSONField()  # type: ignore[assignment]
    given = models.DateTimeField()
    lifted = models.DateTimeField(null=True, blank=True)
    # GEN.37. From free text, only a speed or a closure is read.
    speed = models.PositiveSmallIntegerField(null=True)
    is_closure = models.BooleanField(default=False)
    expires = models.DateTimeField(null=True)
    reason = models.TextField(default="")

    class Meta:
        ordering = ["given"]

    def __str__(self) -> str:
        return f"{self.text} ({'; '.join(map(str, self.spans))})"

    def save(self, *args: Any, **kwargs: Any) -> None:
        if self.authority:
            self.network_id = self.authority.network_id
        super().save(*args, **kwargs)

    @property
    def spans(self) -> list[Span]:
        return spans_of(self.stretches)


class PaperClaim(models.Model):
    """A live paper authority whose track was not free, so that it could not be entered (GEN.40)."""

    network = models.ForeignKey(Network, models.PROTECT, related_name="paper_claims")
    paper = models.CharField(max_length=60)
    # Its holder, and how to reach them.
    holder = models.TextField()
    held: list[SpanDoc] = models.JSONField()  # type: ignore[assignment]
    made = models.DateTimeField()
    entered = models.DateTimeField(null=True)

    class Meta:
        ordering = ["pk"]

    def __str__(self) -> str:
        where = "; ".join(map(str, self.spans))
        return f"Paper form {self.paper}, with {self.holder}, is live on {where}."

    @property
    def spans(self) -> list[Span]:
        return spans_of(self.held)


class AlarmKind(models.TextChoices):
    ENDING_SOON = "ending_soon", "Ends within 15 minutes"
    OVERDUE = "overdue", "Overdue"
    CODE_LOCKED = "code_locked", "Release code locked"
    PLAN_DIFFERS = "plan_differs", "The network has changed"
    MOVEMENT_OPEN = "movement_open", "Movement open too long"
    EXPOSED = "exposed", "Not protected"
    PAPER_CLASH = "paper_clash", "A paper authority is on this track"

    @property
    def is_urgent(self) -> bool:
        return self not in (AlarmKind.ENDING_SOON, AlarmKind.PLAN_DIFFERS)


class Alarm(models.Model):
    """A stored alarm on an authority, of a kind that no step raises.

    Other alarms, such as an emergency, are worked out from the authority's `progress`.
    """

    authority = models.ForeignKey(Authority, models.PROTECT, related_name="alarms")
    kind = models.CharField(max_length=20, choices=AlarmKind)
    raised = models.DateTimeField()
    # The numbers of the paper forms that clash with it.
    papers = models.JSONField(default=list)

    class Meta:
        constraints = [models.UniqueConstraint("authority", "kind", name="one_alarm_of_a_kind")]

    def __str__(self) -> str:
        return f"{self.authority}: {self.get_kind_display()}"


class UsedSpareCode(models.Model):
    """A person's spare code that has been read out, and where it is still good (GEN.38)."""

    user = models.ForeignKey(User, models.PROTECT, related_name="+")
    serial = models.PositiveIntegerField()
    authority = models.ForeignKey(Authority, models.PROTECT, related_name="+")
    code_serial = models.PositiveIntegerField()

    class Meta:
        constraints = [models.UniqueConstraint("user", "serial", name="one_use_of_a_spare_code")]

    def __str__(self) -> str:
        return f"Spare code {self.serial} of {self.user}"


class WrongCode(models.Model):
    """One wrong guess at a release code (GEN.9).

    It has its own table because a refusal leaves the authority's row as it was.
    """

    authority = models.ForeignKey(Authority, models.PROTECT, related_name="wrong_codes")
    at = models.DateTimeField()

    def __str__(self) -> str:
        return f"Wrong code for {self.authority}"
