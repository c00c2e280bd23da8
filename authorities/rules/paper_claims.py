"""GEN.40: a live paper authority that could not be entered claims its track until it is."""

from collections.abc import Iterable
from datetime import datetime

from django.db.models import QuerySet
from django.db.models.expressions import RawSQL

from authorities.alarms.deadlines import raise_alarm
from authorities.exceptions import ConflictError
from authorities.models import AlarmKind, Authority, PaperClaim
from database.compiled import Compiled
from network.assets import Span, overlap
from network.models import Network

KIND = AlarmKind.PAPER_CLASH


@Compiled
def _standing(network: RawSQL) -> QuerySet[PaperClaim]:
    return PaperClaim.objects.filter(network_id=network, entered=None)


def claims_on(network: Network, spans: list[Span] | None = None) -> list[PaperClaim]:
    """The claims that stand on any of this track or, with no `spans`, anywhere."""
    return [one for one in _standing(network.pk) if spans is None or overlap(one.spans, spans)]


def raise_paper_alarm(authority: Authority, new: Iterable[str], at: datetime, note: str) -> None:
    """It sounds afresh, and names every paper form that stands there."""
    standing = authority.alarms.filter(kind=KIND)
    papers = [one for alarm in standing for one in alarm.papers]
    standing.delete()
    raise_alarm(authority, KIND, "GEN.11", at, note)
    standing.update(papers=list(dict.fromkeys([*papers, *new])))


def require_unclaimed(authority: Authority) -> None:
    for claim in claims_on(authority.network, authority.held):
        message = f"{claim} Enter it from paper first, as live or as ended."
        raise ConflictError("GEN.40", message)
