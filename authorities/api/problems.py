"""Every API error is an RFC 9457 problem document."""

from typing import Any

from rest_framework.response import Response
from rest_framework.views import exception_handler

from authorities.exceptions import RefusedError, problem

PROBLEM = "application/problem+json"


def problem_response(body: dict[str, Any]) -> Response:
    return Response(body, status=body["status"], content_type=PROBLEM)


def as_problem(error: Exception, context: dict[str, Any]) -> Response | None:
    if isinstance(error, RefusedError):
        return problem_response(error.problem)
    response = exception_handler(error, context)
    if response is not None:
        data = response.data
        detail = data.get("detail") or " ".join(f"[{k}] {' '.join(v)}" for k, v in data.items())
        response.data, response.content_type = problem(response.status_code, str(detail)), PROBLEM
    return response
