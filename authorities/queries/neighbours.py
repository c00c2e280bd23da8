"""The other live authorities and open reports on a network, and how they bear on this one."""

from collections.abc import Iterable

from authorities.models import Authority
from authorities.queries.live_cache import Live
from network.assets import Span, merge_spans
from network.models import Network

# Workers on one authority can hear, and be fouled by, another this close.
NEAR_M = 2000


def live_on(network: Network) -> Live:
    """Read once for each instance of the network."""
    if "live" not in vars(network):
        vars(network)["live"] = Live(network)
    found: Live = vars(network)["live"]
    return found


def live_afresh(network: Network) -> Live:
    """For after a change."""
    vars(network).pop("live", None)
    return live_on(network)


def others_of(authority: Authority, among: Iterable[Authority] | None = None) -> list[Authority]:
    """An authority and its replacement count as one."""
    return [
        other
        for other in (live_on(authority.network) if among is None else among)
        if authority.pk != other.pk
        and authority.replaces_id != other.pk
        and (other.replaces_id is None or other.replaces_id != authority.pk)
    ]


def _others_on(authority: Authority, spans: list[Span]) -> list[Authority]:
    return others_of(authority, live_on(authority.network).on(spans))


def paired_with(authority: Authority) -> list[Authority]:
    """The one that it replaces and those that replace it, while they are live."""
    return live_on(authority.network).where(
        lambda other: authority.replaces_id == other.pk or other.replaces_id == authority.pk
    )


def sharing_with(authority: Authority) -> list[Authority]:
    """Those that hold any of the track that this one holds, or asks for."""
    return [other for other in _others_on(authority, authority.held) if other.holds_track]


def clashing_with(authority: Authority) -> list[Authority]:
    """GEN.13: the same track at the same time, where one of the two is still only a request."""
    if not (authority.is_booking and authority.is_live):
        return []
    return [
        other
        for other in _others_on(authority, authority.held)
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
    return [o for o in _others_on(authority, surroundings_of(authority)) if o.holds_track]


def open_reports(authority: Authority) -> list[Authority]:
    return others_of(authority, live_on(authority.network).reports)
