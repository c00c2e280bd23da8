"""The workflows: a state machine per procedure, and the one command that moves them."""

import compatibility  # noqa: F401
