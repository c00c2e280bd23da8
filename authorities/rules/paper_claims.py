"""GEN.40: a live paper authority that clashed claims its track until it is entered."""

from collections.abc import Iterable
from datetime import datetime

from authorities.alarms.deadlines import raise_alarm
from authorities.models import Alarm, AlarmKind, Authority
from network.assets import overlap

KIND = AlarmKind.PAPER_CLASH


def raise_paper_alarm(authority: Authority, new: Iterable[str], at: datetime, note: str) -> None:
    """It sounds afresh, and names every paper form that stands there."""
    standing = authority.alarms.filter(kind=KIND)
    papers = [one for alarm in standing for one in alarm.papers]
    standing.delete()
    raise_alarm(authority, KIND, "GEN.11", at, note)
    standing.update(papers=list(dict.fromkeys([*papers, *new])))


def take_on_claims(authority: Authority, at: datetime) -> None:
    """The paper's people are still there when the authority that it clashed with has ended."""
    standing = Alarm.objects.filter(kind=KIND, authority__network=authority.network_id)
    papers = [
        paper
        for alarm in standing.select_related("authority")
        if overlap(alarm.authority.held, authority.held)
        for paper in alarm.papers
    ]
    if papers:
        note = f"Paper form {', '.join(dict.fromkeys(papers))} is still live on this track."
        raise_paper_alarm(authority, papers, at, note)
