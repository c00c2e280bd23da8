"""Turn an HTTP request into a `StepRequest`."""

import json
import re
from http import HTTPStatus
from typing import Any, NoReturn, cast

from django.conf import settings
from django.core.exceptions import RequestDataTooBig
from rest_framework.request import Request

from authorities.exceptions import MalformedError, RefusedError
from authorities.workflow.orders import StepRequest
from people.models import User
from records.chain import without_repeats

# Far past any real body, and far short of Python's own recursion limit.
MOST_NESTING = 32


class TooLargeError(RefusedError):
    status = HTTPStatus.REQUEST_ENTITY_TOO_LARGE


def user_of(request: Request) -> User:
    return cast(User, request.user)


def order_of(request: Request) -> StepRequest:
    said: Any
    try:
        said, unreadable = read_body(request), None
    except MalformedError as error:
        said, unreadable = request.body.decode(errors="replace"), error
    headers = request.headers
    version = headers.get("If-Match")
    return StepRequest(
        user=user_of(request),
        data=said,
        key=headers.get("Idempotency-Key"),
        version=version and version.strip().removeprefix("W/").strip('"'),
        device=headers.get("Fourfoot-Device") or headers.get("User-Agent", ""),
        device_time=headers.get("Fourfoot-Device-Time", ""),
        unreadable=unreadable,
    )


def read_body(request: Request) -> Any:
    """Parse the JSON body. An empty body reads as `{}`, because several steps have no fields."""
    try:
        body = request.body
    except RequestDataTooBig:
        limit = settings.DATA_UPLOAD_MAX_MEMORY_SIZE
        raise TooLargeError(None, f"The body is over the limit of {limit} bytes.") from None
    try:
        said = json.loads(body or b"{}", parse_constant=_refuse, object_pairs_hook=without_repeats)
        _require_shallow(said)
    except (ValueError, RecursionError) as error:
        cause = re.sub(r"[^ -~]", "?", str(error))[:200]
        raise MalformedError(None, f"The body is not readable JSON: {cause}") from None
    return said


def _refuse(constant: str) -> NoReturn:
    raise ValueError(f"{constant} is not a JSON number")


def _require_shallow(value: Any, depth: int = 0) -> None:
    if depth > MOST_NESTING:
        raise ValueError(f"it is nested more than {MOST_NESTING} deep")
    if isinstance(value, dict | list):
        for item in value.values() if isinstance(value, dict) else value:
            _require_shallow(item, depth + 1)
