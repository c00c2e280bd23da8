"""The tree agrees with pymerkle, an independent implementation of RFC 9162."""

from hashlib import sha256

import pytest
from pymerkle import InmemoryTree

from records.tree import Subtree, Tree, is_included, prove

LEAVES = [sha256(bytes([n])).digest() for n in range(70)]


@pytest.fixture(scope="module")
def grown():
    ours, theirs, nodes, roots = Tree(), InmemoryTree(algorithm="sha256"), {}, []
    for index, leaf in enumerate(LEAVES):
        nodes |= {Subtree(height, index): one for height, one in enumerate(ours.append(leaf))}
        theirs.append_entry(leaf)
        roots.append(ours.root)
    return theirs, nodes, roots


def test_every_root_agrees(grown):
    theirs, _, roots = grown
    assert roots == [theirs.get_root(size) for size in range(1, len(LEAVES) + 1)]
    assert Tree().root == InmemoryTree(algorithm="sha256").get_root()


def test_every_inclusion_proof_agrees_and_verifies(grown):
    theirs, nodes, roots = grown
    for size in range(1, len(LEAVES) + 1):
        for index in range(size):
            proof = prove(index, size, nodes.__getitem__)
            # pymerkle's path has the leaf itself too, as one of its first two.
            path = list(theirs.prove_inclusion(index + 1, size).path)
            path.remove(nodes[Subtree(0, index)])
            assert proof == path
            assert is_included(LEAVES[index], index, size, proof, roots[size - 1])


def test_a_proof_holds_for_nothing_else(grown):
    _, nodes, roots = grown
    leaf, proof, root = LEAVES[5], prove(5, 11, nodes.__getitem__), roots[10]
    assert not any(
        is_included(*wrong)
        for wrong in [
            (LEAVES[6], 5, 11, proof, root),
            (leaf, 4, 11, proof, root),
            (leaf, 11, 11, proof, root),
            (leaf, -1, 11, proof, root),
            (leaf, 5, 11, proof[:-1], root),
            (leaf, 5, 11, [*proof, root], root),
            (leaf, 5, 11, proof, roots[9]),
        ]
    )
