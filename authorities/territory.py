"""What a person watches on a network: their desks' track, or all of it if they hold none."""

from dataclasses import dataclass
from functools import cached_property

from django.db.models import Exists, OuterRef, Q, QuerySet
from django.utils import timezone

from authorities import topics
from authorities.models import REPORT, Authority, Block
from authorities.states import LIVE, State
from network.models import DeskKind, Network
from network.railway import Railway
from people.models import User
from protection.mimic.windows import Window, territory


def unfinished() -> Q:
    """Live, or ended with something still to be done about it."""
    return (
        Q(state__in=LIVE)
        | Q(state__in=(State.DRAFTED, State.APPROVED), ends__gt=timezone.now())
        | Q(state=State.FULFILLED, progress__is_noted=False)
        | Q(progress__has_key="emergency")
        | Q(Exists(Block.objects.filter(authority=OuterRef("pk"))))
    )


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
    def authorities(self) -> QuerySet[Authority]:
        """A report is everybody's business."""
        found = self.network.authorities.whole()
        if not self.desks:
            return found
        return found.filter(
            Q(panels__overlap=self._named(DeskKind.PANEL))
            | Q(areas__overlap=self._named(DeskKind.AREA))
            | Q(procedure=REPORT)
        )

    def topics(self, windows: list[Window]) -> list[str]:
        """`windows` may reach onto other desks' track."""
        seen = {(DeskKind.PANEL.value, panel) for window in windows for panel in window.panels}
        desks = seen | set(self.desks)
        if not self.desks or len(desks) > topics.MOST_CELLS:
            return [topics.every_step_on(self.network)]
        own = [topics.of_desk(self.network, *desk) for desk in sorted(desks)]
        return [*own, topics.every_desk_on(self.network)]
