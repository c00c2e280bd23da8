"""The other live authorities and open reports on a network, and how they bear on this one."""

from collections.abc import Iterable
from datetime import datetime, timedelta

from django.utils import timezone

from authorities.models import Authority
from authorities.queries.live import LiveAuthorities
from network.assets import Span, merge_spans, overlap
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


def neighbours_of(authority: Authority) -> list[Authority]:
    """GEN.31: those that rely on any of the same track, whether or not their held track meets."""
    # Two plans may clip the same points, each at its own end.
    links = [one.points for one in authority.barriers if one.points]
    ends = [Span(t, m, m) for p in links for t, m in ((p.track, p.m), (p.to_track, p.to_m))]
    return others_of(authority, live_on(authority.network).relying_on(authority.relied + ends))


def on_the_path_of(authority: Authority) -> list[Authority]:
    """GEN.32: those whose holders must clear this one's movements."""
    return others_of(authority, live_on(authority.network).relying_on(authority.path))


def affected_by(authority: Authority) -> list[Authority]:
    """Those that rely on the track that it holds, asks for, or moves traffic over."""
    spans = authority.held + authority.path
    return others_of(authority, live_on(authority.network).relying_on(spans))


def bearing_on(authority: Authority) -> list[Authority]:
    """The other authorities and reports that can change whether its people are protected."""
    reports = [one for one in open_reports(authority) if overlap(one.path, authority.relied)]
    pair = [one for one in paired_with(authority) if one.moving]
    return neighbours_of(authority) + reports + pair


def emergencies_at(authority: Authority) -> list[Authority]:
    """Those with an emergency standing: itself, any on its track or beside it, and any that rely
    on the track over which it moves traffic."""
    raised = [one for one in live_on(authority.network).in_emergency if one.pk != authority.pk]
    ground = ground_of(authority) + authority.relied if raised and authority.is_live else []
    near = [
        other
        for other in (raised if ground else [])
        if overlap(other.held, ground) or overlap(other.relied, authority.path)
    ]
    return [one for one in (authority, *near) if "emergency" in one.progress]


def clashing_with(authority: Authority) -> list[Authority]:
    """GEN.13: the same track at the same time, where one of the two is still only a request."""
    if not (authority.is_booking and authority.is_live):
        return []
    return [
        other
        for other in others_of(authority, live_on(authority.network).on(authority.held))
        if other.is_booking
        and not (other.holds_track and authority.holds_track)
        and _are_at_once(authority, other)
    ]


def _are_at_once(one: Authority, other: Authority) -> bool:
    (starts, ends), (other_starts, other_ends) = _times_of(one), _times_of(other)
    return other_starts < ends and starts < other_ends


def _times_of(authority: Authority) -> tuple[datetime, datetime]:
    """GEN.36: held track is held now, early or overdue. Nobody knows when an overdue one will end,
    so it clashes with any request that could be confirmed now."""
    now = timezone.now()
    if not authority.holds_track:
        return authority.starts, authority.ends
    lead = timedelta(minutes=authority.network.confirm_lead_minutes)
    return min(authority.starts, now), authority.ends if now < authority.ends else now + lead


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
