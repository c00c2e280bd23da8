"""The Celery tasks. No safety step waits on them."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager

from celery import shared_task
from django.utils import timezone

from administration.reminders import remind
from audit import exports, verification
from audit.index import catch_up
from authorities.alarms import heartbeat
from authorities.alarms.deadlines import review
from authorities.alarms.desk_alarms import send_up_ignored
from authorities.commands.network_upload import work_on_waiting
from authorities.integration import positions
from authorities.integration.web_push import note_who_is_awaited, send_nudges
from authorities.locks import alone
from authorities.models import Email, Outbox, Position, WebhookDelivery
from authorities.notifications import email, retries, webhooks
from authorities.rules import train_describer
from authorities.rules.exposure import review_protection
from people.sessions import SessionStore
from records.sealing import SealError, seal

log = logging.getLogger(__name__)


@shared_task
def sweep() -> None:
    now = timezone.now()
    with _apart():
        send_up_ignored(now)
    due = set(Outbox.objects.filter(due__lte=now).values_list("authority", flat=True))
    reviewed = []
    for pk in due:
        with _apart():
            reviewed.append(review(pk, now))
        with _apart():
            review_protection(pk, now)
    heartbeat.beat(timezone.now())
    # Every alarm is raised before any push is worked out.
    for authority in reviewed:
        with _apart():
            note_who_is_awaited(authority, now)


@contextmanager
def _apart() -> Iterator[None]:
    """Log an exception and carry on, so that one authority's fault silences no other's alarms."""
    try:
        yield
    except Exception:
        log.exception("Part of a task failed.")


@shared_task
def push() -> None:
    with alone("sending") as is_alone:
        if is_alone:
            send_nudges(timezone.now())


@shared_task
def work_on_uploads() -> None:
    work_on_waiting()


@shared_task
def seal_and_index() -> None:
    """Seal and index a few batches at a time, so that a backlog never delays the alarms for
    long."""
    with alone("sealing") as is_alone:
        if not is_alone:
            return
        try:
            seal(most_batches=4)
        except SealError as error:
            log.error("The record cannot be sealed. %s", error)
            verification.raise_alarm("The record cannot be sealed", timezone.now())
        catch_up(most_batches=3)


@shared_task
def send_checkpoints() -> None:
    with alone("witnessing") as is_alone:
        if is_alone:
            verification.send_checkpoints()


@shared_task
def work_on_extracts() -> None:
    exports.work_on_waiting()


@shared_task
def nightly() -> None:
    with alone("slow work") as is_alone:
        if is_alone and verification.is_inspection_due(now := timezone.now()):
            verification.inspect(now)
            exports.clear_old(now)


@shared_task
def deliver() -> None:
    with alone("delivering") as is_alone:
        for channel in (webhooks, email) if is_alone else ():
            with _apart():
                channel.deliver()


@shared_task
def keep_house() -> None:
    now = timezone.now()
    remind(now)
    SessionStore.clear_expired()
    for sent in (WebhookDelivery, Email):
        sent.objects.filter(due=None, made__lt=now - retries.KEPT_FOR).delete()
    Position.objects.filter(at__lt=now - train_describer.FORGOTTEN).delete()
    positions.forget_old_answers()
