"""`fourfoot serve`: the database, migrations, the web server and Celery, as one command."""

import os
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import click

from fourfoot.cli.database import data_option, database, use_folder
from fourfoot.cli.errors import RefusedError, UnusableInputError
from fourfoot.cli.operation import prepare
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
            _shared_timings(folder),
            database(folder) as server,
        ):
            first = _prepare(demo=demo)
            if not stop.made:
                supervisor.run(
                    address,
                    mark,
                    server,
                    stop,
                    lambda: _announce(address, folder, demo, first),
                    web,
                )
    except BusyError as error:
        raise RefusedError(str(error)) from error
    except (StartupError, PermissionError) as error:
        raise UnusableInputError(str(error)) from error


def _set_environment(folder: Path, *, demo: bool, hosts: list[str]) -> None:
    """Set the variables that the settings read, for this process and its children."""
    use_folder(folder)
    os.environ["FOURFOOT_HOSTS"] = ",".join([os.environ.get("FOURFOOT_HOSTS", ""), *hosts])
    os.environ.pop("FOURFOOT_RESTRICTED", None)
    os.environ.pop("FOURFOOT_DEMO", None)
    if demo:
        os.environ["FOURFOOT_DEMO"] = "1"


@contextmanager
def _shared_timings(folder: Path) -> Iterator[None]:
    """Give the web processes one folder for metrics, so that scraping any one counts them all."""
    shared = folder / "timings"
    shutil.rmtree(shared, ignore_errors=True)
    os.environ.pop("PROMETHEUS_MULTIPROC_DIR", None)
    if os.environ.get("FOURFOOT_METRICS_TOKEN"):
        shared.mkdir(mode=0o700)
        os.environ["PROMETHEUS_MULTIPROC_DIR"] = str(shared)
    yield


def _prepare(*, demo: bool) -> str | None:
    """Seed the demonstration and prepare the database. Returns the first-start link, if any."""
    from django.db import connections

    from administration.views.first_start import link

    if demo:
        from fourfoot.demo.seed import seed

        seed()
    prepare()
    path = None if demo else link()
    connections.close_all()
    return path


def _announce(address: Address, folder: Path, demo: bool, first_start: str | None) -> None:
    from django.conf import settings

    click.echo(f"Data folder: {folder}")
    if first_start:
        site = settings.PUBLIC_URL or address.url.removesuffix("/")
        click.echo(f"Nobody has an account yet. Begin at {site}{first_start}")
    if not address.ip.is_loopback:
        click.echo(
            "Other machines can connect, without encryption, by the names in FOURFOOT_HOSTS."
        )
        if demo:
            click.echo("Anyone who connects to the demonstration can sign in as any of its roles.")
    click.echo(f"Fourfoot is ready at {address.url} (Ctrl-C stops it)")
