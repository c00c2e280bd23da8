"""The address that the web server listens on."""

import errno
import ipaddress
import socket
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass

from fourfoot.runtime.errors import BusyError, StartupError


@dataclass(frozen=True)
class Address:
    ip: ipaddress.IPv4Address | ipaddress.IPv6Address
    port: int

    @classmethod
    def resolve(cls, host: str, port: int) -> "Address":
        try:
            found = socket.getaddrinfo(host, port, type=socket.SOCK_STREAM)
        except (OSError, UnicodeError) as error:
            raise StartupError(f"--host {host} is not an address or a known name.") from error
        # IPv4 where a name has both.
        first = min(found, key=lambda entry: entry[0] != socket.AF_INET)
        return cls(ipaddress.ip_address(first[4][0]), port)

    @property
    def host(self) -> str:
        """How a browser on this machine reaches it."""
        if self.ip.version == 6:
            return "[::1]" if self.ip.is_unspecified else f"[{self.ip}]"
        return "127.0.0.1" if self.ip.is_unspecified else str(self.ip)

    @property
    def url(self) -> str:
        return f"http://{self.host}:{self.port}/"

    @contextmanager
    def reserved(self) -> Iterator[None]:
        """Check that the port is free, and keep any other Fourfoot from taking it."""
        # granian binds with SO_REUSEPORT, so two that start together would silently share the
        # port. An abstract socket is a lock with the same reach as the port itself.
        with socket.socket(socket.AF_UNIX) as claim:
            try:
                claim.bind(f"\0fourfoot {self.url}")
                family = socket.AF_INET6 if self.ip.version == 6 else socket.AF_INET
                with socket.socket(family) as trial:
                    trial.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
                    trial.bind((str(self.ip), self.port))
            except OSError as error:
                raise self._explain(error) from error
            yield

    def _explain(self, error: OSError) -> StartupError:
        if error.errno == errno.EADDRINUSE:
            return BusyError(
                f"Port {self.port} is already in use on {self.ip}. Stop the program that has it, "
                "or choose another with --port N (with make: make run PORT=N)."
            )
        return StartupError(
            f"Cannot listen on {self.ip}, port {self.port}: {error.strerror}. "
            "Choose another with --host or --port."
        )
