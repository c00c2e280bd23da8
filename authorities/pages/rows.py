"""An authority as a list shows it to one person."""

from collections.abc import Iterable
from dataclasses import dataclass

from django.db.models import Prefetch, QuerySet, prefetch_related_objects
from django.utils.functional import cached_property

from authorities.alerts import Alert, alarms_of, clashes_of
from authorities.models import Authority
from authorities.neighbours import live_on
from authorities.offers import Offer, first_due, offers_to
from authorities.pages.headlines import Headline, headline_of, waiting_in_words
from authorities.states import State
from network.models import Network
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


def listed(network: Network, found: QuerySet[Authority]) -> list[Authority]:
    """With all that a row reads, so that a list's queries do not grow with it."""
    wanted = set(found.values_list("pk", flat=True))
    authorities = live_on(network).where(lambda one: one.pk in wanted)
    if rest := wanted - {one.pk for one in authorities}:
        authorities += Authority.objects.whole().filter(pk__in=rest)
    for authority in authorities:
        # That very instance, with the desks and neighbours that it has already read.
        authority.network = network
    prefetch_related_objects(authorities, Prefetch("alarms", to_attr="listed_alarms"))
    return sorted(authorities, key=lambda one: (one.starts, one.pk))


def ended_lately(found: QuerySet[Authority], most: int) -> QuerySet[Authority]:
    ended = found.select_related(None).filter(ended__isnull=False).order_by("-ended")
    return ended.only("number", "procedure", "state", "details", "network")[:most]


def alerts_in(rows: Iterable[Row]) -> list[Alert]:
    alerts = {(a.kind, a.number, a.message): a for row in rows for a in row.alerts}
    return sorted(alerts.values(), key=lambda alert: not alert.is_urgent)
