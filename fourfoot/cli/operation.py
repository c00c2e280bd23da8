"""`fourfoot migrate`, `run`, `doctor` and `first-start`: Fourfoot as separate services."""

import os
from pathlib import Path

import click

from fourfoot.cli.database import data_option, database
from fourfoot.cli.errors import RefusedError, UnusableInputError
from fourfoot.runtime.address import Address
from fourfoot.runtime.errors import StartupError


def prepare() -> None:
    """As the database's owner, create the broker's tables and grant the restricted role."""
    from django.utils import timezone

    from authorities.alarms import heartbeat
    from fourfoot.runtime import broker, schema

    with schema.locked():
        broker.create_tables()
        schema.grant()
    # Start the heartbeat now, so that desks do not see "Alarms are late" while the worker starts.
    heartbeat.beat(timezone.now())


@click.command()
@data_option
def migrate(data: Path | None) -> None:
    """Bring the database up to this release, and grant the restricted role its rights."""
    with database(data):
        prepare()
    click.echo("The database is up to date.")


@click.command()
@click.argument("part", type=click.Choice(["web", "worker", "scheduler"]))
@click.option("--port", type=click.IntRange(1, 65535), default=8000, show_default=True)
@click.option("--host", default="127.0.0.1", show_default=True, help="The address to listen on.")
@data_option
def run(part: str, port: int, host: str, data: Path | None) -> None:
    """Run one process, for a container or a service manager. It never migrates."""
    from fourfoot.runtime import child, config

    if config.is_embedded():
        raise UnusableInputError("This needs DATABASE_URL. For the embedded database, use serve.")
    os.environ["FOURFOOT_RESTRICTED"] = "1"
    os.environ.pop("FOURFOOT_DEMO", None)
    with database(data, migrates=False):
        from fourfoot.health import why_not_ready

        if why := why_not_ready():
            raise RefusedError(why)
        address = Address.resolve(host, port)
    if part != "web":
        child.run("beat" if part == "scheduler" else part)
        return
    try:
        with address.reserved():
            child.run(part, str(address.ip), str(port))
    except StartupError as error:
        raise RefusedError(str(error)) from None


@click.command()
@click.option("--alarms", is_flag=True, help="Only whether the worker and scheduler are at work.")
@data_option
def doctor(alarms: bool, data: Path | None) -> None:
    """Look the installation over. The exit status is 1 if anything fails."""
    from fourfoot.runtime import config
    from fourfoot.runtime.layout import Layout

    if data and config.is_embedded() and not Layout(data.expanduser().resolve()).cluster.exists():
        raise UnusableInputError(f"There is no database in {data}. Check --data.")
    with database(data, migrates=False):
        from fourfoot.doctor import Verdict, findings

        failures = 0
        for verdict, words in findings(only_alarms=alarms):
            click.echo(f"{verdict.value:<5}{words}")
            failures += verdict is Verdict.FAIL
    if failures:
        raise RefusedError(f"Checks that failed: {failures}.")


def site() -> str:
    from django.conf import settings

    return str(settings.PUBLIC_URL or "http://127.0.0.1:8000")


@click.command("first-start")
@data_option
def first_start(data: Path | None) -> None:
    """Print the link that makes the first administrator and the first network."""
    with database(data):
        from administration.views.first_start import link

        if (path := link()) is None:
            raise RefusedError("Someone has an account already. Use fourfoot user add.")
        click.echo(site() + path)
