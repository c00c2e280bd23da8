"""What a database superuser can do."""

from django.db import connection, transaction


def run(sql, *values):
    with transaction.atomic(), connection.cursor() as cursor:
        cursor.execute(sql, values or None)


def force(sql, *values):
    run("SET LOCAL session_replication_role = replica")
    run(sql, *values)
