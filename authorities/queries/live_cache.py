"""A network's live authorities, read again only where the database says that a row changed.

Every page and every step looks among them, and building each from its row took most of the time.
The database is still asked each time, so what comes back is never out of date.
"""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Iterator
from typing import TypeVar

from django.db.models import Model, QuerySet
from django.db.models.base import ModelState
from django.db.models.expressions import RawSQL

from authorities.models import REPORT, Authority
from authorities.states import LIVE
from database.compiled import Compiled, each_of
from database.prepared import rows_of
from network.assets import Span, overlap
from network.models import Network

_Model = TypeVar("_Model", bound=Model)
_Found = TypeVar("_Found")

_CELL_M = 5000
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
    """Shelved by where they are. Threads share it, so it is never changed and only copies leave."""

    def __init__(self, by_stamp: dict[str, Authority]) -> None:
        self.by_stamp, self.stamps = by_stamp, " ".join(by_stamp)
        self.reports = [one for one in by_stamp.values() if one.procedure == REPORT]
        self.in_emergency = [one for one in by_stamp.values() if "emergency" in one.progress]
        self.shelves: dict[tuple[str, int], list[Authority]] = defaultdict(list)
        for one in by_stamp.values():
            _ = one.worksites  # Worked out here once, and not by each copy.
            vars(one).setdefault("remembered", {})
            for cell in _cells(one.held):
                self.shelves[cell].append(one)


_kept: dict[int, _Kept] = {}


class Live:
    """Oldest first. They are for reading: lock one, and so read it afresh, to change it."""

    def __init__(self, network: Network) -> None:
        self._network, self._kept = network, _current(network)
        self._copies: dict[int, Authority] = {}
        self.reports = self._own(self._kept.reports)
        self.in_emergency = self._own(self._kept.in_emergency)

    def __iter__(self) -> Iterator[Authority]:
        return iter(self._own(self._kept.by_stamp.values()))

    def where(self, test: Callable[[Authority], bool]) -> list[Authority]:
        """`test` sees the shared ones, so it may read only their own columns and holder's name."""
        return self._own(filter(test, self._kept.by_stamp.values()))

    def on(self, spans: list[Span]) -> list[Authority]:
        shelves = self._kept.shelves
        near = {one.pk: one for cell in _cells(spans) for one in shelves.get(cell, ())}
        return self._own(one for _, one in sorted(near.items()) if overlap(spans, one.held))

    def _own(self, shared: Iterable[Authority]) -> list[Authority]:
        return [self._copies.get(one.pk) or self._copy_of(one) for one in shared]

    def _copy_of(self, one: Authority) -> Authority:
        network, holder = self._network, _copy(one.holder)
        version = _copy(one.network_version, network=network)
        self._copies[one.pk] = _copy(one, network=network, holder=holder, network_version=version)
        return self._copies[one.pk]


def remembered(authority: Authority, key: Hashable, work_out: Callable[[], _Found]) -> _Found:
    """For what follows from its own row, its holder's name and `key`. It is kept with that very
    version of the row, and one that was read to be changed keeps nothing."""
    known: dict[Hashable, _Found] = vars(authority).get("remembered", {})
    try:
        return known[key]
    except KeyError:
        if len(known) > _MOST_REMEMBERED:
            known.clear()
        known[key] = found = work_out()
        return found


def _cells(spans: list[Span]) -> set[tuple[str, int]]:
    return {
        (span.track, cell)
        for span in spans
        for cell in range(span.from_m // _CELL_M, span.to_m // _CELL_M + 1)
    }


def _current(network: Network) -> _Kept:
    ((joined,),) = rows_of(_STAMPS, network.pk)
    kept = _kept.get(network.pk) or _Kept({})
    if kept.stamps != joined:
        known, stamps = kept.by_stamp, joined.split()
        if changed := [int(stamp.split(":")[0]) for stamp in stamps if stamp not in known]:
            known = known | _stamped(_some_live(network.pk, changed))
        # A step that came between those two queries would leave a mixture of before and after.
        is_whole = all(stamp in known for stamp in stamps)
        kept = _Kept({s: known[s] for s in stamps} if is_whole else _stamped(_all_live(network.pk)))
        _kept[network.pk] = kept
    return kept


def _live(network: RawSQL) -> QuerySet[Authority]:
    live = Authority.objects.filter(network_id=network, state__in=LIVE)
    found = live.select_related("holder", "network_version").defer("network_version__sheet")
    return found.annotate(stamp=RawSQL(_STAMP, [])).order_by("pk")


_all_live = Compiled(_live)
_some_live = Compiled(lambda network, pks: _live(network).filter(pk__in=each_of(pks, "bigint")))


def _stamped(found: list[Authority]) -> dict[str, Authority]:
    return {vars(one)["stamp"]: one for one in found}


def _copy(model: _Model, **related: Model) -> _Model:
    """What the copy later reads, such as a holder's roles, stays with the copy."""
    state, own = ModelState(), object.__new__(type(model))
    vars(state).update(db=model._state.db, adding=False, fields_cache=related)
    vars(own).update(vars(model), _state=state)
    return own
