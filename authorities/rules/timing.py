"""GEN.36: an authority is given, and work is started, only in its own time."""

from datetime import timedelta

from django.utils import timezone

from authorities.exceptions import RefusedError
from authorities.models import Authority
from authorities.times import on_the_clock
from authorities.workflow.checks import Check

EARLY = timedelta(minutes=15)


def require_not_ended(authority: Authority) -> None:
    if timezone.now() >= authority.ends:
        ended = on_the_clock(authority.ends, authority.network.zone)
        message = f"Its time ended at {ended}. It needs a later end, or a new authority."
        raise RefusedError("GEN.36", message)


def is_still_wanted(authority: Authority) -> bool:
    """A request whose end has passed can no longer be confirmed, so it leaves the desk's queue."""
    return timezone.now() <= authority.ends


def early_checks(authority: Authority) -> list[Check]:
    if timezone.now() >= authority.starts - EARLY:
        return []
    starts = on_the_clock(authority.starts, authority.network.zone)
    text = f"It is not due to start until {starts}, and an early start is agreed."
    return [Check("early", text, rule="GEN.36")]
