"""`fourfoot network import`"""

from pathlib import Path
from zoneinfo import available_timezones

import click
import tzlocal

from fourfoot.cli.database import data_option, database
from fourfoot.cli.errors import RefusedError, UnusableInputError
from fourfoot.cli.files import FILE, read_network
from network.text import TextError, tidy
from protection.request import PROCEDURES


@click.command("import")
@click.argument("file", type=FILE)
@click.option("--name", required=True, help="The network that this is a version of.")
@click.option("--procedures", required=True, help=f"With commas: {', '.join(PROCEDURES)}.")
@click.option("--timezone", "zone", help="Such as Australia/Sydney. Default: this machine's.")
@data_option
def import_(file: Path, name: str, procedures: str, zone: str | None, data: Path | None) -> None:
    """Store a sheet as the network's next version, and put it in force."""
    name, codes = read_name("--name", name), _read_procedures(procedures)
    if zone is not None and zone not in available_timezones():
        raise UnusableInputError(f"{zone!r} is not a time zone. Write one such as Europe/Paris.")
    sheet = read_network(file, reviewing=True)
    with database(data):
        from authorities import exceptions
        from authorities.commands.network_import import import_network
        from network.models import Network

        # Without --timezone, an existing network keeps its zone and does not take the machine's.
        standing = Network.objects.filter(name=name).values_list("timezone", flat=True).first()
        zone = zone or standing or _machine_zone()
        try:
            version = import_network(name, sheet.assets, codes, zone)
        except exceptions.RefusedError as refusal:
            raise RefusedError(str(refusal)) from None
    click.echo(f"{name} version {version.number} is in force: {len(sheet.assets)} rows.")
    click.echo(f"Procedures: {', '.join(codes)}. Time zone: {zone}.")


def read_name(option: str, typed: str) -> str:
    try:
        name = tidy(typed, 100)
    except TextError as error:
        raise UnusableInputError(f"{option}: {error}") from None
    if not name:
        raise UnusableInputError(f"{option} is blank.")
    return name


def _read_procedures(typed: str) -> list[str]:
    codes = list(dict.fromkeys(code.strip().lower() for code in typed.split(",")))
    if unknown := [code for code in codes if code not in PROCEDURES]:
        message = f"{unknown[0]!r} is not a procedure. They are {', '.join(PROCEDURES)}."
        raise UnusableInputError(message)
    return codes


def _machine_zone() -> str:
    try:
        zone = tzlocal.get_localzone_name() or "UTC"
    except (LookupError, OSError, ValueError):
        zone = ""
    if zone not in available_timezones():
        raise UnusableInputError("This machine's time zone cannot be read. Give --timezone.")
    return zone
