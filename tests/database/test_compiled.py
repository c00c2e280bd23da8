"""A query that is written once gives what Django's own would, every time."""

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from database.compiled import Compiled, each_of
from people.models import Grant, User

named = Compiled(
    lambda names, role: (
        Grant.objects.filter(user__username__in=each_of(names, "text"), role=role, network="Coast")
        .select_related("user")
        .order_by("pk")
    )
)


def test_each_call_asks_again_with_its_own_values_which_stay_text(db, each_mode):
    odd = "o'brien %s'); --"
    for name in ("ann", odd):
        User.objects.create(username=name).grants.create(network="Coast", role="crew")
    with CaptureQueriesContext(connection) as queries:
        assert [one.user.username for one in named(["ann", odd], "crew")] == ["ann", odd]
    assert len(queries) == 1
    assert named([odd], "auditor") == named([], "crew") == []
    Grant.objects.update(network="Hills")
    assert named.first(["ann"], "crew") is None


@pytest.mark.django_db(transaction=True)
def test_it_is_prepared_again_on_a_connection_that_replaces_a_dead_one():
    named([], "crew")
    with connection.Database.connect(**connection.get_connection_params()) as other:
        other.execute(
            "SELECT pg_terminate_backend(%s, 5000)", [connection.connection.info.backend_pid]
        )
    # As at the start of a request.
    connection.health_check_done = False
    assert named([], "crew") == []
