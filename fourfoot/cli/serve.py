"""`fourfoot serve`: the database, migrations, the web server and Celery, as one command."""

import os
from pathlib import Path

import click

from fourfoot.cli.database import data_option, database, use_folder
from fourfoot.cli.errors import RefusedError, UnusableInputError
from fourfoot.runtime.address import Address
from fourfoot.runtime.errors import BusyError, StartupError


@click.command()
@click.option("--demo", is_flag=True, help="Add a fictional railway, with one-click sign-in.")
@click.option("--port", type=click.IntRange(1, 65535), default=8000, show_default=True)
@click.option("--host", default="127.0.0.1", show_default=True, help="The address to listen on.")
@click.option(
    "--web",
    type=click.IntRange(1, 16),
    default=1,
    show_default=True,
    help="How many web processes. Give a busy railway one for each core.",
)
@data_option
def serve(demo: bool, port: int, host: str, web: int, data: Path | None) -> None:
    """Run Fourfoot until Ctrl-C or SIGTERM."""
    # Imported here, so that the commands with no database start quickly.
    from fourfoot.runtime import config, supervisor

    stop = supervisor.StopRequest()
    use_folder(data)
    try:
        address = Address.resolve(host, port)
        folder = config.data_folder()
        _set_environment(folder, demo=demo, hosts=[host, address.host])
        with (
            supervisor.sole_server(folder, address) as mark,
            address.reserved(),
            database(folder) as server,
        ):
            _prepare(demo=demo)
            if not stop.made:
                supervisor.run(
                    address, mark, server, stop, lambda: _announce(address, folder, demo), web
                )
    except BusyError as error:
        raise RefusedError(str(error)) from error
    except (StartupError, PermissionError) as error:
        raise UnusableInputError(str(error)) from error


def _set_environment(folder: Path, *, demo: bool, hosts: list[str]) -> None:
    """The settings read these, in this process and in its children."""
    use_folder(folder)
    os.environ["FOURFOOT_HOSTS"] = ",".join([os.environ.get("FOURFOOT_HOSTS", ""), *hosts])
    os.environ.pop("FOURFOOT_RESTRICTED", None)
    os.environ.pop("FOURFOOT_DEMO", None)
    if demo:
        os.environ["FOURFOOT_DEMO"] = "1"


def _prepare(*, demo: bool) -> None:
    from django.db import connections
    from django.utils import timezone

    from authorities import pulse
    from fourfoot.runtime import broker, schema

    with schema.locked():
        broker.create_tables()
        schema.grant()
    if demo:
        from fourfoot.demo.seed import seed

        seed()
    # The worker gets its time to start, before any desk is told that it has not.
    pulse.beat(timezone.now())
    connections.close_all()


def _announce(address: Address, folder: Path, demo: bool) -> None:
    click.echo(f"Data folder: {folder}")
    if not address.ip.is_loopback:
        click.echo(
            "Other machines can connect, without encryption, by the names in FOURFOOT_HOSTS."
        )
        if demo:
            click.echo("Anyone who connects to the demonstration can sign in as any of its roles.")
    click.echo(f"Fourfoot is ready at {address.url} (Ctrl-C stops it)")
