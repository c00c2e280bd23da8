"""Files named on the command line, and standard output."""

import os
import sys
from pathlib import Path

import click

from fourfoot.cli.errors import UnusableInputError
from network.findings import Finding, grouped
from network.formats import read_network_file
from network.sheet import Sheet
from network.table import MAX_BYTES

# What a shell reports for a program that stopped because its reader went away.
_BROKEN_PIPE_STATUS = 141

_ERRORS_SHOWN = 200
_WARNINGS_SHOWN = 3

# Click checks nothing here: opening the file is the only check that cannot go stale.
FILE = click.Path(path_type=Path, readable=False)


def unreadable(path: Path, error: OSError) -> UnusableInputError:
    return UnusableInputError(f"Cannot read {click.format_filename(path)}: {error.strerror}.")


def inspect_network(path: Path) -> Sheet:
    """Read a network file, and return it with its errors and warnings, without raising for them."""
    try:
        with path.open("rb") as file:
            # One byte past the limit is enough for the reader to refuse it.
            return read_network_file(file.read(MAX_BYTES + 1))
    except OSError as error:
        raise unreadable(path, error) from None


def require_no_errors(path: Path, sheet: Sheet) -> None:
    if errors := sheet.findings.errors:
        count = f"{len(errors)} errors" if len(errors) > 1 else "1 error"
        listed = "".join(f"\n  {error}" for error in errors[:_ERRORS_SHOWN])
        listed += _rest(errors, _ERRORS_SHOWN)
        raise UnusableInputError(f"{click.format_filename(path)} has {count}:{listed}")


def read_network(path: Path, *, reviewing: bool = False) -> Sheet:
    """Read a network file, or raise if it has errors.

    Its warnings go to standard error. Long stretches with no signal are normal on many railways, so
    that warning needs `reviewing`.
    """
    sheet = inspect_network(path)
    for kind, warnings in grouped(sheet.findings.warnings).items():
        if reviewing or kind != "no_signal":
            click.echo(_summary(kind, warnings), err=True)
    require_no_errors(path, sheet)
    return sheet


def _summary(kind: str, warnings: list[Finding]) -> str:
    if len(warnings) == 1:
        return f"Warning: {warnings[0]}"
    heading = f"Warning: {kind.replace('_', ' ') or 'other'}, {len(warnings):,} times:"
    listed = "".join(f"\n  {warning}" for warning in warnings[:_WARNINGS_SHOWN])
    return heading + listed + _rest(warnings, _WARNINGS_SHOWN)


def _rest(findings: list[Finding], shown: int) -> str:
    more = len(findings) - shown
    return f"\n  and {more:,} more: `fourfoot network check --json` lists all." if more > 0 else ""


def write_file(path: Path, data: bytes) -> None:
    try:
        path.write_bytes(data)
    except OSError as error:
        shown = click.format_filename(path)
        raise UnusableInputError(f"Cannot write {shown}: {error.strerror}.") from None


def write_out(text: str | bytes) -> None:
    """Write UTF-8 to standard output, and flush so that a program gets each answer at once."""
    if sys.stdout is None:
        raise UnusableInputError("Cannot write the output: standard output is closed.")
    try:
        sys.stdout.buffer.write(text.encode() if isinstance(text, str) else text)
        sys.stdout.buffer.flush()
    except OSError as error:
        # Python flushes again as it exits, and would report the same failure a second time.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        if isinstance(error, BrokenPipeError):
            raise click.exceptions.Exit(_BROKEN_PIPE_STATUS) from None
        raise UnusableInputError(f"Cannot write the output: {error.strerror}.") from None
