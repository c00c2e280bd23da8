"""The other live authorities and open reports on a network, and how they bear on this one."""

from collections.abc import Iterable

from authorities.models import Authority
from authorities.queries.live import LiveAuthorities
from network.assets import Span, merge_spans
from network.models import Network

# Workers on one authority can hear, and be fouled by, another this close.
NEAR_M = 2000


def live_on(network: Network) -> LiveAuthorities:
    """Read from the database at every use, unless a page has given this very instance of the
    network to `live_cache.use_cache`. A command always loads an instance of its own."""
    cached: LiveAuthorities | None = vars(network).get("live")
    return cached or LiveAuthorities(network)


def others_of(authority: Authority, among: Iterable[Authority] | None = None) -> list[Authority]:
    """Every live authority, or each of `among`, except this one and any that it is paired with."""
    return [
        other
        for other in (live_on(authority.network) if among is None else among)
        if authority.pk != other.pk
        and authority.replaces_id != other.pk
        and (other.replaces_id is None or other.replaces_id != authority.pk)
    ]


def paired_with(authority: Authority) -> list[Authority]:
    """The one that it replaces and those that replace it, while they are live."""
    return live_on(authority.network).paired_with(authority)


def sharing_with(authority: Authority) -> list[Authority]:
    """Those that hold any of the track that this one holds, or asks for."""
    return others_of(authority, live_on(authority.network).holding(authority.held))


def clashing_with(authority: Authority) -> list[Authority]:
    """GEN.13: the same track at the same time, where one of the two is still only a request."""
    if not (authority.is_booking and authority.is_live):
        return []
    return [
        other
        for other in others_of(authority, live_on(authority.network).on(authority.held))
        if other.is_booking
        and not (other.holds_track and authority.holds_track)
        and other.starts < authority.ends
        and authority.starts < other.ends
    ]


def ground_of(authority: Authority) -> list[Span]:
    """Its own track, and the tracks that run alongside it."""
    held, railway = authority.held, authority.railway
    beside = [Span(t.name, span.from_m, span.to_m) for span in held for t in railway.beside(span)]
    return held + beside


def surroundings_of(authority: Authority) -> list[Span]:
    railway = authority.railway
    near = merge_spans(one for span in authority.held for one in railway.around(span, NEAR_M))
    beside = [Span(t.name, span.from_m, span.to_m) for span in near for t in railway.beside(span)]
    return merge_spans(near + beside)


def nearby(authority: Authority) -> list[Authority]:
    return others_of(authority, live_on(authority.network).holding(surroundings_of(authority)))


def open_reports(authority: Authority) -> list[Authority]:
    return others_of(authority, live_on(authority.network).reports)
