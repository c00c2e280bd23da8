"""Send checkpoints to a witness: a folder or webhook where the operator cannot change them."""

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
    """Send the checkpoints that a witness lacks, in order. After a failure some may go twice."""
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
    """Write checkpoints to a new file, so that the folder can be write-once.

    The folder itself is never created: if it is missing, a mount may have gone.
    """
    now = timezone.now()
    try:
        (day := folder / f"{now:%Y-%m-%d}").mkdir(exist_ok=True)
        with (day / f"{now:%H%M%S.%f}.jsonl").open("xb") as file:
            file.write(lines)
            file.flush()
            os.fsync(file.fileno())
    except OSError as error:
        raise NotSentError(f"Cannot write to the folder: {error.strerror}.") from None
