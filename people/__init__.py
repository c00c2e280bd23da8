"""Accounts, roles, competencies and tokens."""

import compatibility  # noqa: F401
