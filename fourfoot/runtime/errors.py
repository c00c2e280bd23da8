"""The failures that the runtime reports to whoever runs it."""


class StartupError(Exception):
    """Something outside Fourfoot stops it from starting. The message names the cause."""


class BusyError(StartupError):
    """Another program has the port or the data folder."""
