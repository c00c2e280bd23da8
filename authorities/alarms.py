"""GEN.16: a warning before the end time, and an alarm after it. Nothing ends by itself."""

from datetime import datetime, timedelta

from django.db import transaction

from authorities.models import AlarmKind, Authority, Outbox
from authorities.outbox import announce
from records.ledger import append

WARNING = timedelta(minutes=15)
ABOUT_TIME = (AlarmKind.ENDING_SOON, AlarmKind.OVERDUE)


def review_due(now: datetime) -> None:
    for pk in set(Outbox.objects.filter(due__lte=now).values_list("authority", flat=True)):
        _review(pk, now)


def move_the_end(authority: Authority, ends: datetime) -> None:
    """The next sweep raises again whichever alarm the new time still calls for."""
    authority.ends = ends
    authority.alarms.filter(kind__in=ABOUT_TIME).delete()


def raise_alarm(authority: Authority, kind: AlarmKind, rule: str, now: datetime) -> None:
    _, is_new = authority.alarms.get_or_create(kind=kind, defaults={"raised": now})
    if is_new:
        detail = {"title": f"Alarm: {kind.label.lower()}", "rule": rule}
        append(authority.number, f"alarm_{kind.value}", detail, at=now)
        announce(authority.network)


@transaction.atomic
def _review(pk: int, now: datetime) -> None:
    authority = Authority.objects.select_for_update(no_key=True).get(pk=pk)
    authority.outbox.all().delete()
    if not authority.holds_track:
        return
    if now >= authority.ends:
        raise_alarm(authority, AlarmKind.OVERDUE, "GEN.16", now)
        return
    warn_at = authority.ends - WARNING
    if now >= warn_at:
        raise_alarm(authority, AlarmKind.ENDING_SOON, "GEN.16", now)
    authority.outbox.create(due=authority.ends if now >= warn_at else warn_at)
