"""A backup is one ZIP: a dump of the database, and the keys as they were at that very moment."""

import os
import re
import shutil
import subprocess
import tempfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import IO, Any, cast
from zipfile import BadZipFile, ZipFile

import psycopg
from psycopg.conninfo import make_conninfo

from fourfoot.runtime import config
from fourfoot.runtime.postgres import programs
from records.keys import write_privately

MARK, DUMP, SECRET, NEWEST = "fourfoot-backup-1", "database.dump", "secret-key", "newest.jsonl"
_KEY = re.compile(r"keys/[0-9a-f]{64}\.(pem|retired)")
_LARGEST_KEY = 10_000


class BackupError(Exception):
    pass


@contextmanager
def _running(program: str, *arguments: str, **pipes: Any) -> Iterator[subprocess.Popen[bytes]]:
    parameters = config.connection_parameters(config.database())
    # Not on the command line, where every user of the machine could read it.
    secret = {"PGPASSWORD": parameters.pop("password")} if "password" in parameters else {}
    command = [str(programs() / program), f"--dbname={make_conninfo(**parameters)}", *arguments]
    command += ["--no-password", "--no-owner", "--no-privileges"]
    with tempfile.TemporaryFile() as log:
        with subprocess.Popen(command, env=os.environ | secret, stderr=log, **pipes) as process:
            try:
                yield process
            except BaseException:
                process.kill()
                raise
        if process.returncode:
            log.seek(0)
            raise BackupError(f"{program} failed: {log.read(2000).decode(errors='replace')}")


def write_backup(out: Path, snapshot: str, secrets: dict[str, bytes]) -> None:
    """It is private, and has its name only once it is whole and on the disk."""
    with tempfile.TemporaryDirectory(dir=out.parent, prefix=".fourfoot-") as drafts:
        (draft := Path(drafts) / "backup").touch(0o600)
        with draft.open("wb") as file:
            with ZipFile(file, "w") as archive:
                for name, data in {MARK: b"", **secrets}.items():
                    archive.writestr(name, data)
                arguments = ("--format=custom", f"--snapshot={snapshot}")
                with (
                    _running("pg_dump", *arguments, stdout=subprocess.PIPE) as dump,
                    archive.open(DUMP, "w", force_zip64=True) as member,
                ):
                    shutil.copyfileobj(cast(IO[bytes], dump.stdout), member)
            file.flush()
            os.fsync(file.fileno())
        draft.replace(out)


@contextmanager
def opened(path: Path) -> Iterator[ZipFile]:
    """Checked to its end first, so that a damaged one changes nothing."""
    try:
        archive = ZipFile(path)
        damaged = archive.testzip()
    except (BadZipFile, EOFError, NotImplementedError, RuntimeError, zlib.error) as error:
        raise BackupError(f"{path} is not a whole backup: {error}") from None
    with archive:
        if damaged or not {MARK, DUMP, SECRET} <= set(archive.namelist()):
            why = f"its {damaged} is damaged" if damaged else "it is not one that this release made"
            raise BackupError(f"{path} cannot be restored: {why}.")
        if any(m.file_size > _LARGEST_KEY for m in archive.infolist() if m.filename != DUMP):
            raise BackupError(f"{path} cannot be restored: a key in it is too large to be one.")
        yield archive


def why_not_empty(archive: ZipFile) -> str | None:
    secret = config.data_folder() / SECRET
    with psycopg.connect(**config.connection_parameters(config.database())) as own:
        if own.execute("SELECT FROM pg_tables WHERE schemaname = current_schema()").rowcount:
            return "Its database already has tables."
    if secret.exists() and secret.read_bytes() != archive.read(SECRET):
        return f"{secret} belongs to another installation."
    return None


def unpack(archive: ZipFile) -> None:
    """The keys first, and the database in one transaction, so that it can be run again."""
    for name in archive.namelist():
        if name == SECRET or _KEY.fullmatch(name):
            write_privately(config.data_folder() / name, archive.read(name))
    with (
        _running(
            "pg_restore", "--single-transaction", "--no-comments", stdin=subprocess.PIPE
        ) as it,
        archive.open(DUMP) as dump,
        # It has stopped, and its own message says why.
        suppress(BrokenPipeError),
        cast(IO[bytes], it.stdin) as pipe,
    ):
        shutil.copyfileobj(dump, pipe)
