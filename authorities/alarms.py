"""GEN.16: a warning before the end time, and an alarm after it. Nothing ends by itself."""

from datetime import datetime, timedelta

from django.db import transaction

from authorities.models import Alarm, AlarmKind, Authority, Outbox
from authorities.outbox import announce
from authorities.states import HOLDING_TRACK
from records.ledger import append

WARNING = timedelta(minutes=15)


def review_due(now: datetime) -> None:
    for pk in set(Outbox.objects.filter(due__lte=now).values_list("authority", flat=True)):
        _review(pk, now)


def standing_alarm(authority: Authority) -> Alarm | None:
    """The latest, for as long as the authority holds track."""
    if authority.state not in HOLDING_TRACK:
        return None
    return max(authority.alarms.all(), key=lambda alarm: alarm.raised, default=None)


@transaction.atomic
def _review(pk: int, now: datetime) -> None:
    authority = Authority.objects.select_for_update().get(pk=pk)
    authority.outbox.all().delete()
    if authority.state not in HOLDING_TRACK:
        return
    if now >= authority.ends:
        _raise(authority, AlarmKind.OVERDUE, now)
        return
    warn_at = authority.ends - WARNING
    if now >= warn_at:
        _raise(authority, AlarmKind.ENDING_SOON, now)
    authority.outbox.create(due=authority.ends if now >= warn_at else warn_at)


def _raise(authority: Authority, kind: AlarmKind, now: datetime) -> None:
    _, is_new = authority.alarms.get_or_create(kind=kind, defaults={"raised": now})
    if is_new:
        detail = {"title": f"Alarm: {kind.label.lower()}", "rule": "GEN.16"}
        append(authority.number, f"alarm_{kind.value}", detail, at=now)
        announce(authority.network)
