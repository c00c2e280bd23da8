"""A step wakes the screens that show it, and leaves the rest alone."""

import pytest

from authorities.models import Authority
from authorities.notifications import topics
from authorities.queries.neighbours import ground_of, surroundings_of
from tests.support.line import accepted
from tests.support.topics import woken


def page_of(job):
    authority = Authority.objects.with_related().get(number=job.number)
    shown = topics.shown_with(authority, surroundings_of(authority))
    return {*shown, topics.everyone_on(authority.network)}


@pytest.mark.parametrize(
    ("where", "is_woken"),
    [
        (("Down", "12.7", "12.9", ["D12", "D14"]), True),
        (("Up", "10.7", "10.9", ["U11", "U9"]), True),
        (("Down", "50.2", "50.4", ["D49", "D59"]), False),
    ],
)
def test_a_step_wakes_its_own_page_and_only_its_neighbours(line, job, where, is_woken):
    other, said = line.job(*where), woken(lambda: job.take("confirm"))
    assert said & page_of(job)
    assert bool(said & page_of(other)) == is_woken


def test_a_step_wakes_its_own_desks_and_its_holder(line, job):
    said = woken(lambda: job.take("confirm"))
    desks = [("panel", "West"), ("area", "Central"), ("panel", "East"), ("area", "Outer")]
    assert [desk for desk in desks if topics.of_desk(line.network, *desk) in said] == desks[:2]
    assert topics.of_person("officer") in said
    assert topics.of_person("relief") not in said


def test_a_relief_hears_of_an_offer_and_of_its_withdrawal(job):
    job.until("working")
    assert topics.of_person("relief") in woken(lambda: job.take("hand_over"))
    assert topics.of_person("relief") in woken(lambda: job.take("withdraw_handover"))


def test_an_alarm_wakes_whatever_page_its_listeners_have_open(job):
    listeners = {topics.of_person("signaller"), topics.of_person("controller")}
    assert listeners <= woken(lambda: job.take("raise_emergency"))
    assert topics.of_person("signaller") in woken(lambda: job.take("acknowledge_emergency"))


def test_a_desks_new_number_reaches_the_authorities_on_it(line, job):
    def give(desk, who):
        return woken(lambda: accepted(line.desk_step(desk, "give_contact", who, contact="9")))

    assert give("West", "signaller") & page_of(job)
    assert not give("East", "east_signaller") & page_of(job)


def test_an_authority_over_too_many_cells_wakes_every_screen(line, job, monkeypatch):
    monkeypatch.setattr(topics, "CELL_M", 1)
    assert topics.everyone_on(line.network) in woken(lambda: job.take("confirm"))
    assert topics.every_step_on(line.network) in page_of(job)


def card_of(job):
    authority = Authority.objects.with_related().get(number=job.number)
    return set(topics.shown_on_a_card(authority, ground_of(authority)))


def test_a_card_hears_of_the_next_track_only_while_it_has_an_emergency(line, job):
    card = card_of(line.job("Up", "10.7", "10.9", ["U11", "U9"]))
    assert not woken(lambda: job.take("confirm")) & card
    assert woken(lambda: job.take("raise_emergency")) & card
    before = Authority.objects.with_related().get(number=job.number)
    assert set(topics.left_by(before, before.snapshot())) & card
    assert woken(lambda: job.take("acknowledge")) & card_of(job)
