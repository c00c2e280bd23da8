"""The other live authorities and open reports on a network, and how they bear on this one."""

from collections import defaultdict
from collections.abc import Iterable

from django.db.models import F

from authorities.models import REPORT, Authority
from authorities.states import LIVE
from network.assets import Span, merge_spans
from network.models import Network

# Workers on one authority can hear, and be fouled by, another this close.
NEAR_M = 2000
_CELL_M = 5000


class Live(list[Authority]):
    """A network's live authorities, shelved by where they are, so that none meets every other."""

    def __init__(self, authorities: Iterable[Authority]) -> None:
        super().__init__(authorities)
        self.reports = [one for one in self if one.procedure == REPORT]
        self.in_emergency = [one for one in self if "emergency" in one.progress]
        self._shelves: dict[tuple[str, int], list[Authority]] = defaultdict(list)
        for one in self:
            for cell in _cells(one.held):
                self._shelves[cell].append(one)

    def on(self, spans: list[Span]) -> list[Authority]:
        near = {one.pk: one for cell in _cells(spans) for one in self._shelves.get(cell, ())}
        return [one for _, one in sorted(near.items()) if overlap(spans, one.held)]


def _cells(spans: list[Span]) -> set[tuple[str, int]]:
    return {
        (span.track, cell)
        for span in spans
        for cell in range(span.from_m // _CELL_M, span.to_m // _CELL_M + 1)
    }


def live_on(network: Network) -> Live:
    """Read once for each instance of the network."""
    if "live" not in vars(network):
        vars(network)["live"] = Live(
            network.authorities.filter(state__in=LIVE)
            .select_related("holder")
            .defer("plan", "plan_request", "spells", "blocking")
            .annotate(held_docs=F("plan__held"), stretch_docs=F("plan__stretches"))  # type: ignore[no-redef]
            .order_by("pk")
        )
    found: Live = vars(network)["live"]
    return found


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
    return [
        other
        for other in live_on(authority.network)
        if authority.replaces_id == other.pk or other.replaces_id == authority.pk
    ]


def overlap(some: Iterable[Span], others: list[Span]) -> bool:
    return any(span.overlaps(other) for span in some for other in others)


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
