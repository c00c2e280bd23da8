"""One table for every authority. Each procedure is a proxy of it, with its own steps."""

from collections.abc import Collection, Iterable, Iterator, Mapping
from datetime import UTC, datetime
from typing import TYPE_CHECKING, Any, ClassVar, Self

import orjson
from django.apps import apps
from django.contrib.postgres.fields import ArrayField
from django.db import connection, models
from django.db.models.functions import Cast
from django.urls import reverse
from django.utils.functional import cached_property
from django_fsm import FSMField

from authorities.history import Blocking, block_in_words, blocking_after, stamp
from authorities.progress import BlockingAsked, Progress, no_progress
from authorities.states import ENDED, HOLDING_TRACK, LIVE, OPEN_REPORT, State
from database.compiled import Compiled, each_of
from database.prepared import update
from network.assets import Span
from network.models import DeskKind, Network, Version
from network.railway import Railway
from people.models import User
from people.roles import Role
from protection.document import PlacementDoc, PlanDoc, SpanDoc, as_placed, placements_of, spans_of
from protection.verdict import Barrier
from protection.verdict.barriers import barriers_of, track_relied_on

if TYPE_CHECKING:
    from authorities.models.track import Alarm, Block
    from authorities.workflow.fields import Field
    from authorities.workflow.orders import Command
    from authorities.workflow.steps import Adapt

# The procedures under which a notice and a report are made. To tell what an authority is, ask its
# `is_notice` or `is_report`, or filter by `of_notices` or `of_reports`.
NOTICE, REPORT = "notice", "npr720"
# The members of a snapshot.
_PLAIN = ("number", "procedure", "version", "panels", "areas", "panel", "area", "traffic")
_NESTED = ("details", "plan_request", "plan", "progress", "blocking")
_TIMES = ("starts", "ends")
_CELL_M = 5000

alarms_on: Compiled["Alarm"] = Compiled(
    lambda pks: apps.get_model("authorities.Alarm").objects.filter(
        authority__in=each_of(pks, "bigint")
    )
)
_blocks_of: Compiled["Block"] = Compiled(
    lambda pk: apps.get_model("authorities.Block").objects.filter(authority_id=pk)
)


class AuthorityQuerySet(models.QuerySet["Authority"]):
    def with_related(self) -> Self:
        related = self.select_related("network", "holder", "network_version__network")
        return related.defer("network_version__sheet")

    def seen_by(self, user: User) -> Self:
        """Everyone on a network may see who is on its track."""
        return self.with_related().filter(network__name__in=list(user.roles))

    def reports(self) -> Self:
        return self.filter(of_reports())

    def without_reports(self) -> Self:
        return self.exclude(of_reports())

    def notices(self) -> Self:
        return self.filter(of_notices())

    def without_notices(self) -> Self:
        return self.exclude(of_notices())

    def snapshots(self) -> Iterator[dict[str, Any]]:
        """Each row's `Authority.snapshot` and its `spells`, without the cost of making models."""
        named = {"holder": "holder__username", "network": "network__name"}
        named["network_version"] = "network_version__number"
        nested = (*_NESTED, "spells")
        names = (*_PLAIN, "state", "starts", "ends", *named)
        columns = [named.get(name, name) for name in names]
        texts = [Cast(name, models.TextField()) for name in nested]
        for row in self.values_list(*columns, *texts):
            found = dict(zip((*names, *nested), row, strict=True))
            found |= {name: orjson.loads(found[name]) for name in nested}
            yield found | {name: found[name].astimezone(UTC).isoformat() for name in _TIMES}


def cells_of(spans: Iterable[Span]) -> list[str]:
    return sorted(
        {
            f"{cell} {span.track}"
            for span in spans
            for cell in range(span.from_m // _CELL_M, span.to_m // _CELL_M + 1)
        }
    )


AuthorityManager = models.Manager.from_queryset(AuthorityQuerySet)


class Authority(models.Model):
    """A TWA or TOA. Reports and operating notices are stored here too, since each also has a plan,
    steps and a record."""

    # Each proxy adds itself, by its `code`. Read it through `procedure_for`.
    PROCEDURES: ClassVar[dict[str, type["Authority"]]] = {}

    # Each procedure sets these.
    code: ClassVar[str]
    title: ClassVar[str]
    prefix: ClassVar[str]
    rulebook: ClassVar[str]
    request_rule: ClassVar[str]
    request_fields: ClassVar[tuple["Field", ...]]
    states: ClassVar[tuple[State, ...]]
    before_placing: ClassVar[tuple[State, ...]] = ()
    # The steps of an ordinary run after the request, in order, each with its rule id.
    main_sequence: ClassVar[Mapping[str, str]] = {}
    adapts: ClassVar[Mapping[str, "Adapt"]] = {}
    # The id of the rule that its protection must face any track vehicle that shares the track.
    facing_rule: ClassVar[str]

    # A procedure sets these only where it differs.
    # The planner's id for it, and the title of its printed form. By default, `code` and `title`.
    planned_as: ClassVar[str]
    form_name: ClassVar[str] = ""
    # Whether its printed form has every section, even those that are still empty.
    prints_every_section: ClassVar[bool] = False
    # A booking holds track: a TWA or, if it is an occupancy, a TOA. A report or notice does not.
    is_booking: ClassVar[bool] = True
    is_occupancy: ClassVar[bool] = False
    is_report: ClassVar[bool] = False
    is_notice: ClassVar[bool] = False
    needs_notice: ClassVar[bool] = False
    # Whether it can be suspended even on a network that has switched suspension off.
    always_allows_suspension: ClassVar[bool] = False
    # Whether its blocking closes the track itself, with or without a signal to block.
    blocks_the_track: ClassVar[bool] = False
    # The rule that its own traffic leaves before it is suspended or handed back.
    leaving_rule: ClassVar[str] = "GEN.32"
    # Whether its Handsignallers work key switches.
    uses_keys: ClassVar[bool] = False
    # Whether points may be disabled or isolated, in place of being clipped.
    may_disable_points: ClassVar[bool] = False
    holder_roles: ClassVar[tuple[Role, ...]] = (Role.PROTECTION_OFFICER,)
    desk_roles: ClassVar[tuple[Role, ...]] = (Role.SIGNALLER,)
    controller_roles: ClassVar[tuple[Role, ...]] = (Role.NETWORK_CONTROLLER,)
    officer_title: ClassVar[str] = "Protection Officer"
    desk_title: ClassVar[str] = "Signaller"
    controller_title: ClassVar[str] = "Network Controller"

    number = models.CharField(max_length=20, unique=True)
    procedure = models.CharField(max_length=20)
    state: str = FSMField(choices=State.choices, default=State.REQUESTED, protected=True)  # type: ignore[assignment,no-untyped-call]
    version = models.PositiveIntegerField(default=1)
    network = models.ForeignKey(Network, models.PROTECT, related_name="authorities")
    network_version = models.ForeignKey(Version, models.PROTECT, related_name="+")
    holder = models.ForeignKey(User, models.PROTECT, related_name="authorities")
    replaces = models.ForeignKey("self", models.PROTECT, null=True, related_name="replacements")
    # Every desk that it affects, then the panel that issues it and the area that authorises it.
    panels = ArrayField(models.CharField(max_length=200), default=list)
    areas = ArrayField(models.CharField(max_length=200), default=list)
    panel = models.CharField(max_length=200)
    area = models.CharField(max_length=200)
    starts = models.DateTimeField()
    ends = models.DateTimeField()
    # The train that a report is about, without case or spaces.
    traffic = models.TextField(default="")
    # The request as it was read: the step's own fields, and those that went to the planner.
    details = models.JSONField()
    plan_request = models.JSONField()
    plan: PlanDoc = models.JSONField()  # type: ignore[assignment]
    progress: Progress = models.JSONField(default=no_progress)  # type: ignore[assignment]
    # History, for the control graph: each state with the time that it began, and each block.
    spells: list[list[str]] = models.JSONField(default=list)  # type: ignore[assignment]
    blocking: list[Blocking] = models.JSONField(default=list)  # type: ignore[assignment]
    ended = models.DateTimeField(null=True)
    # True once it has ended and no step is still owed, so that a desk's query skips old rows.
    is_closed = models.BooleanField(default=False)
    # Roughly where `relied` is, so that a query can find the neighbours. It is empty for a row
    # that has not been saved since the column was added, and such a row may be anywhere.
    relied_cells = ArrayField(models.TextField(), default=list)

    objects = AuthorityManager()

    class Meta:
        verbose_name_plural = "authorities"
        indexes = [
            models.Index(fields=["network", "state"]),
            models.Index(fields=["starts"]),
            models.Index(fields=["network", "ended"]),
            models.Index(fields=["holder", "ended"]),
            models.Index("network", name="not_closed", condition=models.Q(is_closed=False)),
        ]
        constraints = [
            models.UniqueConstraint(
                "replaces", condition=models.Q(state__in=HOLDING_TRACK), name="one_replacement"
            ),
            models.UniqueConstraint(
                "network",
                "traffic",
                condition=models.Q(state__in=OPEN_REPORT) & ~models.Q(traffic=""),
                name="one_open_report_a_train",
            ),
        ]

    def __str__(self) -> str:
        return self.number

    def __init_subclass__(cls, **kwargs: Any) -> None:
        super().__init_subclass__(**kwargs)
        if "code" in vars(cls):
            if taken := cls.PROCEDURES.get(cls.code):
                raise TypeError(f"{taken.__name__} already has the id {cls.code!r}.")
            cls.PROCEDURES[cls.code] = cls
            cls.planned_as = vars(cls).get("planned_as", cls.code)

    def get_absolute_url(self) -> str:
        return reverse("authority", args=[self.number])

    @classmethod
    def from_db(
        cls, db: str | None, field_names: Collection[str], values: Collection[Any], **kwargs: Any
    ) -> Self:
        authority = super().from_db(db, field_names, values, **kwargs)
        authority.__class__ = procedure_for(authority.procedure)  # type: ignore[assignment]
        return authority

    def save_at(self, at: datetime) -> None:
        """Save, and bring `spells`, `blocking` and `is_closed` up to date. Every change uses it."""
        if not self.spells or self.spells[-1][0] != self.state:
            self.spells.append([str(self.state), stamp(at)])
            self.ended = at if self.state in ENDED else None
        if not self._state.adding:
            standing = [(b.track, b.signal, b.panel, b.is_lifted) for b in self.standing_blocks]
            self.blocking = blocking_after(self.blocking, standing, at)
        if self.is_booking and not self.relied_cells:
            self.relied_cells = cells_of(self.relied)
        is_unnoted = self.state == State.FULFILLED and self.progress.get("is_noted") is False
        has_more = is_unnoted or self.is_blocked or "emergency" in self.progress
        self.is_closed = self.state in ENDED and not has_more
        if self._state.adding:
            self.save(force_insert=True)
        else:
            update(self)

    def number_and_save(self, at: datetime) -> None:
        with connection.cursor() as cursor:
            sql = "SELECT nextval(pg_get_serial_sequence(%s, 'id'))"
            cursor.execute(sql, [self._meta.db_table])
            self.pk = cursor.fetchone()[0]
        self.number = f"{self.prefix}-{self.pk:06d}"
        self.save_at(at)

    def check_request(self, command: "Command") -> None:
        """The procedure's own rules for its request step."""

    def opens(self, barrier: Barrier) -> bool:
        """Whether its open movement has opened this barrier of its own."""
        return False

    def endorsement(self) -> str | None:
        """What a desk's step writes on the control diagram, in a procedure that keeps one."""
        return None

    def facts(self) -> list[tuple[str, str]]:
        """What the procedure adds to the authority's page and its printed form."""
        return []

    def withheld_from(self, user: User) -> tuple[str, ...]:
        """The names of the details that are hidden from this person, who must find them unaided."""
        return ()

    def instructions(self) -> list[str]:
        """What people must be told now, above everything else on the page."""
        return []

    @property
    def is_live(self) -> bool:
        return self.state in LIVE

    @property
    def holds_track(self) -> bool:
        return self.is_booking and self.state in HOLDING_TRACK

    @property
    def has_started(self) -> bool:
        """Whether it is working, or will be again once the traffic that is moving has passed."""
        moving = self.progress.get("transit") or self.progress.get("movement")
        is_paused = self.state == State.TRANSIT and moving and moving["was"] == State.WORKING
        return self.state == State.WORKING or bool(is_paused)

    @property
    def is_blocked(self) -> bool:
        """Whether it had blocking on record at its last step. Lifted blocking counts."""
        return any(not one["off"] for one in self.blocking)

    @property
    def blocking_in_words(self) -> list[str]:
        def named(one: Blocking | BlockingAsked) -> str:
            return block_in_words(one["track"], one["signal"], one["panel"])

        standing = (one for one in self.blocking if not one["off"])
        return [f"{'LIFTED at' if one['is_lifted'] else 'On'} {named(one)}" for one in standing] + [
            f"Waiting for {one['panel']} to say that it is {one['change']}: {named(one)}"
            for one in self.progress.get("blocking_asked", [])
        ]

    @property
    def standing_blocks(self) -> list["Block"]:
        return _blocks_of(self.pk)

    @property
    def standing_alarms(self) -> Iterable["Alarm"]:
        """Its alarms. A list page has already fetched them, for all of its rows in one query."""
        listed: list[Alarm] | None = vars(self).get("listed_alarms")
        if listed is None and "alarms" in getattr(self, "_prefetched_objects_cache", ()):
            return self.alarms.all()
        return alarms_on([self.pk]) if listed is None else listed

    @property
    def state_since(self) -> datetime:
        return datetime.fromisoformat(self.spells[-1][1])

    @property
    def moving(self) -> str:
        """The traffic of the movement that is open, if one is."""
        movement = self.progress.get("transit") or self.progress.get("movement")
        return movement["traffic"] if movement and self.state == State.TRANSIT else ""

    @property
    def railway(self) -> Railway:
        return self.network_version.railway

    @property
    def held_docs(self) -> list[SpanDoc]:
        return self.plan["held"]

    @property
    def stretch_docs(self) -> list[SpanDoc]:
        return self.plan["stretches"]

    def take_plan(self, plan: PlanDoc) -> None:
        self.plan = plan
        for derived in ("held", "worksites", "relied", "barriers"):
            vars(self).pop(derived, None)

    @cached_property
    def held(self) -> list[Span]:
        return spans_of(self.held_docs)

    @cached_property
    def barriers(self) -> list[Barrier]:
        """GEN.30: what its plan stops traffic with, as each would be when in place."""
        return barriers_of(self.railway, self.plan) if self.is_booking else []

    @cached_property
    def relied(self) -> list[Span]:
        """GEN.31: its held track, and all the track between its barriers and its people."""
        return (
            track_relied_on(self.railway, self.plan) if self.is_booking else self.held + self.path
        )

    @property
    def path(self) -> list[Span]:
        """GEN.32: the track over which it can give traffic leave to move."""
        return self.held

    @property
    def stretches(self) -> list[Span]:
        """The track that is protected as one. For a TOA with no worksite, its whole limits."""
        return spans_of(self.stretch_docs or self.held_docs)

    @cached_property
    def worksites(self) -> list[Span]:
        return spans_of(self.plan["worksites"]) or self.held

    @property
    def placements(self) -> list[PlacementDoc]:
        return placements_of(self.plan)

    def plan_as_placed(self, opened: Collection[str] = ()) -> PlanDoc:
        seen_km = {id_: placed["km"] for id_, placed in self.progress["placed"].items()}
        return as_placed(self.plan, seen_km, opened)

    @property
    def unplaced(self) -> list[PlacementDoc]:
        return [p for p in self.placements if p["id"] not in self.progress["placed"]]

    @property
    def where(self) -> str:
        return "; ".join(map(str, self.worksites)) or "a place that is not on the map"

    def area_of(self, panel: str) -> str:
        """A later version of the network may have brought the panel in (GEN.40)."""
        known = self.railway.area_of_panel
        return known.get(panel) or self.network.version_in_force().railway.area_of_panel[panel]

    def holder_of_panel(self, panel: str) -> User | None:
        return self.network.desk_holders.get((DeskKind.PANEL, panel))

    def holder_of_area(self, area: str) -> User | None:
        return self.network.desk_holders.get((DeskKind.AREA, area))

    def snapshot(self) -> dict[str, Any]:
        """Its stored state as JSON. An entry keeps the members that changed, for replay."""
        return {
            **{name: getattr(self, name) for name in (*_PLAIN, *_NESTED)},
            **{name: getattr(self, name).astimezone(UTC).isoformat() for name in _TIMES},
            "state": str(self.state),
            "network": self.network.name,
            "network_version": self.network_version.number,
            "holder": self.holder.username,
        }


def procedure_for(code: str) -> type[Authority]:
    if code not in Authority.PROCEDURES:
        raise KeyError(f"No procedure has the id {code!r}: {', '.join(Authority.PROCEDURES)} do.")
    return Authority.PROCEDURES[code]


def of_reports() -> models.Q:
    return models.Q(procedure__in=[c for c, one in Authority.PROCEDURES.items() if one.is_report])


def of_notices() -> models.Q:
    return models.Q(procedure__in=[c for c, one in Authority.PROCEDURES.items() if one.is_notice])


def names_a_report(request: Mapping[str, Any]) -> bool:
    """Whether a request is a report. It is not yet validated, so `procedure` may be anything."""
    reports = [code for code, procedure in Authority.PROCEDURES.items() if procedure.is_report]
    return request.get("procedure") in reports
