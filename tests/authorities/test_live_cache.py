"""The cache of live authorities is never older than the database, and no rule depends on it."""

import pytest
from django.db import transaction

from authorities.models import Authority
from authorities.queries import live_cache
from authorities.queries.live import LiveAuthorities
from authorities.queries.live_cache import Live
from network.assets import Span
from network.models import Network
from people.models import User
from tests.support.line import accepted, refusal
from tests.support.reports import try_reporting
from tests.support.valley import Valley


def live(job):
    return list(Live(Network.objects.get(authorities__number=job.number)))


def test_only_a_changed_row_is_read_again(job, django_assert_num_queries):
    network = live(job)[0].network
    with django_assert_num_queries(1):
        assert [one.state for one in Live(network)] == ["requested"]
    job.take("confirm")
    assert [one.state for one in Live(network)] == ["confirmed"]


def test_a_write_that_is_no_step_is_seen_and_so_is_its_rollback(job):
    before = live(job)[0]
    with transaction.atomic():
        Authority.objects.update(panel="Another")
        assert live(job)[0].panel == "Another"
        User.objects.filter(pk=before.holder_id).update(full_name="Renamed")
        assert str(live(job)[0].holder) == "Renamed"
        Authority.objects.update(state="cancelled")
        assert live(job) == []
        transaction.set_rollback(True)
    after = live(job)[0]
    assert (after.panel, str(after.holder)) == (before.panel, str(before.holder))


def test_a_holders_roles_are_read_afresh(job):
    holder = live(job)[0].holder
    assert holder.roles
    holder.grants.all().delete()
    assert live(job)[0].holder.roles == {}


@pytest.fixture
def empty_cache(monkeypatch):
    """A cache that has gone wrong in the worst way: it says that nobody is on the track."""
    monkeypatch.setattr(live_cache, "_current", lambda network: live_cache._Kept({}))


def test_the_cache_and_the_database_give_the_same_answers(db):
    line = Valley().staffed()
    twa = line.twa().until("working").take("raise_emergency", "relief")
    line.twa(replaces=twa.number)
    line.job("Down", "12.5", "12.6", limits=("12", "14"))
    accepted(try_reporting(line, "Up", "5", "5.2"))
    network, held = line.network, [Span("Down", 10_900, 12_500)]
    one = Authority.objects.get(number=twa.number)

    def answers(live):
        found = (live, live.on(held), live.holding(held), live.paired_with(one))
        return [[a.number for a in each] for each in (*found, live.reports, live.in_emergency)]

    assert answers(Live(network)) == answers(LiveAuthorities(network))
    assert list(map(len, answers(Live(network)))) == [4, 3, 1, 1, 1, 1]


@pytest.mark.parametrize(
    ("spot", "is_found"), [(9_999, False), (10_000, True), (10_900, True), (10_901, False)]
)
def test_held_track_is_found_to_its_last_metre(job, spot, is_found):
    job.take("confirm")
    found = LiveAuthorities(job.line.network).holding([Span("Down", spot, spot)])
    assert bool(found) == is_found


def test_held_track_is_refused_whatever_the_cache_says(db, empty_cache):
    line = Valley().staffed()
    line.twa().until("confirmed")
    assert refusal(line.job().attempt("confirm")) == (409, "GEN.12")


def test_a_report_stops_traffic_whatever_the_cache_says(db, empty_cache):
    line = Valley().staffed()
    twa = line.twa().until("working")
    accepted(try_reporting(line, "Down", "11.5", "11.7"))
    assert refusal(twa.attempt("begin_transit", "relief")) == (422, "NPR720.W1")
