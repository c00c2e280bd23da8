"""A prepared statement behaves as any query of Django's does."""

import pytest
from django.core.exceptions import ObjectDoesNotExist
from django.db import DataError, connection, transaction

from database.prepared import rows_of, update
from network.models import Network

HALF = "SELECT 12 / $1::int"


@pytest.mark.django_db(transaction=True)
def test_it_is_prepared_once_and_outlives_errors_and_rollbacks(settings):
    settings.FAST_QUERIES = True
    for _ in range(2):
        assert rows_of(HALF, 2) == [(6,)]
        with pytest.raises(DataError), transaction.atomic():
            rows_of(HALF, 0)
    assert [rows_of(HALF, n) for n in (3, 4)] == [[(4,)], [(3,)]]
    for _ in range(10):
        Network.objects.count()
    with connection.cursor() as cursor:
        cursor.execute("SELECT statement FROM pg_prepared_statements")
        assert cursor.fetchall() == [(HALF,)]


def test_values_stay_values_and_may_be_used_twice(db, each_mode):
    assert rows_of("SELECT $2::text || '%' || $1::text || $2", "$1 %s", "'") == [("'%$1 %s'",)]


def test_an_update_writes_one_row_whole_and_misses_none_silently(db, each_mode):
    coast, hills = (Network.objects.create(name=name) for name in ("Coast", "Hills"))
    coast.name, coast.procedures = "O'Coast $1 %s", ["np04"]
    update(coast)
    stored = Network.objects.order_by("pk").values_list("name", "procedures")
    assert list(stored) == [("O'Coast $1 %s", ["np04"]), ("Hills", [])]
    Network.objects.filter(pk=hills.pk).delete()
    with pytest.raises(ObjectDoesNotExist):
        update(hills)
