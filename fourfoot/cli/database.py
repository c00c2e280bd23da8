"""What every command that uses the database shares: `--data`, and a database that is ready."""

import os
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar

import click

from fourfoot.cli.errors import UnusableInputError
from fourfoot.runtime.errors import StartupError

if TYPE_CHECKING:
    from fourfoot.runtime.postgres import Server

Command = TypeVar("Command", bound=Callable[..., Any])


def data_option(command: Command) -> Command:
    return click.option(
        "--data",
        type=click.Path(file_okay=False, path_type=Path),
        envvar="FOURFOOT_DATA",
        show_envvar=True,
        metavar="DIR",
        help="The folder for the embedded database and the keys.",
    )(command)


def use_folder(data: Path | None) -> None:
    """Point the settings, and every process started from here, at this data folder."""
    if data is not None:
        os.environ["FOURFOOT_DATA"] = str(data.expanduser().resolve())


@contextmanager
def database(data: Path | None, *, migrates: bool = True) -> Iterator["Server | None"]:
    """Set Django up on a running, migrated database. Import models inside the block."""
    # Imported here, so that the commands with no database start quickly.
    import django
    import psycopg
    from django import db

    from fourfoot.runtime.lease import configured_server

    use_folder(data)
    # Not setdefault: a shell may still name another project's settings.
    os.environ["DJANGO_SETTINGS_MODULE"] = "fourfoot.settings"
    try:
        with configured_server() as server:
            django.setup()
            from fourfoot.runtime import schema

            try:
                try:
                    if migrates:
                        schema.migrate()
                except db.ProgrammingError as error:
                    raise StartupError(f"Cannot migrate the database: {error}") from error
                yield server
            finally:
                db.connections.close_all()
    except StartupError as error:
        raise UnusableInputError(str(error)) from error
    except (db.OperationalError, db.InterfaceError, psycopg.OperationalError) as error:
        source = "DATABASE_URL" if os.environ.get("DATABASE_URL") else "the data folder"
        raise UnusableInputError(f"Cannot use the database of {source}: {error}") from error
