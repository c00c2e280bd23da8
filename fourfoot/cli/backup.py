"""`fourfoot backup` and `fourfoot restore`"""

import json
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import TYPE_CHECKING

import click

from fourfoot.cli.database import data_option, database, use_folder
from fourfoot.cli.errors import RefusedError, UnusableInputError
from fourfoot.cli.files import FILE
from fourfoot.runtime.errors import StartupError
from records.chain import FaultError, UnreadableError
from records.checkpoints import Checkpoint

if TYPE_CHECKING:
    from records.keys import Keys


@contextmanager
def _explained() -> Iterator[None]:
    # Imported here, so that the commands with no database start quickly.
    import psycopg

    from fourfoot.runtime.backups import BackupError

    try:
        yield
    except (BackupError, StartupError, UnreadableError, psycopg.OperationalError) as error:
        raise UnusableInputError(str(error)) from None
    except OSError as error:
        raise UnusableInputError(f"{error.filename or 'The backup'}: {error.strerror}.") from None


@click.command()
@click.option("--out", required=True, type=FILE, help="The file to write. It holds the keys.")
@data_option
def backup(out: Path, data: Path | None) -> None:
    """Save the database and the keys. It is safe while serving."""
    if out.exists() and not out.is_file():
        raise UnusableInputError(f"{out} is not a file, and a backup cannot take its place.")
    with database(data), _explained(), ExitStack() as stack:
        from django.db import connection

        from fourfoot.runtime import backups
        from records import sealing
        from records.ledger import one_moment

        with sealing.paused():
            stack.enter_context(one_moment())
            with connection.cursor() as cursor:
                cursor.execute("SELECT pg_export_snapshot()")
                (snapshot,) = cursor.fetchone()
            secrets = _secrets(sealing.keys(), sealing.newest())
        backups.write_backup(out, snapshot, secrets)
    click.echo(f"Wrote {out}. Keep it as safe as the data folder: it holds the keys.", err=True)


def _secrets(keys: "Keys", last: Checkpoint | None) -> dict[str, bytes]:
    from fourfoot.runtime import backups, config

    found = {backups.SECRET: (config.data_folder() / backups.SECRET).read_bytes()}
    for public in keys.known:
        # Mark each key as retired unless its file can be read. A rotation may just have deleted it.
        found[f"keys/{public}.retired"] = b""
        with suppress(FileNotFoundError):
            found[f"keys/{public}.pem"] = (keys.folder / f"{public}.pem").read_bytes()
            del found[f"keys/{public}.retired"]
    if last and f"keys/{last.next_key}.pem" not in found:
        raise RefusedError(f"The key that signs this record is not in {keys.folder}. Check --data.")
    if newest := keys.newest:
        found[backups.NEWEST] = json.dumps(newest.document).encode()
    return found


@click.command()
@click.argument("file", type=FILE)
@data_option
def restore(file: Path, data: Path | None) -> None:
    """Put a backup into an empty data folder or database, and verify it."""
    from fourfoot.runtime import backups
    from fourfoot.runtime.lease import configured_server

    use_folder(data)
    with _explained(), backups.opened(file) as archive, configured_server():
        if why := backups.why_not_empty(archive):
            raise RefusedError(f"A backup is restored only where nothing can be lost. {why}")
        backups.unpack(archive)
        kept = [name for name in archive.namelist() if name == backups.NEWEST]
        earlier = [Checkpoint.read(json.loads(archive.read(name)), name) for name in kept]
        with database(data):
            from django.db import connection

            from audit.verification import verify_live

            with connection.cursor() as cursor:
                cursor.execute("ANALYZE")
            try:
                entries = verify_live(earlier=earlier).entries
            except FaultError as fault:
                raise RefusedError(f"It is restored, and does not verify.\n  {fault}") from None
    click.echo(f"It is restored, and its {entries} entries verify.")
    click.echo("It knows nothing of what was done since. Check each live authority by voice.")
