from authorities.models import Authority
from authorities.presenters.briefing import briefing_of
from tests.support.line import refusal


def told(job, heading):
    return " ".join(briefing_of(Authority.objects.with_related().get(number=job.number))[heading])


def test_no_safe_place_is_named_until_the_officer_has_seen_one(job):
    job.until("issued")
    assert refusal(job.attempt("brief", safe_place=""))[0] in (400, 422)
    assert refusal(job.attempt("brief", checks={"seen": False})) == (422, "GEN.3")
    assert "has not yet named the safe place" in told(job, "Safe places")
    assert "Your safe place: The Down cess" in told(job.take("brief"), "Safe places")


def test_the_open_track_alongside_is_named_and_is_no_safe_place(job):
    assert "Up is OPEN" in told(job, "Traffic")
    assert "Up is never a safe place" in told(job, "Safe places")
    assert "D10" in told(job, "Protection")


def test_only_neighbours_that_hold_track_nearby_are_listed(line, job):
    near = line.job("Down", "12.7", "12.9", ["D12", "D14"], contact="Channel 8")
    far = line.job(
        "Single", "10.7", "10.9", ["S10", "S12"], accepted_warnings=["no_clearance_signal"]
    ).until("confirmed")
    assert near.number not in told(job, "Others near you")
    near.until("confirmed")
    assert "Channel 8" in told(job, "Others near you")
    assert far.number not in told(job, "Others near you")


def test_a_restriction_left_by_earlier_work_is_told(line, job):
    job.until("working").take("hand_back", restrictions="40 km/h over the weld").take("fulfil")
    assert "40 km/h over the weld" in told(line.job(), "Restrictions")
