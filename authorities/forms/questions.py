"""One thing asked on a page, with what was typed and what was wrong with it."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any


@dataclass(frozen=True)
class Question:
    name: str
    label: str
    hint: str = ""
    is_optional: bool = False
    choices: tuple[tuple[str, str], ...] = ()
    value: str = ""
    error: str = ""
    type: str = "text"


@dataclass(frozen=True)
class FormData:
    """What was typed into a page, and the errors of the refusal that came back, if any."""

    typed: Mapping[str, Any] = field(default_factory=dict)
    errors: Mapping[str, str] = field(default_factory=dict)
    is_sent: bool = False

    def ask(self, name: str, label: str, **more: Any) -> Question:
        value, error = self.typed.get(name, ""), self.errors.get(name, "")
        return Question(name, label, value=value, error=error, **more)
