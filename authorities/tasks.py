"""What Celery does. No safety step waits on it."""

from celery import shared_task
from django.utils import timezone

from authorities.alarms import review_due


@shared_task
def sweep() -> None:
    review_due(timezone.now())
