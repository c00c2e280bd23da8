"""A process's cache of each network's live authorities. It is for showing them, never for a rule.

Building every authority from its row took most of a page's time. So each use asks the database
which rows have changed, and builds only those again.
"""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Iterator
from typing import TypeVar

from django.db.models import Model, QuerySet
from django.db.models.base import ModelState
from django.db.models.expressions import RawSQL

from authorities.models import Authority
from authorities.models.authority import cells_of
from authorities.queries.live import LiveAuthorities, live_rows
from authorities.states import LIVE
from database.compiled import Compiled, each_of
from database.prepared import rows_of
from network.assets import Span, overlap
from network.models import Network

_Model = TypeVar("_Model", bound=Model)
_Found = TypeVar("_Found")

_MOST_REMEMBERED = 50
# PostgreSQL gives each version of a row its own place and transaction, whoever writes it.
_STAMP = (
    "concat_ws(':', authorities_authority.id, authorities_authority.xmin, "
    "authorities_authority.ctid, people_user.xmin, people_user.ctid)"
)
_STAMPS = f"""
    SELECT coalesce(string_agg({_STAMP}, ' ' ORDER BY authorities_authority.id), '')
    FROM authorities_authority JOIN people_user ON people_user.id = holder_id
    WHERE network_id = $1 AND state IN ({", ".join(f"'{state.value}'" for state in LIVE)})
"""


class _Kept:
    """One network's cached authorities, indexed by place. Threads share it, so it never changes,
    and callers get copies."""

    def __init__(self, by_stamp: dict[str, Authority]) -> None:
        self.by_stamp, self.stamps = by_stamp, " ".join(by_stamp)
        self.reports = [one for one in by_stamp.values() if one.is_report]
        self.in_emergency = [one for one in by_stamp.values() if "emergency" in one.progress]
        self.anywhere = [
            one for one in by_stamp.values() if one.holds_track and not one.relied_cells
        ]
        self.by_cell: dict[str, list[Authority]] = defaultdict(list)
        for one in by_stamp.values():
            _ = one.worksites  # Worked out here once, and not by each copy.
            vars(one).setdefault("remembered", {})
            for cell in {*cells_of(one.held), *one.relied_cells}:
                self.by_cell[cell].append(one)


_kept: dict[int, _Kept] = {}


class Live(LiveAuthorities):
    """The cache's answers, as of the moment at which this was made."""

    def __init__(self, network: Network) -> None:
        super().__init__(network)
        self._kept = _current(network)
        self._copies: dict[int, Authority] = {}

    def __iter__(self) -> Iterator[Authority]:
        return iter(self._own(self._kept.by_stamp.values()))

    def where(self, test: Callable[[Authority], bool]) -> list[Authority]:
        """`test` gets the shared instances, so it may read only their columns and holder's name."""
        return self._own(filter(test, self._kept.by_stamp.values()))

    def on(self, spans: list[Span]) -> list[Authority]:
        return self._own(one for one in self._near(spans) if overlap(spans, one.held))

    def relying_on(self, spans: list[Span]) -> list[Authority]:
        near = self._own(one for one in self._near(spans) if one.holds_track)
        return [one for one in near if overlap(spans, one.relied)]

    def held_by(self, holder: int) -> list[Authority]:
        return self.where(lambda one: one.holder_id == holder)

    def holding(self, spans: list[Span]) -> list[Authority]:
        return [one for one in self.on(spans) if one.holds_track]

    def paired_with(self, authority: Authority) -> list[Authority]:
        pk, old = authority.pk or 0, authority.replaces_id
        return self.where(lambda one: one.replaces_id == pk or one.pk == old)

    @property
    def reports(self) -> list[Authority]:
        return self._own(self._kept.reports)

    @property
    def in_emergency(self) -> list[Authority]:
        return self._own(self._kept.in_emergency)

    def _near(self, spans: list[Span]) -> list[Authority]:
        kept = self._kept
        found = [one for cell in cells_of(spans) for one in kept.by_cell.get(cell, ())]
        return sorted({*found, *kept.anywhere}, key=lambda one: one.pk)

    def _own(self, shared: Iterable[Authority]) -> list[Authority]:
        return [self._copies.get(one.pk) or self._copy_of(one) for one in shared]

    def _copy_of(self, one: Authority) -> Authority:
        network, holder = self._network, _copy(one.holder)
        version = _copy(one.network_version, network=network)
        own = _copy(one, network=network, holder=holder, network_version=version)
        if own.is_booking:
            own.relied, own.barriers = remembered(own, "relied", lambda: (own.relied, own.barriers))
        self._copies[one.pk] = own
        return own


def use_cache(network: Network) -> Live:
    """From now on, whatever is asked about this instance's live authorities comes from the cache.

    Only for an instance that is about to be shown, and that no command will use afterwards.
    """
    if "live" not in vars(network):
        vars(network)["live"] = Live(network)
    cached: Live = vars(network)["live"]
    return cached


def live_afresh(network: Network) -> Live:
    """`use_cache`, after a change."""
    vars(network).pop("live", None)
    return use_cache(network)


def remembered(authority: Authority, key: Hashable, work_out: Callable[[], _Found]) -> _Found:
    """Memoise a value that depends only on the authority's row, its holder's name and `key`.

    The value is dropped when the row changes. Nothing is kept for an uncached authority.
    """
    known: dict[Hashable, _Found] = vars(authority).get("remembered", {})
    try:
        return known[key]
    except KeyError:
        if len(known) > _MOST_REMEMBERED:
            known.clear()
        known[key] = found = work_out()
        return found


def _current(network: Network) -> _Kept:
    ((joined,),) = rows_of(_STAMPS, network.pk)
    kept = _kept.get(network.pk) or _Kept({})
    if kept.stamps != joined:
        known, stamps = kept.by_stamp, joined.split()
        if changed := [int(stamp.split(":")[0]) for stamp in stamps if stamp not in known]:
            known = known | _stamped(_some_live(network.pk, changed))
        # A step that came between those two queries would leave a mixture of before and after.
        is_whole = all(stamp in known for stamp in stamps)
        kept = _Kept({s: known[s] for s in stamps} if is_whole else _stamped(_live(network.pk)))
        _kept[network.pk] = kept
    return kept


def _live(network: RawSQL | int) -> QuerySet[Authority]:
    return live_rows(network).annotate(stamp=RawSQL(_STAMP, []))


_some_live = Compiled(lambda network, pks: _live(network).filter(pk__in=each_of(pks, "bigint")))


def _stamped(found: Iterable[Authority]) -> dict[str, Authority]:
    return {vars(one)["stamp"]: one for one in found}


def _copy(model: _Model, **related: Model) -> _Model:
    """A shallow copy: what a caller later loads, such as a holder's roles, is not shared."""
    state, own = ModelState(), object.__new__(type(model))
    vars(state).update(db=model._state.db, adding=False, fields_cache=related)
    vars(own).update(vars(model), _state=state)
    return own
