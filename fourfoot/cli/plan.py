"""`fourfoot plan`: protection plans from a network file, with no database."""

import io
import json
import re
import sys
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any, cast

import click

from fourfoot.cli.errors import RefusedError, UnusableInputError
from fourfoot.cli.files import FILE, read_network, unreadable, write_out
from network.railway import Railway
from protection.checker import UnreadablePlanError, verdict_document
from protection.document import PlanDoc, plan_document, refusal_document
from protection.plan import PlanRefusedError
from protection.request_lines import numbered_lines, read_line
from protection.schematic import draw

_UNSAFE = re.compile(r"[^A-Za-z0-9_]+")
_LONGEST_NAME = 80


@click.command()
@click.argument("network", type=FILE)
@click.option(
    "--requests",
    type=FILE,
    required=True,
    metavar="FILE",
    help="One JSON request (or plan, with --check) on each line. - is standard input.",
)
@click.option("--check", is_flag=True, help="Each line holds a plan: check it against the rules.")
@click.option("--svg", type=FILE, metavar="DIR", help="Also draw each plan, into this folder.")
def plan(network: Path, requests: Path, check: bool, svg: Path | None) -> None:
    """Plan protection on the NETWORK sheet: a JSON line out for each request, in order."""
    if check and svg:
        raise UnusableInputError("--svg draws the plans made here, so it cannot go with --check.")
    railway = Railway(click.format_filename(network.stem), read_network(network).assets)
    drawings = _Drawings(svg) if svg else None
    asked = refused = 0
    for number, line in _lines(requests):
        answer = (_verdict if check else _answer)(railway, number, line)
        if drawings and answer["ok"]:
            drawings.add(answer["id"], number, draw(railway, cast(PlanDoc, answer)))
        write_out(json.dumps(answer, ensure_ascii=False) + "\n")
        asked += 1
        refused += not answer["ok"]
    if not asked:
        missing = "plans to check" if check else "requests to plan"
        click.echo(f"Warning: there were no {missing}.", err=True)
    if refused:
        raise RefusedError(f"Refused {refused} of {asked}. Each refusal's line says why.")


class _Drawings:
    """A folder of schematics. Each is named after its plan's id, or else its line."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._taken: set[str] = set()
        try:
            folder.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            shown = click.format_filename(folder)
            raise UnusableInputError(f"Cannot make the folder {shown}: {error.strerror}.") from None

    def add(self, id_: Any, number: int, svg: str) -> None:
        path = self._folder / f"{self._name(id_, number)}.svg"
        try:
            # Writing through a link that is already there could reach outside the folder.
            path.unlink(missing_ok=True)
            with path.open("x", encoding="utf-8") as file:
                file.write(svg)
        except OSError as error:
            shown = click.format_filename(path)
            raise UnusableInputError(f"Cannot write {shown}: {error.strerror}.") from None

    def _name(self, id_: Any, number: int) -> str:
        text = str(id_) if isinstance(id_, str | int) else ""
        name = _UNSAFE.sub("-", text)[:_LONGEST_NAME].strip("-") or f"line-{number}"
        # Some file systems ignore case.
        while name.lower() in self._taken:
            name += f"-line-{number}"
        self._taken.add(name.lower())
        return name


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


def _verdict(railway: Railway, number: int, line: str) -> Mapping[str, Any]:
    data: dict[str, Any] = {}
    try:
        data = read_line(number, line)
        return verdict_document(railway, data)
    except (PlanRefusedError, UnreadablePlanError) as error:
        refusal = {"id": data.get("id"), "ok": False, "rule": None, "message": error.message}
        return {**refusal, "breaches": []}
