"""A verifier written from docs/record-format.md alone, with none of Fourfoot's code."""

import io
import json
from hashlib import sha256

import rfc8785
from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PublicKey
from pymerkle import InmemoryTree

from audit.verification import export_all
from records.sealing import rotate, seal


def test_a_stranger_can_verify_an_export(job):
    job.attempt(
        "confirm", last_traffic="\u0396\U0001f686", odd=[1.0, 1e-7, {"\ufb33": 1, "\U0001f600": 2}]
    )
    key = seal().last.key
    rotate()
    job.take("confirm")
    export_all(out := io.BytesIO())
    lines = [json.loads(line) for line in out.getvalue().splitlines()]
    entries = [line for line in lines if "checkpoint" not in line]
    tree, heads = InmemoryTree(algorithm="sha256"), {}
    for entry in entries:
        stated = entry.pop("hash")
        assert sha256(rfc8785.dumps(entry)).hexdigest() == stated
        assert (entry["sequence"] - 1, entry["previous"]) == heads.get(
            entry["chain"], (0, "0" * 64)
        )
        heads[entry["chain"]] = (entry["sequence"], stated)
        tree.append_entry(bytes.fromhex(stated))
    for number, line in enumerate(lines[len(entries) :], start=1):
        body = line["checkpoint"]
        signed = b"fourfoot checkpoint\n" + rfc8785.dumps(body)
        Ed25519PublicKey.from_public_bytes(bytes.fromhex(key)).verify(
            bytes.fromhex(line["signature"]), signed
        )
        assert (body["number"], body["root"]) == (number, tree.get_root(body["size"]).hex())
        key = body.get("next_key", key)
    assert (body["purpose"], body["size"], number) == ("export", len(entries), 5)
    assert entries[-1]["command"] == "export"
