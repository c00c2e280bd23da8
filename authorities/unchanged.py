"""A network's live authorities, read again only where the database says that a row changed.

Every page and every step looks at all of them, and building each from its row took most of the
time. The database is still asked each time, so what comes back is never out of date.
"""

from typing import TypeVar

from django.db import connection
from django.db.models import F, Model
from django.db.models.base import ModelState
from django.db.models.expressions import RawSQL

from authorities.models import Authority
from authorities.states import LIVE
from network.models import Network

_Model = TypeVar("_Model", bound=Model)

# PostgreSQL gives each version of a row its own place and transaction, whoever writes it.
_STAMP = (
    "concat_ws(' ', authorities_authority.xmin, authorities_authority.ctid, "
    "people_user.xmin, people_user.ctid)"
)
_STAMPS = f"""
    SELECT authorities_authority.id, {_STAMP}
    FROM authorities_authority JOIN people_user ON people_user.id = holder_id
    WHERE network_id = %s AND state = ANY(%s) ORDER BY 1
"""
# By network, then by stamp. Threads share these, so each is replaced whole and only copies leave.
_kept: dict[int, dict[str, Authority]] = {}


def live_authorities(network: Network) -> list[Authority]:
    """Oldest first. They are for reading: lock one, and so read it afresh, to change it."""
    with connection.cursor() as cursor:
        cursor.execute(_STAMPS, [network.pk, [state.value for state in LIVE]])
        stamps = {stamp: pk for pk, stamp in cursor.fetchall()}
    known = _kept.get(network.pk, {})
    if changed := [pk for stamp, pk in stamps.items() if stamp not in known]:
        known = known | _read(network, pk__in=changed)
    # A step that came between those two queries would leave a mixture of before and after.
    is_whole = stamps.keys() <= known.keys()
    _kept[network.pk] = now = {s: known[s] for s in stamps} if is_whole else _read(network)
    return [_copy_on(network, one) for one in now.values()]


def _read(network: Network, **only: list[int]) -> dict[str, Authority]:
    found = (
        Authority.objects.filter(network=network, state__in=LIVE, **only)
        .select_related("holder")
        .defer("plan", "plan_request", "spells", "blocking")
        .annotate(held_docs=F("plan__held"), stretch_docs=F("plan__stretches"))  # type: ignore[no-redef]
        .annotate(stamp=RawSQL(_STAMP, []))
        .order_by("pk")
    )
    for one in found:
        _ = one.held  # Worked out here once, and not by each copy.
    return {vars(one)["stamp"]: one for one in found}


def _copy_on(network: Network, authority: Authority) -> Authority:
    return _copy(authority, network=network, holder=_copy(authority.holder))


def _copy(model: _Model, **related: Model) -> _Model:
    """What the copy later reads, such as a holder's roles, stays with the copy."""
    state, own = ModelState(), object.__new__(type(model))
    vars(state).update(db=model._state.db, adding=False, fields_cache=related)
    vars(own).update(vars(model), _state=state)
    return own
