"""`fourfoot export` and `fourfoot verify`"""

from collections.abc import Mapping
from pathlib import Path

import click

from fourfoot.cli.database import data_option, database
from fourfoot.cli.errors import RefusedError, UnusableInputError
from fourfoot.cli.files import FILE, unreadable
from records.chain import Fault, Head
from records.exports import UnreadableExportError, check_export, write_export


@click.command()
@click.option("--out", required=True, type=FILE, help="The file to write.")
@data_option
def export(out: Path, data: Path | None) -> None:
    """Write the permanent record as JSON lines."""
    with database(data):
        from records.ledger import documents, heads, one_moment

        try:
            with one_moment(), out.open("w", encoding="utf-8") as file:
                write_export(file, documents(), ends := heads())
        except OSError as error:
            raise UnusableInputError(f"Cannot write {out}: {error.strerror}.") from None
    click.echo(f"Wrote {_size(ends)}.", err=True)


@click.command()
@click.argument("file", required=False, type=FILE)
@data_option
def verify(file: Path | None, data: Path | None) -> None:
    """Check the live record, or an export with no database."""
    heads, faults = _check_file(file) if file else _check_live(data)
    if faults:
        raise RefusedError("The record does not verify." + "".join(f"\n  {f}" for f in faults))
    click.echo(f"The record verifies: {_size(heads)}.")


def _size(heads: Mapping[str, Head]) -> str:
    return f"{sum(head.length for head in heads.values())} entries in {len(heads)} chains"


def _check_file(file: Path) -> tuple[dict[str, Head], list[Fault]]:
    try:
        return check_export(file)
    except OSError as error:
        raise unreadable(file, error) from None
    except UnreadableExportError as error:
        raise UnusableInputError(f"{file} is not a whole export. {error}") from None


def _check_live(data: Path | None) -> tuple[dict[str, Head], list[Fault]]:
    with database(data):
        from authorities.replay import replay_faults
        from records.ledger import heads, live_faults, one_moment

        with one_moment():
            faults = live_faults()
            return heads(), [*faults, *replay_faults(skip={fault.chain for fault in faults})]
