"""The worker's heartbeat, which shows whether deadline alarms are still being raised."""

from datetime import datetime, timedelta

from authorities.models import WorkerHeartbeat
from authorities.notifications.outbox import wake

LATE = timedelta(seconds=45)
TOPIC = "pulse"


def beat(now: datetime) -> None:
    was_late = is_late(now)
    WorkerHeartbeat.objects.update_or_create(pk=1, defaults={"at": now})
    if was_late:
        wake([TOPIC])


def is_late(now: datetime) -> bool:
    """Whether the heartbeat is late, because the worker, the scheduler or the broker has
    stopped."""
    return not any(abs(now - one.at) <= LATE for one in WorkerHeartbeat.objects.all())
