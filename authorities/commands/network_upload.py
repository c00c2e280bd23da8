"""An uploaded network is read by the worker, reviewed, approved, and then put in force."""

from collections import Counter
from dataclasses import asdict
from functools import lru_cache
from hashlib import sha256
from typing import Any

from django.db import transaction

from authorities.commands.network_import import import_candidate, obstacles
from authorities.exceptions import ConflictError
from authorities.locks import alone, lock_network
from authorities.notifications.outbox import wake
from network.comparing import differences
from network.findings import Finding, grouped
from network.formats import read_network_file
from network.models import Network, Upload, UploadState, Version
from network.railway import Railway
from network.register import read_register
from network.sheet import Sheet, read_sheet, write_sheet
from network.staffing import appoint
from network.versions import Candidate
from people.roles import Role
from records.chain import recordable

# A review keeps this many items of each list, and always the full count.
MOST_LISTED = 200
MOST_TRIES = 3


def topic_of_upload(pk: int) -> str:
    return f"upload-{pk}"


def change(pk: int, was: UploadState, **now: Any) -> bool:
    """Compare and set: update an upload only if its state is still `was`.

    Returns whether it did.
    """
    is_changed = bool(Upload.objects.filter(pk=pk, state=was).update(**now))
    wake([topic_of_upload(pk)])
    return is_changed


def candidate_of(upload: Upload) -> Candidate:
    return _candidate(upload.pk, upload.network, upload.review["sha256"])


@lru_cache(maxsize=2)
def _candidate(pk: int, name: str, sha256: str) -> Candidate:
    sheet = Upload.objects.values_list("sheet", flat=True).get(pk=pk)
    return Candidate(sheet, Railway(name, read_sheet(sheet.encode()).assets))


def work_on_waiting() -> None:
    waiting = Upload.objects.filter(state__in=(UploadState.READING, UploadState.APPROVED))
    if not waiting.exists():
        return
    with alone("slow work") as is_alone:
        for upload in waiting.defer("file", "sheet").order_by("pk") if is_alone else []:
            (_read if upload.state == UploadState.READING else _put_in_force)(upload)


def _in_force(name: str) -> Version | None:
    return Version.objects.filter(network__name=name).defer("sheet").order_by("number").last()


def _read(upload: Upload) -> None:
    def tell(**now: Any) -> None:
        change(upload.pk, UploadState.READING, **now)

    if upload.tries >= MOST_TRIES:
        stopped = Finding(None, None, "The worker stopped each time that it read this file.")
        tell(state=UploadState.FAILED, review={"errors": _listed([stopped])})
        return
    tell(tries=upload.tries + 1, percent=10, doing="Reading and checking the file")
    file = bytes(upload.file)
    sheet = read_register(file, upload.mapping) if upload.mapping else read_network_file(file)
    review = _review_of(sheet)
    if sheet.findings.errors:
        tell(state=UploadState.FAILED, review=review)
        return
    tell(percent=50, doing="Comparing it with the version in force")
    old = _in_force(upload.network)
    found = list(differences(read_sheet(old.sheet.encode()).assets, sheet.assets)) if old else []
    review["changes"] = dict(Counter(difference.how for difference in found))
    review["differences"] = [asdict(difference) for difference in found[:MOST_LISTED]]
    tell(percent=85, doing="Storing it for review")
    text = write_sheet(sheet.assets)
    review["sha256"] = sha256(text.encode()).hexdigest()
    against = old.number if old else 0
    tell(state=UploadState.READY, percent=100, tries=0, sheet=text, against=against, review=review)


def _review_of(sheet: Sheet) -> dict[str, Any]:
    warnings = grouped(sheet.findings.warnings)
    return {
        "counts": list(sheet.counts.items()),
        "errors": _listed(sheet.findings.errors),
        "warnings": [{"kind": kind, **_listed(found)} for kind, found in warnings.items()],
    }


def _listed(findings: list[Finding]) -> dict[str, Any]:
    return {"count": len(findings), "first": recordable(list(map(str, findings[:MOST_LISTED])))}


def _put_in_force(upload: Upload) -> None:
    """Put an approved upload in force, unless that would pull track from under an authority.

    In that case it stays approved, and is tried again later.
    """
    candidate = candidate_of(upload)
    if obstacles(candidate.railway) or upload.approver is None:
        return
    try:
        with transaction.atomic():
            lock_network(upload.network)
            old = _in_force(upload.network)
            if (old.number if old else 0) != upload.against:
                # What was approved was a change from a version that is no longer in force.
                change(upload.pk, UploadState.APPROVED, state=UploadState.READING, approver=None)
            elif change(
                upload.pk, UploadState.APPROVED, state=UploadState.IN_FORCE, file=b"", sheet=""
            ):
                settings = old.network if old else upload
                import_candidate(candidate, settings.procedures, settings.timezone, upload.approver)
                if old is None:
                    network = Network.objects.get(name=upload.network)
                    appoint(upload.approver, Role.SAFEWORKING, network)
    except ConflictError:
        # An authority took the track just now, so the wait goes on.
        return
