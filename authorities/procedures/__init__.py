"""One package for each procedure, named for its id. `shared` has the steps that they share."""

from importlib import import_module

from protection.request import PROCEDURES


def load() -> None:
    """Import the workflow of each procedure in the planner's registry, and so define its proxy."""
    for code in PROCEDURES:
        import_module(f"{__name__}.{code}.workflow")
