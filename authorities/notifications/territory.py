"""What a person watches on a network: their desks' track, or all of it if they hold none."""

from dataclasses import dataclass
from datetime import datetime

from django.db.models import Q, QuerySet
from django.db.models.expressions import RawSQL
from django.utils.functional import cached_property

from authorities.models import Authority
from authorities.models.authority import AuthorityQuerySet, of_reports
from authorities.notifications import topics
from authorities.states import State
from database.compiled import Compiled
from network.models import DeskKind, Network
from network.railway import Railway
from people.models import User
from protection.mimic.windows import Window, territory

RECENT = 6


def unfinished(now: datetime | RawSQL) -> Q:
    """A filter for authorities that are live, or have ended with something still to be done."""
    return Q(is_closed=False) & ~Q(state__in=(State.DRAFTED, State.APPROVED), ends__lte=now)


def _at_desks(panels: object, areas: object) -> Q:
    return Q(panels__overlap=panels) | Q(areas__overlap=areas) | of_reports()


def _ended(*wanted: Q, **more: RawSQL | int) -> QuerySet[Authority]:
    ended = Authority.objects.filter(*wanted, ended__isnull=False, **more).order_by("-ended")
    return ended.only("number", "procedure", "state", "details", "network")[:RECENT]


_ended_at = Compiled(
    lambda network, panels, areas: _ended(_at_desks(panels, areas), network_id=network)
)
ended_with = Compiled(lambda network, holder: _ended(network_id=network, holder_id=holder))


@dataclass(frozen=True)
class Territory:
    user: User
    network: Network

    @cached_property
    def desks(self) -> list[tuple[str, str]]:
        return [desk for desk, holder in self.network.desk_holders.items() if holder == self.user]

    @cached_property
    def railway(self) -> Railway:
        return self.network.version_in_force().railway

    def _named(self, kind: DeskKind) -> list[str]:
        return [name for own, name in self.desks if own == kind]

    @property
    def windows(self) -> list[Window]:
        areas = self._named(DeskKind.AREA)
        panels = [panel for panel, area in self.railway.area_of_panel.items() if area in areas]
        return territory(self.railway, {*panels, *self._named(DeskKind.PANEL)})

    @property
    def authorities(self) -> AuthorityQuerySet:
        """The authorities that affect the person's desks, and every report. With no desk, all."""
        found = self.network.authorities.with_related()
        desks = _at_desks(self._named(DeskKind.PANEL), self._named(DeskKind.AREA))
        return found.filter(desks) if self.desks else found

    def covers(self, authority: Authority) -> bool:
        """Whether `authorities` would include this one. It makes no query for the authority."""
        is_anyones = not self.desks or authority.is_report
        return is_anyones or any(desk in self.desks for desk in topics.desks_of(authority))

    def ended_lately(self) -> list[Authority]:
        if not self.desks:
            return list(_ended(network_id=self.network.pk))
        return _ended_at(self.network.pk, *map(self._named, (DeskKind.PANEL, DeskKind.AREA)))

    def topics(self, windows: list[Window]) -> list[str]:
        """The topics to listen for while showing `windows`, which may reach other desks' track."""
        seen = {(DeskKind.PANEL.value, panel) for window in windows for panel in window.panels}
        desks = seen | set(self.desks)
        if not self.desks or len(desks) > topics.MOST_CELLS:
            return [topics.every_step_on(self.network)]
        own = [topics.of_desk(self.network, *desk) for desk in sorted(desks)]
        return [*own, topics.every_desk_on(self.network)]
