"""Why a step was not taken. Each kind is one HTTP status."""

from collections.abc import Mapping
from http import HTTPStatus
from typing import Any, ClassVar


class RefusedError(Exception):
    """A rule refused. `errors` says what is wrong with each field or check, by its name."""

    status: ClassVar[HTTPStatus] = HTTPStatus.UNPROCESSABLE_ENTITY

    def __init__(
        self,
        rule: str | None,
        message: str,
        field: str | None = None,
        errors: Mapping[str, str] | None = None,
    ) -> None:
        super().__init__(message)
        self.rule = rule
        self.message = message
        self.errors = dict(errors or ({field: message} if field else {}))

    def __str__(self) -> str:
        return f"{self.message} ({self.rule})" if self.rule else self.message

    @property
    def problem(self) -> dict[str, Any]:
        """The refusal as an RFC 9457 problem document."""
        return {
            **problem(self.status, str(self)),
            **({"rule": self.rule} if self.rule else {}),
            **({"errors": self.errors} if self.errors else {}),
        }


def problem(status: int, detail: str) -> dict[str, Any]:
    title = HTTPStatus(status).phrase
    return {"type": "about:blank", "title": title, "status": int(status), "detail": detail}


class MalformedError(RefusedError):
    status = HTTPStatus.BAD_REQUEST


class NotYoursError(RefusedError):
    status = HTTPStatus.FORBIDDEN


class UnknownError(RefusedError):
    status = HTTPStatus.NOT_FOUND


class ConflictError(RefusedError):
    status = HTTPStatus.CONFLICT


class StaleError(RefusedError):
    status = HTTPStatus.PRECONDITION_FAILED


class NoVersionError(RefusedError):
    status = HTTPStatus.PRECONDITION_REQUIRED
