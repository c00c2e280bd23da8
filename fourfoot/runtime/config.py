"""Settings that differ between installations. Nothing here starts a process."""

import os
import secrets
import tempfile
from contextlib import suppress
from ipaddress import IPv4Network, IPv6Network, ip_network
from pathlib import Path
from typing import Any

import dj_database_url
import platformdirs

from fourfoot.runtime.errors import StartupError
from fourfoot.runtime.layout import APP_ROLE, DATABASE, OWNER_ROLE, PORT, Layout

_ENGINE = "django.db.backends.postgresql"
_LOOPBACK_NAMES = ["localhost", "127.0.0.1", "[::1]"]


def data_folder() -> Path:
    """The data folder, made private if it has to be made. One that exists is left as it is."""
    named = os.environ.get("FOURFOOT_DATA")
    folder = (
        Path(named).expanduser() if named else platformdirs.user_data_path("fourfoot")
    ).resolve()
    try:
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
    except OSError as error:
        raise StartupError(
            f"Cannot make the data folder {folder}: {error.strerror}. Name another with --data."
        ) from error
    return folder


def secret_key() -> str:
    return secret("secret-key")


def secret(name: str) -> str:
    """The secret kept in the data folder under this name, generated on first use."""
    path = data_folder() / name
    try:
        if not path.exists():
            _write_once(path, secrets.token_urlsafe(48))
        value = path.read_text(encoding="utf-8").strip()
    except OSError as error:
        raise StartupError(f"Cannot use {path}: {error.strerror}.") from error
    if not value:
        raise StartupError(f"{path} is empty. Restore it, or delete it to have a new one made.")
    return value


def _write_once(path: Path, text: str) -> None:
    # The draft has mode 0600. Linking it is atomic and never replaces, so racing processes all
    # read the one winner, and none reads half a file.
    with tempfile.NamedTemporaryFile("w", dir=path.parent, prefix=".draft-") as draft:
        draft.write(text + "\n")
        draft.flush()
        os.fsync(draft.fileno())
        with suppress(FileExistsError):
            os.link(draft.name, path)


def allowed_hosts() -> list[str]:
    named = (host.strip() for host in os.environ.get("FOURFOOT_HOSTS", "").split(","))
    return _LOOPBACK_NAMES + [host for host in named if host]


def address_ranges(variable: str) -> list[IPv4Network | IPv6Network]:
    try:
        return [ip_network(one) for one in os.environ.get(variable, "").replace(",", " ").split()]
    except ValueError as error:
        raise StartupError(f"{variable}: {error}.") from None


def checkpoint_folder() -> Path | None:
    named = os.environ.get("FOURFOOT_CHECKPOINT_FOLDER")
    if named and not Path(named).is_absolute():
        raise StartupError("FOURFOOT_CHECKPOINT_FOLDER must be an absolute path.")
    return Path(named) if named else None


def is_embedded() -> bool:
    return not os.environ.get("DATABASE_URL")


def database() -> dict[str, Any]:
    """This process's entry for DATABASES. `serve` sets FOURFOOT_RESTRICTED for its children."""
    restricted = os.environ.get("FOURFOOT_RESTRICTED") == "1"
    if is_embedded():
        entry = _embedded(APP_ROLE if restricted else OWNER_ROLE)
    elif restricted and os.environ.get("FOURFOOT_APP_DATABASE_URL"):
        entry = _external("FOURFOOT_APP_DATABASE_URL")
    else:
        entry = _external("DATABASE_URL")
    entry.setdefault("OPTIONS", {}).setdefault("connect_timeout", 10)
    return entry | {"CONN_MAX_AGE": None, "CONN_HEALTH_CHECKS": True}


def restricted_role() -> str | None:
    """The role of the web server and Celery, where it is not the owner's."""
    if is_embedded():
        return APP_ROLE
    if not os.environ.get("FOURFOOT_APP_DATABASE_URL"):
        return None
    role: str = _external("FOURFOOT_APP_DATABASE_URL")["USER"]
    if not role or role == _external("DATABASE_URL")["USER"]:
        raise StartupError("FOURFOOT_APP_DATABASE_URL must name a user other than DATABASE_URL's.")
    return role


def connection_parameters(entry: dict[str, Any]) -> dict[str, Any]:
    """A DATABASES entry as libpq keywords, for the connections that Django does not make."""
    named = {key.lower(): entry.get(key) for key in ("USER", "PASSWORD", "HOST", "PORT")}
    parameters = named | {"dbname": entry["NAME"]} | entry.get("OPTIONS", {})
    return {key: value for key, value in parameters.items() if value not in (None, "")}


def _embedded(role: str) -> dict[str, Any]:
    sockets = Layout(data_folder()).sockets
    return {"ENGINE": _ENGINE, "NAME": DATABASE, "USER": role, "HOST": str(sockets), "PORT": PORT}


def _external(variable: str) -> dict[str, Any]:
    # The URL may hold a password, so no message repeats it.
    problem = f"{variable} must look like postgresql://USER:PASSWORD@HOST:PORT/DATABASE."
    try:
        entry = dict(dj_database_url.parse(os.environ[variable]))
    except ValueError:
        raise StartupError(problem) from None
    if entry["ENGINE"] != _ENGINE or not entry["NAME"]:
        raise StartupError(problem)
    return entry
