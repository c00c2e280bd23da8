"""The record's search index, and the files exported from the record. None of it is evidence."""

from pathlib import Path

from django.conf import settings
from django.contrib.postgres.fields import ArrayField
from django.contrib.postgres.indexes import GinIndex
from django.db import models
from django.urls import reverse

from network.models import Network
from people.models import User


class SearchEntry(models.Model):
    """The search index's row for one sealed entry, with every term that finds it."""

    leaf = models.BigIntegerField(primary_key=True)
    network = models.CharField(max_length=100)
    chain = models.CharField(max_length=120, db_collation="C", db_index=True)
    at = models.DateTimeField()
    terms = ArrayField(models.TextField(db_collation="C"))
    # Set only on the entry that hands back an authority which was issued.
    minutes_asked = models.IntegerField(null=True)
    minutes_used = models.IntegerField(null=True)

    class Meta:
        db_table = "authorities_trace"
        verbose_name_plural = "search entries"
        indexes = [
            models.Index(fields=["network", "at", "leaf"], name="traces_by_time"),
            GinIndex(fields=["terms"], name="traces_by_term", gin_pending_list_limit=256),
        ]

    def __str__(self) -> str:
        return f"Leaf {self.leaf}"


class SearchSpan(models.Model):
    """Track that an authority has held, or asked for."""

    chain = models.CharField(max_length=120, db_collation="C", db_index=True)
    track = models.CharField(max_length=200)
    from_m = models.IntegerField()
    to_m = models.IntegerField()

    class Meta:
        db_table = "authorities_ground"
        indexes = [models.Index(fields=["track", "from_m"], name="ground_along_a_track")]

    def __str__(self) -> str:
        return f"{self.chain} on {self.track}"


class ExportKind(models.TextChoices):
    CSV = "entries.csv", "Entries as CSV"
    XLSX = "entries.xlsx", "Entries as XLSX"
    PACK = "evidence.zip", "Evidence pack"
    LIVE = "live-authorities.pdf", "Live authorities"
    SHIFT_LOG = "shift-log.pdf", "Shift log"


class Export(models.Model):
    """A file that the worker makes for one person."""

    by = models.ForeignKey(User, models.PROTECT, related_name="extracts")
    network = models.ForeignKey(Network, models.PROTECT, related_name="+")
    kind = models.CharField(max_length=30, choices=ExportKind)
    asked = models.JSONField()
    # The home page's URL as that person reached it, for QR codes.
    site = models.TextField()
    ordered = models.DateTimeField()
    finished = models.DateTimeField(null=True)
    tries = models.PositiveSmallIntegerField(default=0)
    done = models.PositiveIntegerField(default=0)
    total = models.PositiveIntegerField(default=0)
    trouble = models.TextField(default="")

    class Meta:
        db_table = "authorities_extract"

    def __str__(self) -> str:
        return f"{self.get_kind_display()} {self.pk}"

    def get_absolute_url(self) -> str:
        return reverse("extract", args=[self.pk])

    @property
    def path(self) -> Path:
        return Path(settings.EXTRACTS) / f"{self.pk}-{self.kind}"

    @property
    def topic(self) -> str:
        return f"extract-{self.pk}"
