"""GEN.16"""

from authorities.models import Outbox
from tests.support.alarms import alarms_at


def test_a_warning_comes_first_then_the_alarm_and_nothing_ends_by_itself(job):
    version = job.until("working").seen()["version"]
    assert alarms_at(job, minutes=-15, seconds=-1) == []
    assert alarms_at(job, minutes=-15) == ["ending_soon"]
    assert alarms_at(job, seconds=-1) == ["ending_soon"]
    assert alarms_at(job, seconds=0) == ["overdue"]
    assert (job.state, job.seen()["version"]) == ("working", version)


def test_the_alarm_is_recorded_once_and_stands_until_the_track_is_free(job):
    assert alarms_at(job.until("working"), hours=1) == ["overdue"]
    assert alarms_at(job.take("hand_back"), hours=2) == ["overdue"]
    assert alarms_at(job.take("fulfil"), hours=3) == []
    assert [entry["command"] for entry in job.record].count("alarm_overdue") == 1
    assert not Outbox.objects.exists()


def test_a_request_that_holds_no_track_raises_no_alarm(job):
    assert alarms_at(job, hours=1) == []
    assert len(job.record) == 1
