"""Files named on the command line, and standard output."""

import os
import sys
from pathlib import Path

import click

from fourfoot.cli.errors import UnusableInputError
from network.formats import read_network_file
from network.sheet import Sheet
from network.table import MAX_BYTES

# What a shell reports for a program that stopped because its reader went away.
_BROKEN_PIPE_STATUS = 141

# Click checks nothing here: opening the file is the only check that cannot go stale.
FILE = click.Path(path_type=Path, readable=False)


def unreadable(path: Path, error: OSError) -> UnusableInputError:
    return UnusableInputError(f"Cannot read {click.format_filename(path)}: {error.strerror}.")


def inspect_network(path: Path) -> Sheet:
    """The sheet with its findings, good or bad."""
    try:
        with path.open("rb") as file:
            # One byte past the limit is enough for the reader to refuse it.
            return read_network_file(file.read(MAX_BYTES + 1))
    except OSError as error:
        raise unreadable(path, error) from None


def require_no_errors(path: Path, sheet: Sheet) -> None:
    if errors := sheet.findings.errors:
        count = f"{len(errors)} errors" if len(errors) > 1 else "1 error"
        listed = "".join(f"\n  {error}" for error in errors)
        raise UnusableInputError(f"{click.format_filename(path)} has {count}:{listed}")


def read_network(path: Path) -> Sheet:
    """A sheet with no errors. Its warnings go to standard error."""
    sheet = inspect_network(path)
    for warning in sheet.findings.warnings:
        click.echo(f"Warning: {warning}", err=True)
    require_no_errors(path, sheet)
    return sheet


def write_out(text: str) -> None:
    """UTF-8 whatever the locale, and flushed so that a program can read each answer as it comes."""
    if sys.stdout is None:
        raise UnusableInputError("Cannot write the output: standard output is closed.")
    try:
        sys.stdout.buffer.write(text.encode())
        sys.stdout.buffer.flush()
    except OSError as error:
        # Python flushes again as it exits, and would report the same failure a second time.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        if isinstance(error, BrokenPipeError):
            raise click.exceptions.Exit(_BROKEN_PIPE_STATUS) from None
        raise UnusableInputError(f"Cannot write the output: {error.strerror}.") from None
