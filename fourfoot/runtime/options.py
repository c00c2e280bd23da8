"""How an installation is reached and whom it talks to, read from the environment."""

import os
from typing import Any
from urllib.parse import unquote, urlsplit

from fourfoot.runtime.errors import StartupError
from people.roles import Role

_SMTP_PORTS = {"smtp": 25, "smtp+starttls": 587, "smtps": 465}


def text(variable: str, default: str = "") -> str:
    return os.environ.get(variable, "").strip() or default


def number(variable: str, default: int, most: int) -> int:
    typed = text(variable, str(default))
    if not (typed.isascii() and typed.isdigit() and len(typed) < 10 and 1 <= int(typed) <= most):
        raise StartupError(f"{variable} must be a whole number from 1 to {most}.")
    return int(typed)


def one_of(variable: str, *choices: str) -> str:
    """The first is the default."""
    if (typed := text(variable, choices[0]).lower()) not in choices:
        raise StartupError(f"{variable} must be one of: {', '.join(choices)}.")
    return typed


def public_url() -> str:
    url = text("FOURFOOT_URL").removesuffix("/")
    try:
        parts = urlsplit(url)
        is_sound = parts.scheme in ("http", "https") and parts.hostname and parts.port != 0
        is_sound = is_sound and url == f"{parts.scheme}://{parts.netloc}" and "@" not in url
    except ValueError:
        is_sound = False
    if url and not is_sound:
        raise StartupError("FOURFOOT_URL must look like https://HOST, with no path.")
    return url


def second_factor_roles() -> frozenset[Role]:
    named = text("FOURFOOT_SECOND_FACTOR").replace(",", " ").split()
    if unknown := [name for name in named if name not in ("all", *Role.values)]:
        raise StartupError(f"FOURFOOT_SECOND_FACTOR: {unknown[0]!r} is not a role, nor all.")
    return frozenset(Role if "all" in named else map(Role, named))


def single_sign_on() -> dict[str, str]:
    """Empty where it is not set up."""
    names = ("issuer", "client_id", "client_secret")
    given = {name: text(f"FOURFOOT_OIDC_{name.upper()}") for name in names}
    if not any(given.values()):
        return {}
    if missing := [name for name in names if not given[name]]:
        raise StartupError(f"Single sign-on needs FOURFOOT_OIDC_{missing[0].upper()} too.")
    if not given["issuer"].startswith(("https://", "http://127.0.0.1:", "http://localhost:")):
        raise StartupError("FOURFOOT_OIDC_ISSUER must start with https://.")
    return given | {"claim": text("FOURFOOT_OIDC_CLAIM", "sub")}


def mail() -> dict[str, Any]:
    """The arguments of Django's SMTP backend. Empty where no e-mail is sent."""
    if not (url := text("FOURFOOT_EMAIL_URL")):
        return {}
    try:
        parts = urlsplit(url)
        port = parts.port or _SMTP_PORTS[parts.scheme]
        if not parts.hostname or parts.scheme not in _SMTP_PORTS:
            raise ValueError
    except (KeyError, ValueError):
        # The URL may hold a password, so no message repeats it.
        raise StartupError(
            "FOURFOOT_EMAIL_URL must look like smtp+starttls://USER:PASSWORD@HOST:PORT, or start "
            "with smtps:// or smtp://."
        ) from None
    if "@" not in text("FOURFOOT_EMAIL_FROM"):
        raise StartupError("E-mail needs an address in FOURFOOT_EMAIL_FROM too.")
    return {
        "host": parts.hostname,
        "port": port,
        "username": unquote(parts.username or ""),
        "password": unquote(parts.password or ""),
        "use_tls": parts.scheme == "smtp+starttls",
        "use_ssl": parts.scheme == "smtps",
        "timeout": 10,
    }
