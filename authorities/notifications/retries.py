"""Send what is due, and try again at longer and longer intervals, for about three days."""

import time
from collections.abc import Callable
from datetime import timedelta
from typing import TypeVar

from django.db.models import QuerySet
from django.utils import timezone

from authorities.history import stamp
from authorities.models import RetriedMessage

_Sending = TypeVar("_Sending", bound=RetriedMessage)

_HOUR = 3600
PAUSES = (5, 300, 1800, 2 * _HOUR, 5 * _HOUR, 10 * _HOUR, 14 * _HOUR, 20 * _HOUR, 24 * _HOUR)
KEPT_FOR = timedelta(days=90)
MOST_AT_ONCE, TURN_SECONDS = 200, 10


class NotSentError(Exception):
    pass


def send_due(waiting: QuerySet[_Sending], send: Callable[[_Sending], str]) -> None:
    """Send the due messages for one destination, oldest first.

    It stops at the first failure, so that a dead host delays little else. `send` returns the
    destination's answer. A crash after `send` leaves the message due, so some arrive twice.
    """
    began = time.monotonic()
    for one in waiting.filter(due__lte=timezone.now()).order_by("pk")[:MOST_AT_ONCE]:
        now = timezone.now()
        try:
            answer, one.sent, one.due = send(one), now, None
        except NotSentError as error:
            pauses = PAUSES[len(one.log) :]
            answer, one.due = (
                str(error)[:200],
                now + timedelta(seconds=pauses[0]) if pauses else None,
            )
        one.log.append([stamp(now), answer])
        one.save(update_fields=["sent", "due", "log"])
        if not one.sent or time.monotonic() - began > TURN_SECONDS:
            return
