"""Checkpoints: signed statements of the Merkle tree's size and root, and which keys to trust."""

from collections.abc import Collection
from dataclasses import dataclass
from datetime import UTC, datetime
from typing import Any, Self

import rfc8785
from cryptography.exceptions import InvalidSignature
from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PrivateKey, Ed25519PublicKey

from records.chain import FORMAT, UnreadableError
from records.tree import Tree

SEAL, EXPORT, PACK = "seal", "export", "pack"
_CONTEXT = b"fourfoot checkpoint\n"
_MEMBERS = {"format": int, "number": int, "size": int}
_MEMBERS |= dict.fromkeys(("root", "at", "key", "purpose"), str)  # type: ignore[arg-type]


def public_of(key: Ed25519PrivateKey) -> str:
    return key.public_key().public_bytes_raw().hex()


def label_of(chain: str, sequence: int, hash_: str) -> str:
    """The short label by which a checkpoint lists an entry.

    Labels are not signed. They only let a verifier name the entry that is wrong.
    """
    return f"{chain} {sequence} {hash_[:16]}"


@dataclass(frozen=True)
class Checkpoint:
    body: dict[str, Any]
    signature: str
    # The labels of the entries sealed since the previous checkpoint. Only an export has them.
    labels: list[str] | None = None

    @classmethod
    def sign(
        cls, key: Ed25519PrivateKey, number: int, tree: Tree, at: datetime, **more: Any
    ) -> Self:
        body = {
            "format": FORMAT,
            "purpose": SEAL,
            "number": number,
            "size": tree.size,
            "root": tree.root.hex(),
            "at": at.astimezone(UTC).isoformat(timespec="microseconds"),
            "key": public_of(key),
            **more,
        }
        return cls(body, key.sign(_CONTEXT + rfc8785.dumps(body)).hex())

    @classmethod
    def read(cls, line: Any, where: str) -> Self:
        body = line.get("checkpoint") if isinstance(line, dict) else None
        if not (
            isinstance(body, dict)
            and all(type(body.get(name)) is kind for name, kind in _MEMBERS.items())
            and isinstance(body.get("next_key", ""), str)
            and isinstance(line.get("signature"), str)
            and isinstance(labels := line.get("entries", []), list)
            and all(isinstance(label, str) for label in labels)
        ):
            raise UnreadableError(f"{where} is not a well-formed checkpoint.")
        if body["format"] != FORMAT:
            raise UnreadableError(f"{where} has format {body['format']}. This reads {FORMAT}.")
        return cls(body, line["signature"], line.get("entries"))

    def __str__(self) -> str:
        return f"checkpoint {self.number} of {self.body['at']}"

    @property
    def document(self) -> dict[str, Any]:
        listed = {} if self.labels is None else {"entries": self.labels}
        return {"checkpoint": self.body, "signature": self.signature, **listed}

    @property
    def number(self) -> int:
        return int(self.body["number"])

    @property
    def size(self) -> int:
        return int(self.body["size"])

    @property
    def key(self) -> str:
        return str(self.body["key"])

    @property
    def next_key(self) -> str:
        return str(self.body.get("next_key", self.key))

    @property
    def is_signed(self) -> bool:
        try:
            key = Ed25519PublicKey.from_public_bytes(bytes.fromhex(self.key))
            key.verify(bytes.fromhex(self.signature), _CONTEXT + rfc8785.dumps(self.body))
        except (InvalidSignature, ValueError, RecursionError):
            return False
        return True

    def is_of(self, tree: Tree) -> bool:
        return (self.size, self.body["root"]) == (tree.size, tree.root.hex())


class Succession:
    """Tracks trust through key rotations: a trusted key vouches for the next key that it names."""

    def __init__(self, trusted: Collection[str]) -> None:
        self._trusted, self._due = trusted, ""
        # If no trusted key is given, the first checkpoint's key is trusted.
        self.is_vouched = not trusted

    def admit(self, checkpoint: Checkpoint) -> bool:
        """Take the next checkpoint. Returns True if its key is not the one that was due."""
        is_break = self._due not in ("", checkpoint.key)
        self.is_vouched = checkpoint.key in self._trusted or (self.is_vouched and not is_break)
        self._due = checkpoint.next_key
        return is_break


def unvouched(checkpoint: Checkpoint) -> str:
    return (
        f"No trusted key vouches for {checkpoint.key}, which signed {checkpoint}. The record may "
        "have been rewritten and signed afresh."
    )
