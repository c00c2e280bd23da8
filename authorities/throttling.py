"""Rate limits, so that no one person or program can take every thread. Emergencies are exempt."""

import json
from collections import OrderedDict
from collections.abc import Callable, Hashable
from contextlib import suppress
from http import HTTPStatus
from math import ceil
from threading import Lock
from time import monotonic
from typing import TYPE_CHECKING, Any

from django.conf import settings
from django.core.exceptions import RequestDataTooBig
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from rest_framework.throttling import BaseThrottle

from authorities.models import names_a_report

if TYPE_CHECKING:
    from rest_framework.request import Request

EMERGENCY = "raise_emergency"
_MOST_CALLERS = 50_000
_PROBES = ("healthz", "readyz")

# For each caller, the moment at which their allowance will be full again.
_whole_at: OrderedDict[Hashable, float] = OrderedDict()
_lock = Lock()


def seconds_to_wait(caller: Hashable) -> int:
    """How long a caller must wait.

    At 0 the request is allowed, and is counted. A minute's allowance may be used all at once.
    """
    now, cost = monotonic(), 60 / settings.REQUESTS_A_MINUTE
    with _lock:
        whole_at = max(_whole_at.pop(caller, now), now)
        wait = max(ceil(whole_at + cost - now - 60), 0)
        _whole_at[caller] = whole_at if wait else whole_at + cost
        if len(_whole_at) > _MOST_CALLERS:
            _whole_at.popitem(last=False)
    return wait


class TokenThrottle(BaseThrottle):
    """Limit the API by token, so that a runaway program never slows its owner's screens."""

    def allow_request(self, request: "Request", view: Any) -> bool:
        token = getattr(request.auth, "pk", None)
        self.seconds = seconds_to_wait(("token", token or request.META.get("REMOTE_ADDR")))
        return not self.seconds or view.kwargs.get("name") == EMERGENCY or _is_report(request)

    def wait(self) -> float:
        return self.seconds


def _is_report(request: "Request") -> bool:
    with suppress(ValueError, AttributeError, RecursionError, RequestDataTooBig):
        is_request = request.method == "POST" and request.path.endswith("/authorities/")
        return bool(is_request and names_a_report(json.loads(request.body)))
    return False


class ThrottleMiddleware:
    def __init__(self, view: Callable[[HttpRequest], HttpResponse]) -> None:
        self.view = view

    def __call__(self, request: HttpRequest) -> HttpResponse:
        return self.view(request)

    def process_view(self, request: HttpRequest, view: Any, *_: Any) -> HttpResponse | None:
        match = request.resolver_match
        if match is None or hasattr(view, "cls") or match.route in _PROBES:
            return None
        if "secret" in match.kwargs:
            # Limit a guest link by its path, because a whole work gang may share one IP address.
            caller: Hashable = request.path[:200]
        else:
            caller = request.user.pk or request.META.get("REMOTE_ADDR")
        seconds = seconds_to_wait(("page", caller))
        if not seconds or _is_emergency(request, match.url_name):
            return None
        response = render(request, "429.html", {"live": None}, status=HTTPStatus.TOO_MANY_REQUESTS)
        response.headers["Retry-After"] = str(seconds)
        return response


def _is_emergency(request: HttpRequest, page: str | None) -> bool:
    """Whether a request opens or sends an emergency or a report, or is the sign-in before one."""
    sent = request.POST if request.method == "POST" else request.GET
    is_from_a_card = page == "card" and "what" in request.POST
    return is_from_a_card or page in ("report", "sign-in", "code") or sent.get("step") == EMERGENCY
