"""A data folder with the demonstration in it, made once and copied for each server."""

import shutil
import sys
import time

from fourfoot.runtime import locks
from tests.serving import fourfoot

# The demonstration's times count from its seeding, so an old one is not used.
MOST_SECONDS = 300
SEEDING = """
from fourfoot.cli.database import database
with database(None):
    from fourfoot.demo.seed import seed
    seed()
"""


def copy_demo(shelf, data):
    """The original is kept in `shelf`, which the workers of one run share."""
    seeded = shelf / "demo"
    with locks.exclusive(shelf / "demo.lock"):
        if not seeded.exists() or time.time() - seeded.stat().st_mtime > MOST_SECONDS:
            _seed(seeded)
        shutil.copytree(seeded, data, dirs_exist_ok=True)


def _seed(folder):
    draft = folder.with_suffix(".draft")
    for old in (folder, draft):
        shutil.rmtree(old, ignore_errors=True)
    done = fourfoot("-c", SEEDING, data=draft, env={"FOURFOOT_DEMO": "1"}, command=[sys.executable])
    assert done.returncode == 0, done.stderr
    draft.rename(folder)
