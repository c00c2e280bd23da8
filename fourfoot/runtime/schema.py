"""Bring the database up to date, as its owner: migrations, the broker's tables, and grants."""

from collections.abc import Iterator
from contextlib import contextmanager

from django.core.management import call_command
from django.db import connection, transaction
from django.db.migrations.executor import MigrationExecutor

from fourfoot.runtime import config

# An advisory lock, since processes on other machines may share the database.
_LOCK = int.from_bytes(b"fourfoot", "big")

_ORDINARY = "SELECT, INSERT, UPDATE, DELETE"
_NARROWER = {
    "records_entry": "SELECT, INSERT",
    "records_chain": "SELECT, INSERT, UPDATE",
    "records_leaf": "SELECT, INSERT",
    "records_seal": "SELECT, INSERT",
    "records_inspection": "SELECT, INSERT",
    "records_unsealed": "SELECT, INSERT, DELETE",
    "people_user": "SELECT, INSERT, UPDATE",
    "authorities_authority": "SELECT, INSERT, UPDATE",
    "network_version": "SELECT, INSERT",
    "django_migrations": "SELECT",
}


def migrate() -> None:
    """Apply any migrations that are due, silently."""
    with locked():
        executor = MigrationExecutor(connection)
        if executor.migration_plan(executor.loader.graph.leaf_nodes()):
            call_command("migrate", interactive=False, verbosity=0)
            grant()


@contextmanager
def locked() -> Iterator[None]:
    with connection.cursor() as cursor:
        cursor.execute("SELECT pg_advisory_lock(%s)", [_LOCK])
    try:
        yield
    finally:
        # Ending the session frees the lock, whatever state a failure has left it in.
        connection.close()


def grant() -> None:
    """Give the restricted role what it needs and nothing more. Call it under `locked`."""
    role = config.restricted_role()
    if role is None:
        return
    quote = connection.ops.quote_name
    with transaction.atomic(), connection.cursor() as cursor:
        # Only the owner's own objects: an external database may hold other people's.
        cursor.execute(
            "SELECT relname, relkind FROM pg_class WHERE relkind IN ('r', 'p', 'v', 'S')"
            " AND relnamespace = quote_ident(current_schema())::regnamespace"
            " AND pg_get_userbyid(relowner) = current_user"
        )
        for name, kind in cursor.fetchall():
            rights = "USAGE, SELECT" if kind == "S" else _NARROWER.get(name, _ORDINARY)
            cursor.execute(f"REVOKE ALL ON {quote(name)} FROM {quote(role)}")
            cursor.execute(f"GRANT {rights} ON {quote(name)} TO {quote(role)}")
