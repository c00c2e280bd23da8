"""The other live authorities and open reports on a network, and how they bear on this one."""

from collections.abc import Iterable

from django.db.models import F, Prefetch, prefetch_related_objects

from authorities.models import REPORT, Authority
from authorities.states import LIVE
from network.assets import Span
from network.models import Network


def live_on(network: Network) -> list[Authority]:
    """Read once for each instance of the network."""
    light = (
        Authority.objects.filter(state__in=LIVE)
        .select_related("holder")
        .defer("plan", "plan_request")
        .annotate(held_docs=F("plan__held"), stretch_docs=F("plan__stretches"))  # type: ignore[no-redef]
        .order_by("pk")
    )
    prefetch_related_objects([network], Prefetch("authorities", light, to_attr="live"))
    found: list[Authority] = vars(network)["live"]
    return found


def others_of(authority: Authority) -> list[Authority]:
    """An authority and its replacement count as one."""
    return [
        other
        for other in live_on(authority.network)
        if authority.pk != other.pk
        and authority.replaces_id != other.pk
        and (other.replaces_id is None or other.replaces_id != authority.pk)
    ]


def paired_with(authority: Authority) -> list[Authority]:
    """The one that it replaces and those that replace it, while they are live."""
    return [
        other
        for other in live_on(authority.network)
        if authority.replaces_id == other.pk or other.replaces_id == authority.pk
    ]


def overlap(some: Iterable[Span], others: list[Span]) -> bool:
    return any(span.overlaps(other) for span in some for other in others)


def sharing_with(authority: Authority) -> list[Authority]:
    """Those that hold any of the track that this one holds, or asks for."""
    held = authority.held
    return [o for o in others_of(authority) if o.holds_track and overlap(held, o.held)]


def clashing_with(authority: Authority) -> list[Authority]:
    """GEN.13: the same track at the same time, where one of the two is still only a request."""
    if not (authority.is_booking and authority.is_live):
        return []
    held = authority.held
    return [
        other
        for other in others_of(authority)
        if other.is_booking
        and not (other.holds_track and authority.holds_track)
        and other.starts < authority.ends
        and authority.starts < other.ends
        and overlap(held, other.held)
    ]


def ground_of(authority: Authority) -> list[Span]:
    """Its own track, and the tracks that run alongside it."""
    held, railway = authority.held, authority.railway
    beside = [Span(t.name, span.from_m, span.to_m) for span in held for t in railway.beside(span)]
    return held + beside


def open_reports(authority: Authority) -> list[Authority]:
    return [other for other in others_of(authority) if other.procedure == REPORT]
