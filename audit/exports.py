"""Background exports: spreadsheets, evidence packs and long print runs, made by the worker."""

import logging
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import asdict
from datetime import datetime, timedelta
from typing import IO, Any

from django.db import transaction
from django.utils import timezone

from audit import spreadsheets
from audit.evidence import gather, write_evidence
from audit.index import catch_up
from audit.search import Search, entries_at
from audit.signals import note_on
from authorities.exceptions import RefusedError
from authorities.locks import alone
from authorities.models import Export, ExportKind
from authorities.notifications.outbox import wake
from authorities.notifications.territory import Territory
from authorities.printing import desk
from authorities.printing.forms import Printing
from network.models import Network
from people.models import User
from records.models import Entry
from records.sealing import SealError, seal

KEPT_FOR = timedelta(days=7)
MOST_WAITING, MOST_TRIES, AT_ONCE = 3, 3, 2000
Tell = Callable[[int, int], None]

log = logging.getLogger(__name__)


def order(
    user: User, network: Network, kind: ExportKind, asked: dict[str, Any], site: str
) -> Export:
    """Queue an export for the worker. One that is plainly too large is refused at once."""
    waiting = user.extracts.filter(finished=None)
    if same := waiting.filter(network=network, kind=kind, asked=asked).first():
        return same
    if waiting.count() >= MOST_WAITING:
        raise RefusedError(None, f"You have {MOST_WAITING} files being made. Wait for one of them.")
    if kind is ExportKind.PACK:
        gather(network, Search(**asked))
    most = spreadsheets.MOST_XLSX_ROWS
    if kind is ExportKind.XLSX and Search(**asked).found[most:].exists():
        raise RefusedError(None, f"XLSX takes {most:,} entries. Narrow the search, or choose CSV.")
    with transaction.atomic():
        said = {name: value for name, value in asked.items() if value not in (None, "")}
        note_on([network.name], "export", f"Export {kind.value}", user, said=said)
        return user.extracts.create(
            network=network, kind=kind, asked=asked, site=site, ordered=timezone.now()
        )


def order_found(
    user: User, network: Network, kind: ExportKind, search: Search, site: str
) -> Export:
    return order(user, network, kind, asdict(search), site)


def work_on_waiting() -> None:
    waiting = Export.objects.filter(finished=None).order_by("pk")
    if not waiting.exists():
        return
    with alone("slow work") as is_alone:
        for extract in waiting.select_related("by", "network") if is_alone else []:
            _make(extract)


def clear_old(now: datetime) -> None:
    for extract in Export.objects.filter(finished__lt=now - KEPT_FOR):
        extract.path.unlink(missing_ok=True)
        extract.delete()


def _change(extract: Export, **now: Any) -> None:
    Export.objects.filter(pk=extract.pk).update(**now)
    wake([extract.topic])


def _make(extract: Export) -> None:
    trouble = "The worker stopped each time that it tried." if extract.tries >= MOST_TRIES else ""
    _change(extract, tries=extract.tries + 1)
    try:
        if not trouble:
            extract.path.parent.mkdir(mode=0o700, exist_ok=True)
            with extract.path.open("wb") as out:
                _write(out, extract, lambda done, total: _change(extract, done=done, total=total))
    except (RefusedError, SealError) as error:
        trouble = str(error)
    except OSError as error:
        trouble = f"The file cannot be written: {error.strerror}."
    except Exception:
        log.exception("%s failed.", extract)
        trouble = "A fault stopped it. The server's log has the cause."
    if trouble:
        with suppress(OSError):
            extract.path.unlink()
    _change(extract, finished=timezone.now(), trouble=trouble)


def _write(out: IO[bytes], extract: Export, tell: Tell) -> None:
    kind, network, asked = ExportKind(extract.kind), extract.network, extract.asked
    territory, printing = Territory(extract.by, network), Printing(extract.site, timezone.now())
    if kind is ExportKind.PACK:
        write_evidence(out, network, Search(**asked), extract.site, tell)
    elif kind is ExportKind.LIVE:
        out.write(desk.live_pdf(territory, printing, tell))
    elif kind is ExportKind.SHIFT_LOG:
        since, until = (datetime.fromisoformat(asked[name]) for name in ("since", "until"))
        out.write(desk.shift_log_pdf(territory, since, until, printing, tell))
    else:
        write = spreadsheets.write_csv if kind is ExportKind.CSV else spreadsheets.write_xlsx
        write(out, spreadsheets.rows_of(_found(Search(**asked), tell), network.zone))


def _found(search: Search, tell: Tell) -> Iterator[Entry]:
    """The entries that match, oldest first, after sealing and indexing the newest."""
    seal()
    catch_up(10**6, may_wait=True)
    leaves = list(search.found.order_by("at", "leaf").values_list("leaf", flat=True))
    for done in range(0, len(leaves), AT_ONCE):
        tell(done, len(leaves))
        yield from entries_at(leaves[done : done + AT_ONCE])
