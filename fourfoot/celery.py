"""The Celery app. Deadlines live in PostgreSQL and are swept, so a lost message loses nothing."""

import os

from celery import Celery

from fourfoot.runtime import broker

SWEEP_SECONDS = 3
PRUNE_SECONDS = 60

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "fourfoot.settings")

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
    worker_cancel_long_running_tasks_on_connection_loss=False,
    # In memory. The default scheduler keeps a pickled file, which a crash can corrupt.
    beat_scheduler="celery.beat:Scheduler",
    # Beat notices a signal only when it wakes.
    beat_max_loop_interval=0.25,
    # Each expires, so a worker that has been away does not come back to a backlog.
    beat_schedule={
        "sweep": {
            "task": "authorities.tasks.sweep",
            "schedule": SWEEP_SECONDS,
            "options": {"expires": 2 * SWEEP_SECONDS},
        },
        "prune": {
            "task": "fourfoot.celery.prune",
            "schedule": PRUNE_SECONDS,
            "options": {"expires": PRUNE_SECONDS},
        },
    },
)
app.autodiscover_tasks()


@app.task
def prune() -> None:
    broker.prune()
