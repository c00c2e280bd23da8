"""Where the embedded PostgreSQL keeps its files, and what its database and roles are called."""

import hashlib
import os
import re
from pathlib import Path

DATABASE = "fourfoot"
OWNER_ROLE = "fourfoot"
APP_ROLE = "fourfoot_app"
# Only part of the socket's file name: the server opens no TCP port.
PORT = 5432

# A socket's path has at most 107 bytes, and libpq gives commas and quotes a meaning.
_USABLE_FOR_SOCKETS = re.compile(r"[\w./-]{1,90}", re.ASCII)


class Layout:
    def __init__(self, data: Path) -> None:
        self.home = data / "postgres"
        self.cluster = self.home / "cluster"
        self.log = self.home / "postgres.log"
        # Shared by every process that needs the server.
        self.lease_lock = self.home / "lease.lock"
        # Held while starting or stopping it.
        self.control_lock = self.home / "control.lock"
        # Inherited by the server's own processes, so held exactly while one of them lives.
        self.running_lock = self.home / "running.lock"

        self.sockets = self.home / "socket"
        if not _USABLE_FOR_SOCKETS.fullmatch(str(self.sockets)):
            # Not TMPDIR: every process must arrive at the same path, whatever its environment.
            digest = hashlib.sha256(os.fsencode(data)).hexdigest()[:20]
            self.sockets = Path("/tmp") / f"fourfoot-{digest}" / "socket"
