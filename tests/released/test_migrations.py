"""A released migration has run on people's databases, so it is never edited or removed."""

import json
from hashlib import sha256

import pytest

from tests.released.installation import HERE, released_sets


def migrations_in(checkout):
    """Each file's hash. Git may give a checkout other line endings."""
    return {
        path.relative_to(checkout).as_posix(): sha256(
            path.read_bytes().replace(b"\r\n", b"\n")
        ).hexdigest()
        for path in sorted(checkout.glob("*/migrations/*.py"))
    }


@pytest.mark.parametrize("release", released_sets(), ids=lambda folder: folder.name)
def test_each_released_migration_is_as_it_was(release):
    then = json.loads((release / "migrations.json").read_text())
    now = migrations_in(HERE.parents[1])
    assert then
    faults = {
        name: "edited" if name in now else "removed" for name in then if now.get(name) != then[name]
    }
    assert faults == {}, "Put it back, and make the change in a new migration."
