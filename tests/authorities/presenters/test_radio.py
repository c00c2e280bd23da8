import pytest

from authorities.models import Authority
from authorities.presenters.radio import spelled, words_for
from authorities.workflow.actions import offers_to
from people.models import User
from tests.support.valley import Valley


def words(job, name):
    user = User.objects.get(username=job.usual[name][0])
    offers = offers_to(user, Authority.objects.with_related().get(number=job.number))
    return " ".join(words_for(next(offer for offer in offers if offer.step.name == name)))


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("Signal D10.4.", "Signal Delta one zero point four."),
        ("4m21 at 10:40", "four Mike two one at one zero four zero"),
        ("TWA-01", "Tango Whiskey Alpha zero one"),
        ("-0.5 km", "minus zero point five km"),
        ("Mill Road", "Mill Road"),
    ],
)
def test_a_word_with_a_digit_is_spelled_out(text, said):
    assert spelled(text) == said


def test_the_words_say_who_is_called_and_about_what(job):
    said = words(job, "confirm")
    assert said.startswith("officer, this is signaller.")
    assert spelled(job.number) in said
    assert spelled("10.700") in said
    assert words(job, "raise_emergency").startswith("Emergency, emergency, emergency. West,")


def test_the_words_never_hold_the_traffic_or_the_signal_to_be_read_back(job):
    assert spelled("4M21") not in words(job.until("confirmed"), "acknowledge")
    assert spelled("D10") not in words(job.until("issued"), "place")
    assert spelled("4M23") not in words(job.until("working").take("begin_transit"), "end_transit")


def test_the_words_never_hold_a_number_that_is_to_be_read_back(db):
    toa = Valley().staffed().job().until("handed_back")
    assert spelled(toa.number) not in words(toa, "fulfil")
