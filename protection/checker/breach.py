"""What the checker has to say: a rule that a plan breaks, or why it could not be read."""

from dataclasses import dataclass

from network.kilometres import format_km


@dataclass(frozen=True, slots=True)
class Breach:
    rule: str
    message: str
    placement: str | None = None
    track: str | None = None
    km: str | None = None


class UnreadablePlanError(ValueError):
    def __init__(self, message: str) -> None:
        super().__init__(message)
        self.message = message


class UncheckableError(Exception):
    """A breach that leaves nothing sound to check the rest of the plan against."""

    def __init__(self, breach: Breach) -> None:
        super().__init__(breach.message)
        self.breach = breach


def breach_at(rule: str, track: str, m: int, message: str) -> Breach:
    return Breach(rule, message, None, track, format_km(m))


def place(track: str, m: int) -> str:
    return f"{track} {format_km(m)} km"
