"""Files that tests read in place, from the folder `shared` beside the project."""

from pathlib import Path

import pytest

SHARED = Path(__file__).resolve().parents[2] / "shared"


def shared_file(name):
    """Skips the test where the file is absent: its licence keeps it out of the project."""
    path = SHARED / name
    if not path.is_file():
        pytest.skip(f"shared/{name} is not beside the project")
    return path
