"""An authority as a list shows it to one person."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

from django.db.models import QuerySet

from authorities.alerts import Alert, alarms_of, clashes_of
from authorities.models import Authority
from authorities.offers import Offer, first_due, offers_to
from authorities.pages.headlines import Headline, headline_of, waiting_in_words
from authorities.states import State
from people.models import User

# Someone is waiting at the track, or a train is: those come before paperwork.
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
    def due(self) -> Offer | None:
        return first_due(offers_to(self.user, self.authority, only_due=True))

    @cached_property
    def headline(self) -> Headline:
        return headline_of(self.authority, self.user, self.alerts)

    @cached_property
    def waiting(self) -> list[str]:
        return waiting_in_words(self.authority)

    @property
    def is_urgent(self) -> bool:
        return any(alert.is_urgent for alert in self.alerts)

    @property
    def urgency(self) -> tuple[object, ...]:
        """Of two alike, the one that has waited longer comes first."""
        authority = self.authority
        state, is_request = authority.state, authority.state == State.REQUESTED
        rank = _URGENCY.index(state) if state in _URGENCY else len(_URGENCY) + is_request
        since = authority.starts if is_request else authority.state_since
        return (not self.is_urgent, not authority.is_live, rank, since)


def listed(found: QuerySet[Authority]) -> list[Authority]:
    """With all that a row reads, so that a list's queries do not grow with it."""
    # Without the join, those from `network.authorities` get that very instance of the network,
    # and with it the desks and neighbours that it has already read.
    found = found.select_related(None).select_related("holder", "network_version")
    found = found.prefetch_related("network", "alarms", "restrictions", "blocks")
    authorities = list(found.defer("network_version__sheet").order_by("starts", "pk"))
    for authority in authorities:
        authority.network_version.network = authority.network
    return authorities


def alerts_in(rows: Iterable[Row]) -> list[Alert]:
    alerts = {(a.kind, a.number, a.message): a for row in rows for a in row.alerts}
    return sorted(alerts.values(), key=lambda alert: not alert.is_urgent)
