"""Faster ways to run the queries that every step and live page makes."""

import compatibility  # noqa: F401
