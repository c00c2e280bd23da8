"""The railway: tracks, signals, points and desks, read from a sheet and kept in versions."""

import compatibility  # noqa: F401
