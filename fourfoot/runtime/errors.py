"""The failure that the runtime reports to whoever runs it."""


class StartupError(Exception):
    """Something outside Fourfoot stops it from starting. The message names the cause."""
