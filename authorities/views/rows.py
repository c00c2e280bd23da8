"""An authority as a list shows it to one person."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from datetime import datetime

from django.template.loader import render_to_string
from django.utils import timezone
from django.utils.functional import cached_property

from authorities.models import Authority
from authorities.models.authority import alarms_on
from authorities.notifications.territory import unfinished
from authorities.presenters.alerts import Alert, alarms_of, clashes_of
from authorities.presenters.verdicts import Headline, headline_of
from authorities.queries.live_cache import remembered, use_cache
from authorities.rules.holding import earliest_confirmation
from authorities.states import LIVE, State
from authorities.views.headlines import waiting_in_words
from authorities.workflow.actions import Action, first_due, offers_to
from database.compiled import Compiled
from network.models import Network
from people.models import User

# The queue's order. In these states a person or a train is waiting, so they precede paperwork.
_URGENCY = (State.REPORTED, State.TRANSIT, State.HANDED_BACK, State.SUSPENDED, State.PROTECTED)


@dataclass(frozen=True)
class Row:
    user: User
    authority: Authority
    address: str

    @cached_property
    def alerts(self) -> list[Alert]:
        return [*alarms_of(self.authority), *clashes_of(self.authority)]

    @cached_property
    def due(self) -> Action | None:
        return first_due(offers_to(self.user, self.authority, only_due=True))

    @property
    def not_before(self) -> datetime | None:
        """When a request can first be confirmed, if that is yet to come (GEN.10).

        The desk can already decline it.
        """
        earliest = earliest_confirmation(self.authority)
        is_early = self.authority.state == State.REQUESTED and timezone.now() < earliest
        return earliest if is_early else None

    @cached_property
    def headline(self) -> Headline:
        return headline_of(self.authority, self.user, self.alerts)

    @cached_property
    def waiting(self) -> list[str]:
        return waiting_in_words(self.authority)

    @property
    def cells(self) -> str:
        """The row's HTML, cached: a desk may have 200 rows, and few change between fetches."""
        authority = self.authority
        key = (self.address, authority.network.timezone, *self.waiting)
        return remembered(authority, key, lambda: render_to_string("desk/row.html", {"row": self}))

    @property
    def is_urgent(self) -> bool:
        return any(alert.is_urgent for alert in self.alerts)

    @property
    def urgency(self) -> tuple[object, ...]:
        """The queue's sort key.

        Of two equally urgent rows, the one that has waited longer leads.
        """
        authority = self.authority
        state, is_request = authority.state, authority.state == State.REQUESTED
        rank = _URGENCY.index(state) if state in _URGENCY else len(_URGENCY) + is_request
        since = authority.starts if is_request else authority.state_since
        return (not self.is_urgent, not authority.is_live, rank, since)


_not_live = Compiled(
    lambda network, now: (
        Authority.objects.with_related()
        .filter(unfinished(now), network_id=network)
        .exclude(state__in=LIVE)
    )
)


def listed(network: Network, is_wanted: Callable[[Authority], bool]) -> list[Authority]:
    """The unfinished authorities that `is_wanted` accepts.

    All that a row reads is fetched with them, so that the number of queries does not grow with the
    list. `is_wanted` may read only an authority's own columns.
    """
    # The live ones first, so that one which ends between the two readings is not lost.
    found = {one.pk: one for one in use_cache(network).where(is_wanted)}
    found |= {one.pk: one for one in _not_live(network.pk, timezone.now()) if is_wanted(one)}
    for authority in found.values():
        # Share this `Network` instance, which has already cached its desks and live authorities.
        authority.network = network
        vars(authority)["listed_alarms"] = []
    for alarm in alarms_on(list(found)) if found else []:
        vars(found[alarm.authority_id])["listed_alarms"].append(alarm)
    return sorted(found.values(), key=lambda one: (one.starts, one.pk))


def alerts_in(rows: Iterable[Row]) -> list[Alert]:
    alerts = {(a.kind, a.number, a.message): a for row in rows for a in row.alerts}
    return sorted(alerts.values(), key=lambda alert: not alert.is_urgent)
