"""`fourfoot network check` and `convert`: they work on a file, with no database."""

import json
from dataclasses import asdict
from pathlib import Path

import click

from fourfoot.cli.files import FILE, inspect_network, read_network, require_no_errors, write_out
from network.sheet import write_sheet


@click.command()
@click.argument("file", type=FILE)
@click.option("--json", "as_json", is_flag=True, help="Write counts, errors and warnings as JSON.")
def check(file: Path, as_json: bool) -> None:
    """Read and lint a network, and count what it holds."""
    if not as_json:
        counts = read_network(file).counts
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
def convert(file: Path) -> None:
    """Write a network to standard output as a sheet, in a stable order."""
    write_out(write_sheet(read_network(file).assets))
