"""The signing keys and the newest checkpoint, kept in files that a database user cannot reach."""

import os
import re
import tempfile
from pathlib import Path

from cryptography.exceptions import UnsupportedAlgorithm
from cryptography.hazmat.primitives import serialization
from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PrivateKey, Ed25519PublicKey

from records.chain import UnreadableError, compact
from records.checkpoints import Checkpoint, public_of
from records.exports import checkpoints_in

_PUBLIC = re.compile("[0-9a-fA-F]{64}")


class Keys:
    """The folder of keys.

    Each private key is in PUBLIC.pem, named by its public key in hex. Rotating a key deletes that
    file, and leaves an empty PUBLIC.retired.
    """

    def __init__(self, folder: Path, database: str) -> None:
        self.folder = folder
        self.newest_path = folder / f"newest-{database}.jsonl"

    @property
    def known(self) -> set[str]:
        return {path.stem for path in self.folder.glob("*") if _PUBLIC.fullmatch(path.stem)}

    def make(self) -> Ed25519PrivateKey:
        key = Ed25519PrivateKey.generate()
        pem = key.private_bytes(
            serialization.Encoding.PEM,
            serialization.PrivateFormat.PKCS8,
            serialization.NoEncryption(),
        )
        write_privately(self.folder / f"{public_of(key)}.pem", pem)
        return key

    def private(self, public: str) -> Ed25519PrivateKey | None:
        path = self.folder / f"{public}.pem"
        if not (_PUBLIC.fullmatch(public) and path.exists()):
            return None
        try:
            key = serialization.load_pem_private_key(path.read_bytes(), None)
        except (TypeError, ValueError, UnsupportedAlgorithm):
            return None
        return key if isinstance(key, Ed25519PrivateKey) and public_of(key) == public else None

    def retire(self, public: str) -> None:
        write_privately(self.folder / f"{public}.retired", b"")
        (self.folder / f"{public}.pem").unlink(missing_ok=True)

    @property
    def newest(self) -> Checkpoint | None:
        return next(checkpoints_in(self.newest_path), None) if self.newest_path.exists() else None

    def remember(self, checkpoint: Checkpoint) -> None:
        write_privately(self.newest_path, compact(checkpoint.document) + b"\n")


def write_privately(path: Path, data: bytes) -> None:
    """Write a file atomically, readable only by its owner, and flush it to disk."""
    path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
    with tempfile.NamedTemporaryFile(dir=path.parent, prefix=".draft-", delete=False) as draft:
        draft.write(data)
        draft.flush()
        os.fsync(draft.fileno())
    Path(draft.name).replace(path)
    folder = os.open(path.parent, os.O_RDONLY)
    try:
        os.fsync(folder)
    finally:
        os.close(folder)


def read_public(given: str) -> str:
    """Read a public key: 64 hex digits, or the name of a file with those or a PEM public key."""
    if _PUBLIC.fullmatch(given):
        return given.lower()
    try:
        with Path(given).open("rb") as file:
            data = file.read(1000).removeprefix(b"\xef\xbb\xbf").strip()
        if _PUBLIC.fullmatch(text := data.decode()):
            return text.lower()
        if isinstance(key := serialization.load_pem_public_key(data), Ed25519PublicKey):
            return key.public_bytes_raw().hex()
    except (OSError, ValueError, UnsupportedAlgorithm):
        pass
    raise UnreadableError(
        f"{given[:100]} is neither 64 hex digits nor a file with an Ed25519 public key."
    )
