"""The account that PostgreSQL runs under, since it refuses to run as root."""

import os
import pwd
import shutil
import subprocess
from dataclasses import dataclass
from pathlib import Path

from fourfoot.runtime.errors import StartupError

_NOBODY = 65534
# The weaker one first. Docker's default bounding set has only the second.
_CAPABILITIES = ("dac_read_search", "dac_override")
_ALTERNATIVES = "Run Fourfoot as an ordinary user, or set DATABASE_URL to use another server."


@dataclass(frozen=True)
class Account:
    uid: int
    gid: int
    # Goes before a command line, to run it under this account.
    prefix: tuple[str, ...] = ()

    def require_name(self) -> None:
        try:
            pwd.getpwuid(self.uid)
        except KeyError:
            raise StartupError(
                f"PostgreSQL can create a database only as a user with a name, and user {self.uid} "
                "has none. Add that user (useradd), or set DATABASE_URL to use another server."
            ) from None

    def make_folder(self, folder: Path) -> None:
        """Make one of the server's own folders, private to this account."""
        folder.mkdir(mode=0o700, exist_ok=True)
        self.take(folder)

    def take(self, path: Path) -> None:
        if path.lstat().st_uid != self.uid:
            os.chown(path, self.uid, self.gid, follow_symlinks=False)


def for_cluster(cluster: Path, postgres: Path) -> Account:
    """Ourselves; or for root, whoever owns the cluster already, or else nobody."""
    if os.geteuid() != 0:
        return Account(os.geteuid(), os.getegid())
    uid = gid = _NOBODY
    if cluster.exists() and (status := cluster.stat()).st_uid != 0:
        uid, gid = status.st_uid, status.st_gid
    return Account(uid, gid, _drop_root(uid, gid, postgres))


def _drop_root(uid: int, gid: int, postgres: Path) -> tuple[str, ...]:
    # The programs and the data may lie under folders that only root can enter. Keeping one
    # capability lets the server through them without any folder's mode being changed.
    setpriv = shutil.which("setpriv") or shutil.which("setpriv", path=os.defpath)
    if setpriv is None:
        raise StartupError(
            "PostgreSQL will not run as root, and setpriv (from util-linux), which would start it "
            f"as another user, is not installed. {_ALTERNATIVES}"
        )
    for capability in _CAPABILITIES:
        prefix = (
            setpriv,
            f"--reuid={uid}",
            f"--regid={gid}",
            "--clear-groups",
            "--no-new-privs",
            # Without this, access(2) ignores the capability.
            "--securebits=+no_setuid_fixup",
            f"--inh-caps=-all,+{capability}",
            f"--ambient-caps=-all,+{capability}",
        )
        trial = subprocess.run(
            [*prefix, postgres, "--version"], capture_output=True, text=True, start_new_session=True
        )
        if trial.returncode == 0:
            return prefix
    raise StartupError(
        f"PostgreSQL will not run as root, and it could not be started as user {uid} "
        f"({trial.stderr.strip()}). {_ALTERNATIVES}"
    )
