"""A query that is written once gives what Django's own would, every time."""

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


def test_each_call_asks_again_with_its_own_values_which_stay_text(db):
    odd = "o'brien %s'); --"
    for name in ("ann", odd):
        User.objects.create(username=name).grants.create(network="Coast", role="crew")
    with CaptureQueriesContext(connection) as queries:
        assert [one.user.username for one in named(["ann", odd], "crew")] == ["ann", odd]
    assert len(queries) == 1
    assert named([odd], "auditor") == named([], "crew") == []
    Grant.objects.update(network="Hills")
    assert named.first(["ann"], "crew") is None
