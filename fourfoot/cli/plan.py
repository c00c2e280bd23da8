"""`fourfoot plan`: protection plans from a network file, with no database."""

import io
import json
import sys
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import click

from fourfoot.cli.errors import RefusedError, UnusableInputError
from fourfoot.cli.files import FILE, read_network, unreadable, write_out
from network.railway import Railway
from protection.document import plan_document, refusal_document
from protection.plan import PlanRefusedError
from protection.request_lines import numbered_lines, read_line


@click.command()
@click.argument("network", type=FILE)
@click.option(
    "--requests",
    type=FILE,
    required=True,
    metavar="FILE",
    help="One JSON request on each line. - is standard input.",
)
def plan(network: Path, requests: Path) -> None:
    """Plan protection on the NETWORK sheet: a JSON line out for each request, in order."""
    railway = Railway(click.format_filename(network.stem), read_network(network).assets)
    asked = refused = 0
    for number, line in _lines(requests):
        answer = _answer(railway, number, line)
        write_out(json.dumps(answer, ensure_ascii=False) + "\n")
        asked += 1
        refused += not answer["ok"]
    if not asked:
        click.echo("Warning: there were no requests to plan.", err=True)
    if refused:
        raise RefusedError(f"Refused {refused} of {asked}. Each refusal's line says why.")


def _lines(requests: Path) -> Iterator[tuple[int, str]]:
    try:
        with _open(requests) as file:
            yield from numbered_lines(file)
    except OSError as error:
        raise unreadable(requests, error) from None


def _open(requests: Path) -> io.BufferedReader:
    if str(requests) != "-":
        return requests.open("rb")
    if sys.stdin is None:
        raise UnusableInputError("Cannot read the requests: standard input is closed.")
    return open(sys.stdin.fileno(), "rb", closefd=False)


def _answer(railway: Railway, number: int, line: str) -> Mapping[str, Any]:
    request: dict[str, Any] = {}
    try:
        request = read_line(number, line)
        return plan_document(railway, request)
    except PlanRefusedError as refusal:
        return refusal_document(request.get("id"), refusal)
