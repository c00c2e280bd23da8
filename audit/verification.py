"""Export and verify the live record, send out its checkpoints, and alarm if it fails."""

import heapq
from collections.abc import Collection, Iterable, Iterator
from contextlib import closing
from dataclasses import replace
from datetime import datetime, time, timedelta
from functools import partial
from itertools import chain
from typing import IO

from django.conf import settings
from django.db import transaction

from audit.signals import note_on
from authorities.alarms.desk_alarms import THE_SUPERVISORS, sound_at
from authorities.models import DeskAlarm
from authorities.workflow.replay import replaying
from network.models import DeskKind, Network
from people import outbound
from records import reading
from records.chain import recordable
from records.checkpoints import EXPORT, Checkpoint
from records.exports import Progress, write_export
from records.ledger import one_moment
from records.models import Inspection, Seal, Witness
from records.sealing import SealError, keys, seal
from records.verifier import Document, Verifier
from records.witnesses import NotSentError, send_due, witness_at, write_to

NIGHTLY_AT = time(2)
ALARM = "record"


def _counting(progress: Progress, entries: Iterable[Document]) -> Iterator[Document]:
    for entry in entries:
        progress(1)
        yield entry


def export_all(out: IO[bytes], progress: Progress = lambda done: None) -> Checkpoint:
    """Seal the record, write all of it, and return the closing checkpoint.

    If it cannot be sealed, everything stored is still written before SealError is raised.
    """
    networks = Network.objects.values_list("name", flat=True)
    note_on(networks, "export", "Export the whole record, by the command line", None)
    try:
        last = replace(seal().sign(purpose=EXPORT), labels=[])
    except SealError:
        with (
            one_moment(),
            closing(reading.entries(reading.leaf_count(), with_unsealed=True)) as all_,
        ):
            write_export(out, _counting(progress, all_), reading.checkpoints())
        raise
    with one_moment(), closing(reading.entries(last.size)) as entries:
        checkpoints = chain(reading.checkpoints(last.number - 1), [last])
        write_export(out, _counting(progress, entries), checkpoints)
    return last


def verify_live(
    trusted: Collection[str] = (),
    earlier: Iterable[Checkpoint] = (),
    progress: Progress = lambda done: None,
) -> Verifier:
    """Verify the record in the database, and replay each authority.

    Raises FaultError. With no `trusted` keys, it trusts this installation's own.
    """
    held = keys()
    # Read the checkpoint file before the database, so that it cannot be the newer of the two.
    remembered = [newest] if (newest := held.newest) else []
    earlier = heapq.merge(earlier, remembered, key=lambda checkpoint: checkpoint.size)
    with one_moment():
        return reading.check_live(
            trusted or held.known, earlier, lambda entries: replaying(_counting(progress, entries))
        )


def is_inspection_due(now: datetime) -> bool:
    """Whether the nightly check is due, by the first network's clock. A missed one runs late."""
    network, first = Network.objects.order_by("pk").first(), Seal.objects.order_by("pk").first()
    if network is None or first is None:
        return False
    night = datetime.combine(now.astimezone(network.zone).date(), NIGHTLY_AT, network.zone)
    if night > now:
        night -= timedelta(days=1)
    last = Inspection.objects.order_by("at").last()
    if last:
        return last.at < night
    try:
        return datetime.fromisoformat(first.checkpoint.body["at"]) < night
    except ValueError:
        return True


def inspect(now: datetime) -> Inspection:
    try:
        found = Inspection(at=now, entries=verify_live().tree.size)
    # A tampered record can raise any kind of error, and every one must raise the alarm.
    except Exception as fault:
        found = Inspection(at=now, entries=0, fault=recordable(str(fault) or repr(fault)))
        raise_alarm("The record does not verify", now)
    found.save()
    return found


def raise_alarm(title: str, now: datetime) -> None:
    """Alarm the control areas and supervisors of every network, at most once in twelve hours.

    The alarm does not name the bad entry, which may belong to another network.
    """
    lately = DeskAlarm.objects.filter(kind=ALARM, title=title, raised__gt=now - timedelta(hours=12))
    message = (
        "What is stored may have been changed. Check live authorities by voice, and have the "
        "administrator run fourfoot verify."
    )
    for network in Network.objects.exclude(soundings__in=lately):
        alarm = DeskAlarm(network=network, kind=ALARM, title=title, message=message, raised=now)
        areas = [desk for desk in network.desk_holders if desk[0] == DeskKind.AREA]
        with transaction.atomic():
            sound_at(alarm, [*areas, THE_SUPERVISORS], now)
            note_on(
                [network.name], "alarm_record", f"Alarm: {title.lower()}", None, flagged=message
            )


def witnesses() -> list[Witness]:
    places = {"folder": settings.CHECKPOINT_FOLDER, "webhook": settings.CHECKPOINT_WEBHOOK}
    return [witness_at(kind, place) for kind, place in places.items() if place]


def send_checkpoints() -> None:
    folder = settings.CHECKPOINT_FOLDER
    for witness in witnesses():
        send_due(
            witness, partial(write_to, folder) if folder and witness.kind == "folder" else _post
        )


def _post(lines: bytes) -> None:
    try:
        headers = {"Content-Type": "application/x-ndjson"}
        status = outbound.post(settings.CHECKPOINT_WEBHOOK, lines, headers)
    except outbound.UnreachableError as error:
        raise NotSentError(f"The webhook cannot be reached: {error}") from None
    if not 200 <= status < 300:
        raise NotSentError(f"The webhook answered {status}.")
