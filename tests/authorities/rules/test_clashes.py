"""GEN.13: requests that want the same track at the same time."""

from datetime import timedelta

from django.utils import timezone

# Once, so that a test which runs over midnight still means one day.
MIDNIGHT = timezone.now().replace(hour=0, minute=0, second=0, microsecond=0)


def between_hours(first, last):
    at = {"starts": first, "ends": last}
    return {name: (MIDNIGHT + timedelta(days=2, hours=h)).isoformat() for name, h in at.items()}


def clashes(job, who="officer"):
    return [(warning["rule"], warning["number"]) for warning in job.seen(who)["warnings"]]


def test_both_officers_and_the_desk_are_warned_until_one_goes(line):
    first, second = line.job(**between_hours(1, 3)), line.job(who="relief", **between_hours(2, 4))
    assert clashes(first) == clashes(first, "signaller") == [("GEN.13", second.number)]
    assert clashes(second, "relief") == [("GEN.13", first.number)]
    second.take("decline")
    assert clashes(first) == []


def test_another_time_or_another_track_is_no_clash(line):
    first = line.job(**between_hours(1, 3))
    line.job(**between_hours(3, 4))
    line.job("Up", "10.7", "10.9", ["U9", "U11"], **between_hours(1, 3))
    assert clashes(first) == []


def test_a_request_clashes_with_held_track_unless_it_replaces_its_holder(line, job):
    job.take("confirm")
    assert clashes(line.job(replaces=job.number)) == []
    assert ("GEN.13", job.number) in clashes(line.job())
