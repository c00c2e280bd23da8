"""POST to a user's URL, guarded against server-side request forgery (SSRF)."""

import http.client
import ipaddress
import socket
import ssl
from collections.abc import Iterator, Mapping
from contextlib import closing, contextmanager, suppress
from threading import Timer
from urllib.parse import SplitResult, urlsplit

from django.conf import settings

SECONDS = 5
LONGEST_ADDRESS = 2000


class UnreachableError(Exception):
    pass


def read_address(url: str) -> SplitResult:
    """Check a URL's form, or raise ValueError. Its IP address is checked at each sending."""
    if len(url) > LONGEST_ADDRESS or not (url.isascii() and url.isprintable()) or " " in url:
        raise ValueError(f"An address is at most {LONGEST_ADDRESS} ASCII characters, no spaces.")
    parts = urlsplit(url)
    schemes = ("https", "http") if settings.PRIVATE_NETWORKS else ("https",)
    if parts.scheme not in schemes or not parts.hostname or "@" in parts.netloc or parts.port == 0:
        raise ValueError("The address must look like https://HOST/PATH, with no user name.")
    return parts


def _allowed_ip(parts: SplitResult, port: int) -> str:
    found = socket.getaddrinfo(parts.hostname, port, type=socket.SOCK_STREAM)
    for ip in (ipaddress.ip_address(one[4][0]) for one in found):
        ip = getattr(ip, "ipv4_mapped", None) or ip
        is_public = ip.is_global and not ip.is_multicast and parts.scheme == "https"
        if is_public or any(ip in network for network in settings.PRIVATE_NETWORKS):
            return str(ip)
    raise UnreachableError(
        f"{parts.hostname} is not a public HTTPS host, nor in FOURFOOT_PRIVATE_NETWORKS."
    )


@contextmanager
def _briefly(ip: str, port: int) -> Iterator[socket.socket]:
    """A connection with a total deadline.

    A socket timeout covers only one read, so a host that answers slowly could hold up every push.
    """
    with socket.create_connection((ip, port), SECONDS) as opened, opened.dup() as same:

        def cut_off() -> None:
            with suppress(OSError):
                same.shutdown(socket.SHUT_RDWR)

        timer = Timer(SECONDS, cut_off)
        timer.start()
        try:
            yield opened
        finally:
            timer.cancel()


def post(url: str, body: bytes, headers: Mapping[str, str]) -> int:
    """POST, and return the status. It uses the IP that it checked, and follows no redirect."""
    try:
        parts = read_address(url)
        is_secure = parts.scheme == "https"
        port = parts.port or (443 if is_secure else 80)
        with (
            closing(http.client.HTTPConnection(parts.netloc)) as connection,
            _briefly(_allowed_ip(parts, port), port) as connection.sock,
        ):
            if is_secure:
                tls = ssl.create_default_context()
                connection.sock = tls.wrap_socket(connection.sock, server_hostname=parts.hostname)
            target = parts._replace(scheme="", netloc="", fragment="").geturl() or "/"
            connection.request("POST", target, body, {"Host": parts.netloc, **headers})
            return connection.getresponse().status
    except (OSError, ValueError, http.client.HTTPException) as error:
        raise UnreachableError(str(error) or type(error).__name__) from error
