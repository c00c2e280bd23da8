"""One table for every authority. Each procedure is a proxy of it, with its own steps."""

from collections.abc import Collection
from datetime import UTC
from typing import TYPE_CHECKING, Any, ClassVar, Self

from django.db import models
from django.urls import reverse
from django_fsm import FSMField

from authorities.progress import Progress, no_progress
from authorities.states import LIVE, State
from network.assets import Span
from network.models import DeskKind, Network, Version
from network.railway import Railway
from people.models import User
from protection.document import PlacementDoc, PlanDoc, placements_of, spans_of

if TYPE_CHECKING:
    from authorities.fields import Field
    from authorities.orders import Command


class AuthorityQuerySet(models.QuerySet["Authority"]):
    def whole(self) -> Self:
        related = self.select_related("network", "holder", "network_version__network")
        return related.defer("network_version__sheet")

    def seen_by(self, user: User) -> Self:
        """Everyone on a network may see who is on its track."""
        return self.whole().filter(network__name__in=list(user.roles))


class Authority(models.Model):
    PROCEDURES: ClassVar[dict[str, type["Authority"]]] = {}

    # Each procedure says these.
    code: ClassVar[str]
    title: ClassVar[str]
    prefix: ClassVar[str]
    rulebook: ClassVar[str]
    request_rule: ClassVar[str]
    request_fields: ClassVar[tuple["Field", ...]]

    number = models.CharField(max_length=20, unique=True)
    procedure = models.CharField(max_length=20)
    state: str = FSMField(choices=State.choices, default=State.REQUESTED, protected=True)  # type: ignore[assignment,no-untyped-call]
    version = models.PositiveIntegerField(default=1)
    network = models.ForeignKey(Network, models.PROTECT, related_name="authorities")
    network_version = models.ForeignKey(Version, models.PROTECT, related_name="+")
    holder = models.ForeignKey(User, models.PROTECT, related_name="authorities")
    panel = models.CharField(max_length=200)
    area = models.CharField(max_length=200)
    starts = models.DateTimeField()
    ends = models.DateTimeField()
    # The request as it was read: the step's own fields, and those that went to the planner.
    details = models.JSONField()
    plan_request = models.JSONField()
    plan: PlanDoc = models.JSONField()  # type: ignore[assignment]
    progress: Progress = models.JSONField(default=no_progress)  # type: ignore[assignment]

    objects = AuthorityQuerySet.as_manager()

    class Meta:
        verbose_name_plural = "authorities"
        indexes = [models.Index(fields=["network", "state"]), models.Index(fields=["starts"])]

    def __str__(self) -> str:
        return self.number

    def __init_subclass__(cls, **kwargs: Any) -> None:
        super().__init_subclass__(**kwargs)
        if "code" in vars(cls):
            cls.PROCEDURES[cls.code] = cls

    def get_absolute_url(self) -> str:
        return reverse("authority", args=[self.number])

    @classmethod
    def from_db(
        cls, db: str | None, field_names: Collection[str], values: Collection[Any], **kwargs: Any
    ) -> Self:
        authority = super().from_db(db, field_names, values, **kwargs)
        authority.__class__ = cls.PROCEDURES[authority.procedure]  # type: ignore[assignment]
        return authority

    def check_request(self, command: "Command") -> None:
        """The procedure's own rules for its request step."""
        raise NotImplementedError

    @property
    def is_live(self) -> bool:
        return self.state in LIVE

    @property
    def railway(self) -> Railway:
        return self.network_version.railway

    @property
    def stretches(self) -> list[Span]:
        return spans_of(self.plan["stretches"])

    @property
    def worksites(self) -> list[Span]:
        return spans_of(self.plan["worksites"])

    @property
    def held(self) -> list[Span]:
        return spans_of(self.plan["held"])

    @property
    def placements(self) -> list[PlacementDoc]:
        return placements_of(self.plan)

    @property
    def unplaced(self) -> list[PlacementDoc]:
        return [p for p in self.placements if p["id"] not in self.progress["placed"]]

    @property
    def where(self) -> str:
        return "; ".join(map(str, self.worksites))

    @property
    def signaller(self) -> User | None:
        return self.network.desk_holders.get((DeskKind.PANEL, self.panel))

    @property
    def controller(self) -> User | None:
        return self.network.desk_holders.get((DeskKind.AREA, self.area))

    def snapshot(self) -> dict[str, Any]:
        """Each accepted entry keeps the members that it changed, so the record can be replayed."""
        return {
            "number": self.number,
            "procedure": self.procedure,
            "state": str(self.state),
            "version": self.version,
            "network": self.network.name,
            "network_version": self.network_version.number,
            "holder": self.holder.username,
            "panel": self.panel,
            "area": self.area,
            "starts": self.starts.astimezone(UTC).isoformat(),
            "ends": self.ends.astimezone(UTC).isoformat(),
            "details": self.details,
            "plan_request": self.plan_request,
            "plan": self.plan,
            "progress": self.progress,
        }
