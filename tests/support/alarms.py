"""Alarms that come with time."""

from datetime import datetime, timedelta

import time_machine

from authorities.tasks import sweep


def alarms_at(job, **after_the_end):
    ends = datetime.fromisoformat(job.seen()["ends"])
    with time_machine.travel(ends + timedelta(**after_the_end), tick=False):
        sweep()
    return [alarm["kind"] for alarm in job.seen("signaller")["alarms"]]
