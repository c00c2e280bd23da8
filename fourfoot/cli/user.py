"""`fourfoot user add` and `fourfoot user link`"""

import sys
from pathlib import Path

import click

from fourfoot.cli.database import data_option, database
from fourfoot.cli.errors import RefusedError, UnusableInputError
from fourfoot.cli.network_import import read_name
from fourfoot.cli.operation import site


@click.group()
def user() -> None:
    """Manage people."""


@user.command()
@click.argument("name")
@click.option("--role", required=True, help="Such as protection_officer, signaller or auditor.")
@click.option("--network", "network_name", required=True, help="The network that the role is on.")
@click.option("--desk", help="A panel or control area. Default: every vacant one.")
@click.option("--full-name", help="As others should see it. Default: the user name.")
@click.option("--token", is_flag=True, help="Print a new API token, alone on the last line.")
@click.option("--token-days", type=click.IntRange(1, 365), default=365, show_default=True)
@click.option("--password-stdin", is_flag=True, help="Read a password from standard input.")
@data_option
def add(
    name: str,
    role: str,
    network_name: str,
    desk: str | None,
    full_name: str | None,
    token: bool,
    token_days: int,
    password_stdin: bool,
    data: Path | None,
) -> None:
    """Add a person, or give one who exists another role."""
    name, network_name = read_name("NAME", name), read_name("--network", network_name)
    full_name = full_name and read_name("--full-name", full_name)
    password = _read_password() if password_stdin else None
    with database(data):
        from django.core.exceptions import ValidationError
        from django.db import transaction

        from administration.accounts import issue_token
        from network.models import Network
        from network.staffing import DESK_OF_ROLE, DeskHeldError, NoSuchDeskError, appoint
        from people.accounts import open_account
        from people.models import Scope
        from people.roles import Role

        if role not in Role.values:
            raise UnusableInputError(f"{role!r} is not a role. They are {', '.join(Role.values)}.")
        network = Network.objects.filter(name=network_name).first()
        if network is None:
            raise UnusableInputError(
                f"There is no network named {network_name!r}. Import it first."
            )
        try:
            with transaction.atomic():
                person = open_account(name, full_name, password)
                desks = appoint(person, Role(role), network, desk)
                scopes = (
                    [Scope.POSITIONS] if role == Role.TRAIN_DESCRIBER else [Scope.READ, Scope.STEPS]
                )
                secret = token and issue_token(
                    None, person, scopes, token_days, "From the command line"
                )
        except ValidationError as error:
            raise UnusableInputError(" ".join(error.messages)) from None
        except NoSuchDeskError as error:
            raise UnusableInputError(str(error)) from None
        except DeskHeldError as error:
            raise RefusedError(str(error)) from None
    click.echo(f"{person.username} is {Role(role).label} on {network}.")
    if role in DESK_OF_ROLE:
        click.echo(f"Desks: {', '.join(map(str, desks)) or 'none, because none was vacant'}.")
    if not person.has_usable_password():
        click.echo("No password is set, so the account cannot sign in from a browser.")
    if secret:
        click.echo(secret)


@user.command()
@click.argument("name")
@click.option("--remove-second-factor", is_flag=True, help="For someone who has lost theirs.")
@data_option
def link(name: str, remove_second_factor: bool, data: Path | None) -> None:
    """Print a link at which a person sets their password."""
    with database(data):
        from django.db import transaction

        from administration import accounts
        from people.models import User

        found = User.objects.filter(username=read_name("NAME", name), is_active=True, is_demo=False)
        if (person := found.first()) is None:
            raise UnusableInputError(f"There is no open account named {name!r}.")
        with transaction.atomic():
            if remove_second_factor:
                accounts.remove_second_factor(None, person)
            path = accounts.new_password_link(None, person)
        click.echo(site() + path)


def _read_password() -> str:
    try:
        return sys.stdin.buffer.readline(1024).decode("utf-8-sig").rstrip("\r\n")
    except UnicodeDecodeError:
        raise UnusableInputError("The password is not UTF-8 text.") from None
