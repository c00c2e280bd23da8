"""Send checkpoints where the operator cannot reach them again: a folder, or a webhook."""

import os
from collections.abc import Callable
from hashlib import sha256
from pathlib import Path

from django.utils import timezone

from records.chain import compact
from records.models import Seal, Witness

MOST_AT_ONCE = 500


class NotSentError(Exception):
    pass


def witness_at(kind: str, place: object) -> Witness:
    digest = sha256(f"{kind} {place}".encode()).hexdigest()
    return Witness.objects.filter(place=digest).first() or Witness(place=digest, kind=kind)


def send_due(witness: Witness, send: Callable[[bytes], None]) -> None:
    """In order, as JSON lines. What fails is sent again, so some may arrive twice."""
    due = list(Seal.objects.filter(number__gt=witness.number).order_by("number")[:MOST_AT_ONCE])
    if not due:
        return
    try:
        send(b"".join(compact(one.document) + b"\n" for one in due))
        witness.number, witness.sent, witness.trouble = due[-1].number, timezone.now(), ""
    except NotSentError as error:
        witness.trouble = str(error)
    witness.save()


def write_to(folder: Path, lines: bytes) -> None:
    """A new file each time, so that the folder may be one that allows no change. It is never
    made: a missing one may be a mount that has gone."""
    now = timezone.now()
    try:
        (day := folder / f"{now:%Y-%m-%d}").mkdir(exist_ok=True)
        with (day / f"{now:%H%M%S.%f}.jsonl").open("xb") as file:
            file.write(lines)
            file.flush()
            os.fsync(file.fileno())
    except OSError as error:
        raise NotSentError(f"Cannot write to the folder: {error.strerror}.") from None
