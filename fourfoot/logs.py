"""Logging as JSON lines. A request is logged by its route, since its path may hold a secret."""

import json
import logging
import re
import time
import traceback
from collections.abc import Callable
from contextvars import ContextVar
from datetime import UTC, datetime
from uuid import uuid4

from django.http import HttpRequest, HttpResponse

from fourfoot import metrics

_current: ContextVar[tuple[str, HttpRequest] | None] = ContextVar("request", default=None)
_USABLE_ID = re.compile(r"[\w-]{8,64}", re.ASCII)
_PASSWORD_IN_A_URL = re.compile(r"(://[^/:@\s]*:)[^@\s]+@")
_TOKEN = re.compile(r"\b(ff|whsec)_[\w+/=-]{20,}")
_METHODS = ("GET", "HEAD", "POST")

log = logging.getLogger("fourfoot.requests")


def _route(request: HttpRequest) -> str:
    return f"/{request.resolver_match.route}" if request.resolver_match else "(no route)"


class JsonLines(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        texts = {"message": record.getMessage()}
        if record.exc_info:
            texts["error"] = "".join(traceback.format_exception(*record.exc_info))
        line = {
            "at": datetime.fromtimestamp(record.created, UTC).isoformat(timespec="milliseconds"),
            "level": record.levelname.lower(),
            "logger": record.name,
            **getattr(record, "facts", {}),
        }
        if current := _current.get():
            line["request_id"], request = current
            line["route"] = _route(request)
            # Django's own messages quote the path.
            if len(request.path) > 1 and "<" in line["route"]:
                texts = {k: text.replace(request.path, line["route"]) for k, text in texts.items()}
        for name, text in texts.items():
            line[name] = _TOKEN.sub(r"\1_...", _PASSWORD_IN_A_URL.sub(r"\1...@", text))
        return json.dumps(line)


def log_requests(
    view: Callable[[HttpRequest], HttpResponse],
) -> Callable[[HttpRequest], HttpResponse]:
    def logging_(request: HttpRequest) -> HttpResponse:
        given = request.META.get("HTTP_X_REQUEST_ID", "")
        own = given if _USABLE_ID.fullmatch(given) else uuid4().hex
        before, began = _current.set((own, request)), time.perf_counter()
        try:
            response = view(request)
            seconds, status = time.perf_counter() - began, response.status_code
            method = request.method if request.method in _METHODS else "other"
            metrics.note(method, _route(request), status, seconds)
            facts = {"method": method, "status": status, "ms": round(1000 * seconds, 1)}
            log.info(
                "request", extra={"facts": facts | {"address": request.META.get("REMOTE_ADDR")}}
            )
        finally:
            _current.reset(before)
        response.headers["X-Request-Id"] = own
        return response

    return logging_
