"""A step's input: `StepRequest` as it was sent, and `Command` once it has been validated."""

from dataclasses import dataclass
from datetime import datetime
from typing import Any

from authorities.exceptions import MalformedError
from people.models import User

LONGEST_KEY = 255


@dataclass(frozen=True)
class StepRequest:
    """A step as it was sent, by a page or through the API. Nothing in it is trusted yet."""

    user: User
    data: Any
    key: str | None
    version: str | None = None
    device: str = ""
    device_time: str = ""
    # The time from the first check answered to the last, by the browser's own clock.
    answering_ms: int | None = None
    # Set where `data` could not be parsed. It is raised later, after role and state are checked.
    unreadable: MalformedError | None = None
    # The fields that a page asked for, which may be more than a program must give.
    required_fields: frozenset[str] = frozenset()

    @property
    def has_usable_key(self) -> bool:
        return bool(self.key and len(self.key) <= LONGEST_KEY and self.key.isprintable())

    @property
    def relayed_for(self) -> Any:
        return self.data.get("relayed_for") if isinstance(self.data, dict) else None

    def body(self) -> dict[str, Any]:
        if not self.has_usable_key:
            message = f"Send an Idempotency-Key header of 1 to {LONGEST_KEY} printable characters."
            raise MalformedError(None, message)
        if self.unreadable:
            raise self.unreadable
        if not isinstance(self.data, dict):
            raise MalformedError(None, "The body must be a JSON object.")
        return dict(self.data)


@dataclass(frozen=True)
class Command:
    """What a step's own code is given. `command["reason"]` is a field, read and checked."""

    user: User
    at: datetime
    values: dict[str, Any]
    # The state that the step started from: django-fsm has moved on before the step's code runs.
    source: str = ""
    rule: str = ""
    desk: str = ""

    def __getitem__(self, name: str) -> Any:
        return self.values[name]
