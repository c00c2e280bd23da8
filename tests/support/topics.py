"""Which screens a step wakes."""

from django.db import connection


def woken(act):
    """What PostgreSQL is asked to announce."""
    said = set()

    def overhear(execute, sql, params, many, context):
        if "pg_notify" in sql:
            said.update((params["topics"] if isinstance(params, dict) else params[0]).split())
        return execute(sql, params, many, context)

    with connection.execute_wrapper(overhear):
        act()
    return said
