"""The permanent record: hash-chained entries that can be added and never changed."""

import compatibility  # noqa: F401
