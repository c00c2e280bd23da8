"""`fourfoot export`, `fourfoot verify` and `fourfoot key`"""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import click

from fourfoot.cli.database import data_option, database
from fourfoot.cli.errors import RefusedError, UnusableInputError
from fourfoot.cli.files import FILE, unreadable
from fourfoot.runtime.gc_tuning import keep_pauses_short
from records.chain import FaultError, UnreadableError
from records.checkpoints import public_of
from records.exports import BUFFER, Progress, check_export, earlier_in
from records.keys import read_public
from records.packs import Checked, check_pack, is_pack
from records.verifier import Verifier


@contextmanager
def _progress(label: str, length: int) -> Iterator[Progress]:
    keep_pauses_short()
    with click.progressbar(
        length=length,
        label=label,
        file=sys.stderr,
        hidden=not sys.stderr.isatty(),
        update_min_steps=max(length // 500, 1),
    ) as bar:
        yield bar.update
        bar.pos = length
        bar.render_progress()


@contextmanager
def _sealing(more: str = "") -> Iterator[None]:
    from records.sealing import SealError

    try:
        yield
    except (SealError, UnreadableError) as error:
        raise RefusedError(f"The record cannot be sealed. {error}{more}") from None


@click.command()
@click.option("--out", required=True, type=FILE, help="The file to write.")
@data_option
def export(out: Path, data: Path | None) -> None:
    """Seal the permanent record, and write it as JSON lines."""
    with database(data):
        from audit.verification import export_all
        from records.reading import leaf_count

        try:
            with (
                _sealing(f"\n{out} has what is stored, and will not verify."),
                out.open("wb", BUFFER) as file,
                _progress("Exporting", leaf_count()) as progress,
            ):
                closing = export_all(file, progress)
        except OSError as error:
            raise UnusableInputError(f"Cannot write {out}: {error.strerror}.") from None
    click.echo(f"Wrote {closing.size} entries, signed by {closing.key}.", err=True)


@click.command()
@click.argument("file", required=False, type=FILE)
@click.option("--key", "keys", multiple=True, help="A public key to trust: hex, or a file.")
@click.option(
    "--checkpoint",
    "earlier",
    multiple=True,
    type=click.Path(exists=True, path_type=Path),
    help="Earlier checkpoints that were kept elsewhere: a file, a folder or an export.",
)
@data_option
def verify(
    file: Path | None, keys: tuple[str, ...], earlier: tuple[Path, ...], data: Path | None
) -> None:
    """Check the live record, or an export or evidence pack with no database."""
    try:
        trusted = {read_public(one) for one in keys}
        found = _check_file(file, trusted, earlier) if file else _check_live(data, trusted, earlier)
    except FaultError as fault:
        raise RefusedError(f"The record does not verify.\n  {_plain(fault)}") from None
    except UnreadableError as error:
        raise UnusableInputError(f"Cannot verify {file or 'the record'}. {_plain(error)}") from None
    except OSError as error:
        raise unreadable(Path(error.filename or file or ""), error) from None
    click.echo(f"The record verifies: {found.entries} entries in {found.chains} chains.")
    if found.last:
        click.echo(_plain(f"It was signed at {found.last.body['at']} by {found.last.key}."))
    if not file and (unsigned := found.entries - (found.last.size if found.last else 0)):
        click.echo(f"The newest {unsigned} are not yet sealed, so only their hashes were checked.")
    if file and not keys:
        click.echo("That key was taken at its word. Give --key to check whose it is.")


def _plain(words: object) -> str:
    """Escape control characters, so that a forged file cannot hide the verdict on a terminal."""
    return "".join(c if c.isprintable() else ascii(c)[1:-1] for c in str(words))


def _check_file(file: Path, trusted: set[str], earlier: tuple[Path, ...]) -> Verifier | Checked:
    if not file.is_file() and file.exists():
        raise UnreadableError("It is read twice, so it must be a file and not a pipe.")
    if not is_pack(file):
        with _progress("Verifying", file.stat().st_size) as progress:
            return check_export(file, trusted, earlier_in(earlier), progress)
    if earlier:
        raise UnreadableError(
            "A pack has too little of the record to compare with --checkpoint. Verify an export "
            "instead, and give the pack's checkpoints.jsonl as one more --checkpoint."
        )
    return check_pack(file, trusted)


def _check_live(data: Path | None, trusted: set[str], earlier: tuple[Path, ...]) -> Verifier:
    with database(data):
        from audit.verification import verify_live
        from records.reading import leaf_count

        with _progress("Verifying", leaf_count()) as progress:
            return verify_live(trusted, earlier_in(earlier), progress)


@click.group()
def key() -> None:
    """The key that signs the record."""


@key.command()
@data_option
def show(data: Path | None) -> None:
    """Print the public key, to give to auditors."""
    with database(data), _sealing():
        from records.sealing import seal

        click.echo(public_of(seal().key))


@key.command()
@click.option("--lost", is_flag=True, help="The old key is gone, so it cannot name the new one.")
@data_option
def rotate(lost: bool, data: Path | None) -> None:
    """Sign with a new key from now on, and print its public half."""
    with database(data), _sealing():
        from audit.signals import note_on
        from network.models import Network
        from records import sealing

        public = sealing.rotate(is_key_lost=lost)
        flag = {"flagged": "The old key did not vouch for the new one."} if lost else {}
        networks = Network.objects.values_list("name", flat=True)
        said = {"key": public}
        note_on(networks, "rotate_key", "Rotate the signing key", None, said=said, **flag)  # type: ignore[arg-type]
    click.echo(public)
