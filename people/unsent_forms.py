"""Keep a form that was posted after its session expired.

Once the same person has signed in again, they are shown it and can choose to send it.
"""

import time
from collections.abc import Callable
from datetime import timedelta
from http import HTTPStatus

from django.contrib.auth.decorators import login_required
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.views.decorators.http import require_safe

from people.models import User

KEPT, OWNER = "unsent form", "whose"
# As in static/drafts.js: older answers to checks may no longer be true, and are dropped.
CHECKS_LAST_SECONDS = 15 * 60
_OWNED_FOR = timedelta(days=7)
_NEVER_KEPT = ("csrfmiddlewaretoken", "release_code", "code")
_MACHINERY = ("key", "version", "device_time", "answering_ms", "action")


def note_owner(request: HttpRequest, response: HttpResponse, user: User) -> None:
    """Set a cookie that says who last signed in here.

    It outlasts the session, and grants nothing.
    """
    secure = request.is_secure()
    response.set_signed_cookie(
        OWNER, str(user.pk), OWNER, max_age=_OWNED_FOR, secure=secure, httponly=True, samesite="Lax"
    )


def keep_unsent(
    view: Callable[[HttpRequest], HttpResponse],
) -> Callable[[HttpRequest], HttpResponse]:
    """Middleware: save in the session a POST that was redirected to the sign-in page."""

    def keeping(request: HttpRequest) -> HttpResponse:
        response = view(request)
        # A form that static/sending.js posts is kept in the browser instead.
        is_plain = request.method == "POST" and "Fourfoot-Sending" not in request.headers
        if not (is_plain and response.status_code == HTTPStatus.FOUND):
            return response
        is_turned_away = response.headers["Location"].startswith(f"{reverse('sign-in')}?next=")
        owner = request.get_signed_cookie(OWNER, "", OWNER, _OWNED_FOR)
        if is_turned_away and owner and not (request.user.is_authenticated or request.FILES):
            fields = [
                (name, value)
                for name, values in request.POST.lists()
                for value in values
                if name not in _NEVER_KEPT and "password" not in name
            ]
            address = request.get_full_path()
            request.session[KEPT] = [owner, time.time(), address, fields]
        return response

    return keeping


def is_waiting(request: HttpRequest) -> bool:
    """Whether this user has an unsent form. One that belongs to someone else is discarded."""
    if KEPT in request.session and request.session[KEPT][0] != str(request.user.pk):
        del request.session[KEPT]
    return KEPT in request.session


@login_required
@require_safe
def unsent_page(request: HttpRequest) -> HttpResponse:
    if not is_waiting(request):
        return redirect("home")
    _, at, address, sent = request.session.pop(KEPT)
    is_recent = 0 <= time.time() - at < CHECKS_LAST_SECONDS
    fields = [(name, value) for name, value in sent if is_recent or not name.startswith("checks.")]
    context = {
        "address": address,
        "fields": fields,
        "has_lost_checks": len(fields) < len(sent),
        "shown": [
            (name.removeprefix("checks.").replace("_", " "), value)
            for name, value in fields
            if value and name not in _MACHINERY
        ],
        "live": None,
    }
    return render(request, "people/unsent.html", context)
