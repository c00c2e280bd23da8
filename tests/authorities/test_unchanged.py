"""The live authorities that a process keeps are never older than the database's."""

from django.db import transaction

from authorities.models import Authority
from authorities.queries.live_cache import Live
from network.models import Network
from people.models import User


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
