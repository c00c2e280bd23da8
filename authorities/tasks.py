"""What Celery does. No safety step waits on it."""

from celery import shared_task
from django.utils import timezone

from authorities.alarms import review_due
from authorities.uploads import work_on_waiting


@shared_task
def sweep() -> None:
    review_due(timezone.now())


@shared_task
def work_on_uploads() -> None:
    work_on_waiting()
