"""The `fourfoot` command. Django is imported only by the commands that use the database."""

import click

from fourfoot.cli.backup import backup, restore
from fourfoot.cli.network_files import check, convert
from fourfoot.cli.network_import import import_
from fourfoot.cli.operation import doctor, first_start, migrate, run
from fourfoot.cli.plan import plan
from fourfoot.cli.record import export, key, verify
from fourfoot.cli.serve import serve
from fourfoot.cli.simulate import partners, simulate
from fourfoot.cli.user import user

network = click.Group("network", [check, convert, import_], help="Check and import networks.")
_SERVING = [serve, run, migrate, first_start, doctor, backup, restore]


@click.group(commands=[*_SERVING, plan, network, user, export, verify, key, simulate, partners])
@click.version_option(package_name="fourfoot")
def main() -> None:
    """Issue, track and audit work-on-track authorities."""
