"""`fourfoot network check` and `convert`: they work on a file, with no database."""

import json
import sys
from dataclasses import asdict
from pathlib import Path

import click

from fourfoot.cli.errors import UnusableInputError
from fourfoot.cli.files import (
    FILE,
    inspect_network,
    read_network,
    require_no_errors,
    write_file,
    write_out,
)
from network.export import as_csv, as_geojson, as_xlsx
from network.sheet import write_sheet

_WRITERS = {"csv": as_csv, "xlsx": as_xlsx, "geojson": as_geojson}


@click.command()
@click.argument("file", type=FILE)
@click.option("--json", "as_json", is_flag=True, help="Write counts, errors and warnings as JSON.")
def check(file: Path, as_json: bool) -> None:
    """Read and lint a network, and count what it holds."""
    if not as_json:
        counts = read_network(file, reviewing=True).counts
        write_out(
            "".join(f"{count:>7} {kind}\n" for kind, count in counts.items()) + "No errors.\n"
        )
        return
    sheet = inspect_network(file)
    report = {"counts": sheet.counts, **asdict(sheet.findings)}
    write_out(json.dumps(report, ensure_ascii=False) + "\n")
    require_no_errors(file, sheet)


@click.command()
@click.argument("file", type=FILE)
@click.option(
    "--to",
    type=click.Choice(list(_WRITERS), case_sensitive=False),
    help="Default: the ending of --out, or else csv.",
)
@click.option("--out", type=FILE, metavar="FILE", help="Default: standard output.")
def convert(file: Path, to: str | None, out: Path | None) -> None:
    """Write a network as a sheet, in a stable order, or as GeoJSON."""
    ending = out.suffix[1:].lower() if out else ""
    to = to or (ending if ending in _WRITERS else "csv")
    if to == "xlsx" and not out and sys.stdout and sys.stdout.isatty():
        raise UnusableInputError("A workbook cannot be shown in a terminal. Give --out FILE.")
    assets = read_network(file).assets
    try:
        # Leave out the byte-order mark on standard output. Only Excel needs it, in a file.
        data = write_sheet(assets).encode() if to == "csv" and not out else _WRITERS[to](assets)
    except ValueError as error:
        raise UnusableInputError(str(error)) from None
    if out:
        write_file(out, data)
    else:
        write_out(data)
