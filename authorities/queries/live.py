"""A network's live authorities, straight from the database. Every safety rule reads them here."""

from collections.abc import Callable, Iterable, Iterator

from django.db.models import Q, QuerySet
from django.db.models.expressions import RawSQL
from psycopg.types.range import Int4Range

from authorities.models import Authority, HeldTrack
from authorities.models.authority import cells_of, of_reports
from authorities.states import HOLDING_TRACK, LIVE
from database.compiled import Compiled, each_of
from network.assets import Span, overlap
from network.models import Network
from network.railway import Railway


def live_rows(network: RawSQL | int) -> QuerySet[Authority]:
    live = Authority.objects.filter(network_id=network, state__in=LIVE).order_by("pk")
    return live.select_related("holder", "network_version").defer("network_version__sheet")


_reports = Compiled(lambda network: live_rows(network).filter(of_reports()))
_in_emergency = Compiled(lambda network: live_rows(network).filter(progress__has_key="emergency"))
_held_by = Compiled(lambda network, holder: live_rows(network).filter(holder_id=holder))
_relying = Compiled(
    lambda network, cells: (
        live_rows(network)
        .filter(Q(relied_cells__overlap=cells) | Q(relied_cells__len=0), state__in=HOLDING_TRACK)
        .exclude(of_reports())
    )
)
_paired = Compiled(
    lambda network, pk, old: live_rows(network).filter(Q(replaces_id=pk) | Q(pk=old))
)


@Compiled
def _holding(network: RawSQL, tracks: RawSQL, metres: RawSQL) -> QuerySet[Authority]:
    held = HeldTrack.objects.filter(
        network_id=network, track__in=each_of(tracks, "text"), metres__overlap=metres
    )
    return live_rows(network).filter(pk__in=held.values("authority"))


class LiveAuthorities:
    """Oldest first. They are only for reading: to change one, use `lock_authority`."""

    def __init__(self, network: Network) -> None:
        self._network = network

    @property
    def railway(self) -> Railway:
        """The track as it lies, which may be newer than an authority's own version."""
        return self._network.version_in_force().railway

    def __iter__(self) -> Iterator[Authority]:
        return iter(self._read(live_rows))

    def where(self, test: Callable[[Authority], bool]) -> list[Authority]:
        return [one for one in self if test(one)]

    def on(self, spans: list[Span]) -> list[Authority]:
        """Those that hold any of this track, ask for it, or report it."""
        return self.where(lambda one: overlap(spans, one.held))

    def holding(self, spans: list[Span]) -> list[Authority]:
        """Those that hold any of this track."""
        if not spans:
            return []
        metres = Int4Range(min(s.from_m for s in spans), max(s.to_m for s in spans) + 1)
        near = self._read(_holding, list({span.track for span in spans}), metres)
        return [one for one in near if one.holds_track and overlap(spans, one.held)]

    def relying_on(self, spans: list[Span]) -> list[Authority]:
        """Those that hold track, and rely on any of this track (GEN.31)."""
        near = self._read(_relying, cells_of(spans))
        return [one for one in near if one.holds_track and overlap(spans, one.relied)]

    def held_by(self, holder: int) -> list[Authority]:
        return self._read(_held_by, holder)

    def paired_with(self, authority: Authority) -> list[Authority]:
        # 0 is nobody's key. None would ask for every authority that replaces nothing.
        return self._read(_paired, authority.pk or 0, authority.replaces_id or 0)

    @property
    def reports(self) -> list[Authority]:
        return self._read(_reports)

    @property
    def in_emergency(self) -> list[Authority]:
        return self._read(_in_emergency)

    def _read(self, query: Callable[..., Iterable[Authority]], *values: object) -> list[Authority]:
        found = list(query(self._network.pk, *values))
        for one in found:
            # They share the instance, so that its desks are read once for all of them.
            one.network = one.network_version.network = self._network
        return found


class LiveThen(LiveAuthorities):
    """The same answers, from the authorities that were live at some earlier moment."""

    def __init__(self, network: Network, stood: list[Authority], railway: Railway) -> None:
        super().__init__(network)
        self._stood, self._railway = [one for one in stood if one.is_live], railway

    @property
    def railway(self) -> Railway:
        return self._railway

    def held_by(self, holder: int) -> list[Authority]:
        return self.where(lambda one: one.holder_id == holder)

    def paired_with(self, authority: Authority) -> list[Authority]:
        return self.where(lambda o: o.replaces_id == authority.pk or o.pk == authority.replaces_id)

    @property
    def reports(self) -> list[Authority]:
        return self.where(lambda one: one.is_report)

    @property
    def in_emergency(self) -> list[Authority]:
        return self.where(lambda one: "emergency" in one.progress)

    def _read(self, query: Callable[..., Iterable[Authority]], *values: object) -> list[Authority]:
        return self._stood
