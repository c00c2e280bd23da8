"""Whether the alarms that the clock raises are still being raised."""

from datetime import datetime, timedelta

from authorities.models import Pulse
from authorities.outbox import wake

LATE = timedelta(seconds=45)
TOPIC = "pulse"


def beat(now: datetime) -> None:
    was_late = is_late(now)
    Pulse.objects.update_or_create(pk=1, defaults={"at": now})
    if was_late:
        wake([TOPIC])


def is_late(now: datetime) -> bool:
    """The worker, the scheduler or the broker has stopped. It does not matter which."""
    return not Pulse.objects.filter(at__range=(now - LATE, now + LATE)).exists()
