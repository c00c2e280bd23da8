"""Checks and read-backs: what a person must say for themselves."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from authorities.exceptions import MalformedError, RefusedError
from network.text import spoken

NOT_APPLICABLE = "na"


@dataclass(frozen=True)
class Check:
    id: str
    text: str
    allows_na: bool = False
    # The rule that it is asked for, where that is not the step's own.
    rule: str = ""

    def __str__(self) -> str:
        return f"{self.text} ({self.rule})" if self.rule else self.text


def read_answers(answers: Any) -> dict[str, Any]:
    if answers is None:
        return {}
    if not isinstance(answers, dict) or not all(
        isinstance(answer, bool) or answer in (None, "", NOT_APPLICABLE)
        for answer in answers.values()
    ):
        message = 'checks must be an object whose values are true, false or "na".'
        raise MalformedError("GEN.3", message, "checks")
    return answers


def require_answered(checks: Sequence[Check], answers: dict[str, Any]) -> None:
    """Refuse unless every check is answered yes, or N/A where that is allowed.

    The refusal cites GEN.3, or the check's own rule if the answers are to checks that have since
    changed.
    """
    failed = {check: why for check in checks if (why := _why_not(check, answers.get(check.id)))}
    if failed:
        errors = {f"checks.{check.id}": f"{why}: {check}" for check, why in failed.items()}
        message = " ".join(errors.values()) + " Take this step only when every check is true."
        are_outdated = bool(answers.keys() - {check.id for check in checks})
        own = [check.rule for check in failed if check.rule and are_outdated]
        raise RefusedError(own[0] if own else "GEN.3", message, errors=errors)


def _why_not(check: Check, answer: Any) -> str | None:
    if answer is True or (answer == NOT_APPLICABLE and check.allows_na):
        return None
    if answer == NOT_APPLICABLE:
        return "This check always applies"
    return "Answered no" if answer is False else "Not answered"


def require_read_back(field: str, typed: str, given: str) -> None:
    if spoken(typed) != spoken(given):
        raise wrong_read_back(field, typed)


def wrong_read_back(field: str, typed: str) -> RefusedError:
    """The refusal for a wrong read-back (GEN.4).

    It leaves out the right answer, which must be heard again and not copied.
    """
    message = f"The read-back {typed} is not what was given. Check it, and read it back again."
    return RefusedError("GEN.4", message, field)
