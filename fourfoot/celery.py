"""The Celery app. Tasks poll PostgreSQL for due work, so a lost message loses nothing."""

import logging
import os
from typing import Any

from celery import Celery, beat
from kombu.exceptions import OperationalError

from fourfoot.runtime import broker

EVERY_SECONDS = {
    "authorities.tasks.sweep": 3,
    "authorities.tasks.push": 3,
    "authorities.tasks.work_on_uploads": 3,
    "authorities.tasks.work_on_extracts": 3,
    "authorities.tasks.seal_and_index": 10,
    "authorities.tasks.send_checkpoints": 10,
    "authorities.tasks.deliver": 3,
    "authorities.tasks.nightly": 60,
    "authorities.tasks.keep_house": 600,
    "fourfoot.celery.prune": 60,
}

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "fourfoot.settings")

logger = logging.getLogger(__name__)


class Scheduler(beat.Scheduler):
    """A Beat scheduler with no state on disk: a crash can corrupt the default one's file."""

    # Beat's own long-lived producer never recovers from an outage that outlasts its retries.
    producer: Any = None

    def tick(self, *args: Any, **kwargs: Any) -> Any:
        # After the clock is set back, Beat would ask for nothing until it had caught up again.
        now = self.app.now()
        for entry in self.schedule.values():
            if entry.last_run_at and entry.last_run_at > now:
                entry.last_run_at, self._heap = now, None
        return super().tick(*args, **kwargs)

    def apply_entry(self, entry: beat.ScheduleEntry, producer: Any = None) -> None:
        try:
            with self.app.connection_for_write() as connection:
                connection.ensure_connection(max_retries=0)
                self.apply_async(entry, producer=self.app.amqp.Producer(connection), advance=False)
        except (OperationalError, beat.SchedulingError) as error:
            logger.warning("Skipped one %s, as the broker does not answer: %s", entry.name, error)


app = Celery("fourfoot")
app.conf.update(
    broker_url=broker.url(),
    broker_transport_options=broker.transport_options(),
    broker_connection_retry_on_startup=True,
    broker_connection_max_retries=None,
    task_default_queue=broker.QUEUE,
    accept_content=["json"],
    task_serializer="json",
    task_ignore_result=True,
    worker_enable_remote_control=False,
    worker_cancel_long_running_tasks_on_connection_loss=True,
    beat_scheduler="fourfoot.celery:Scheduler",
    # Beat notices a signal only when it wakes.
    beat_max_loop_interval=0.25,
    # Each message expires, so a worker that has been away does not come back to a backlog.
    beat_schedule={
        task: {"task": task, "schedule": seconds, "options": {"expires": 2 * seconds}}
        for task, seconds in EVERY_SECONDS.items()
    },
)
app.autodiscover_tasks()


@app.task
def prune() -> None:
    broker.prune()
