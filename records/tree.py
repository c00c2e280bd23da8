"""The Merkle tree of RFC 9162, section 2.1. Each leaf is the 32 bytes of one entry's hash."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from hashlib import sha256
from typing import NamedTuple

EMPTY = sha256().digest()


class Subtree(NamedTuple):
    """The 2**height leaves that end with `last`. Once it is whole, its hash never changes."""

    height: int
    last: int


def leaf_hash(data: bytes) -> bytes:
    return sha256(b"\x00" + data).digest()


def node_hash(left: bytes, right: bytes) -> bytes:
    return sha256(b"\x01" + left + right).digest()


def subtrees(start: int, end: int) -> Iterator[Subtree]:
    """The whole subtrees that make up the leaves from `start` to before `end`, largest first."""
    while start < end:
        height = (end - start).bit_length() - 1
        start += 1 << height
        yield Subtree(height, start - 1)


def joined(hashes: Sequence[bytes]) -> bytes:
    """The root over adjacent whole subtrees, given their hashes, largest first."""
    root = hashes[-1] if hashes else EMPTY
    for left in reversed(hashes[:-1]):
        root = node_hash(left, root)
    return root


class Tree:
    """An append-only Merkle tree. It keeps only its largest whole subtrees' hashes: O(log n)."""

    def __init__(self, size: int = 0, edge: Iterable[bytes] = ()) -> None:
        self.size, self._edge = size, list(edge)

    def append(self, data: bytes) -> list[bytes]:
        """Returns the hash of each subtree that this leaf makes whole, from height 0 up."""
        made, below = [leaf_hash(data)], self.size
        while below & 1:
            made.append(node_hash(self._edge.pop(), made[-1]))
            below >>= 1
        self._edge.append(made[-1])
        self.size += 1
        return made

    @property
    def root(self) -> bytes:
        return joined(self._edge)


def siblings(index: int, size: int) -> list[list[Subtree]]:
    """For each hash of a leaf's inclusion proof, the subtrees that make it. Nearest first."""
    start, end, found = 0, size, []
    while end - start > 1:
        split = start + (1 << (end - start - 1).bit_length() - 1)
        if index < split:
            found.append(list(subtrees(split, end)))
            end = split
        else:
            found.append(list(subtrees(start, split)))
            start = split
    return found[::-1]


def prove(index: int, size: int, hash_of: Callable[[Subtree], bytes]) -> list[bytes]:
    return [joined([hash_of(part) for part in parts]) for parts in siblings(index, size)]


def is_included(data: bytes, index: int, size: int, proof: Sequence[bytes], root: bytes) -> bool:
    if not 0 <= index < size:
        return False
    beside, reached = siblings(index, size), leaf_hash(data)
    for parts, other in zip(beside, proof, strict=False):
        is_left = parts[0].last < index
        reached = node_hash(other, reached) if is_left else node_hash(reached, other)
    return len(proof) == len(beside) and reached == root
