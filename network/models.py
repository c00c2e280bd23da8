"""A network, its unchanging versions, and its desks."""

from datetime import date, datetime
from functools import lru_cache
from typing import TypeVar
from zoneinfo import ZoneInfo

from django.db import models
from django.utils.functional import cached_property

from database.compiled import Compiled
from network.railway import Railway
from network.sheet import read_sheet
from people.models import User

_OfANetwork = TypeVar("_OfANetwork", "Desk", "Version")


class Network(models.Model):
    name = models.CharField(max_length=100, unique=True)
    timezone = models.CharField(max_length=60)
    procedures = models.JSONField(default=list)
    allows_suspension = models.BooleanField(default=True)
    confirm_lead_minutes = models.PositiveIntegerField(default=60)
    assurance_minutes = models.PositiveIntegerField(default=15)
    movement_minutes = models.PositiveIntegerField(default=20)
    alarm_minutes = models.PositiveIntegerField(default=2)

    def __str__(self) -> str:
        return self.name

    @property
    def zone(self) -> ZoneInfo:
        return ZoneInfo(self.timezone)

    def day_at(self, moment: datetime) -> date:
        return moment.astimezone(self.zone).date()

    @property
    def chain(self) -> str:
        """The name of the record's chain for this network's entries that belong to no authority."""
        return f"network:{self.name}"

    @cached_property
    def named_desks(self) -> dict[tuple[str, str], "Desk"]:
        """The network's desks, by kind and name."""
        return {(desk.kind, desk.name): desk for desk in self._own(_desks_of(self.pk))}

    @cached_property
    def desk_holders(self) -> dict[tuple[str, str], User | None]:
        return {key: desk.holder for key, desk in self.named_desks.items()}

    def version_in_force(self) -> "Version":
        return self._own(_newest_version_of(self.pk))[0]

    def _own(self, found: list[_OfANetwork]) -> list[_OfANetwork]:
        for one in found:
            one.network = self
        return found


class Version(models.Model):
    network = models.ForeignKey(Network, models.PROTECT, related_name="versions")
    number = models.PositiveIntegerField()
    sheet = models.TextField()
    sha256 = models.CharField(max_length=64)
    imported = models.DateTimeField(auto_now_add=True)

    class Meta:
        constraints = [models.UniqueConstraint("network", "number", name="one_version_a_number")]

    def __str__(self) -> str:
        return f"{self.network} version {self.number}"

    @property
    def railway(self) -> Railway:
        return _railway(self.network.name, self.sha256)


@lru_cache(maxsize=16)
def _railway(name: str, sha256: str) -> Railway:
    sheet = Version.objects.filter(sha256=sha256).values_list("sheet", flat=True)[0]
    return Railway(name, read_sheet(sheet.encode()).assets)


class DeskKind(models.TextChoices):
    PANEL = "panel", "panel"
    AREA = "area", "control area"


class Desk(models.Model):
    network = models.ForeignKey(Network, models.PROTECT, related_name="desks")
    kind = models.CharField(max_length=10, choices=DeskKind)
    name = models.CharField(max_length=200)
    holder = models.ForeignKey(User, models.PROTECT, null=True, blank=True, related_name="desks")
    # Who it has been offered to. The holder keeps it until they accept.
    relief = models.ForeignKey(User, models.PROTECT, null=True, blank=True, related_name="+")
    contact = models.CharField(max_length=200, blank=True)
    version = models.PositiveIntegerField(default=1)

    class Meta:
        constraints = [models.UniqueConstraint("network", "kind", "name", name="one_desk_a_name")]
        ordering = ["name"]

    def __str__(self) -> str:
        return f"{self.get_kind_display()} {self.name}"


_desks_of = Compiled(lambda pk: Desk.objects.filter(network_id=pk).select_related("holder"))
_newest_version_of = Compiled(
    lambda pk: Version.objects.filter(network_id=pk).defer("sheet").order_by("-number")[:1]
)


class SavedMapping(models.Model):
    """How a railway's own asset register is read. `network.register.Mapping` is its shape."""

    network = models.CharField(max_length=100)
    name = models.CharField(max_length=100)
    mapping = models.JSONField()

    class Meta:
        constraints = [models.UniqueConstraint("network", "name", name="one_mapping_a_name")]

    def __str__(self) -> str:
        return self.name


class UploadState(models.TextChoices):
    MAPPING = "mapping", "Waiting for its mapping"
    READING = "reading", "Being read"
    FAILED = "failed", "Has errors"
    READY = "ready", "Waiting for Safeworking"
    APPROVED = "approved", "Approved, and not yet in force"
    IN_FORCE = "in_force", "Put in force"
    DISCARDED = "discarded", "Discarded"


class Upload(models.Model):
    """An uploaded file that may become a network version. Its network may not exist yet."""

    network = models.CharField(max_length=100)
    procedures = models.JSONField()
    timezone = models.CharField(max_length=60)
    by = models.ForeignKey(User, models.PROTECT, related_name="+")
    approver = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")
    file_name = models.CharField(max_length=255)
    uploaded = models.DateTimeField(auto_now_add=True)
    state = models.CharField(max_length=10, choices=UploadState, db_index=True)
    # Emptied once it is in force or discarded.
    file = models.BinaryField()
    sheet = models.TextField(default="")
    mapping = models.JSONField(null=True)
    tries = models.PositiveSmallIntegerField(default=0)
    percent = models.PositiveSmallIntegerField(default=0)
    doing = models.CharField(max_length=100, default="Waiting its turn")
    # The number of the version that its differences were found against, or 0.
    against = models.PositiveIntegerField(default=0)
    review = models.JSONField(default=dict)

    def __str__(self) -> str:
        return f"{self.file_name}, for {self.network}"
