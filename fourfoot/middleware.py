"""What every answer carries."""

from collections.abc import Callable
from http import HTTPStatus

from django.conf import settings
from django.http import HttpRequest, HttpResponse

View = Callable[[HttpRequest], HttpResponse]


def guard_pages(view: View) -> View:
    def guarded(request: HttpRequest) -> HttpResponse:
        response = view(request)
        # Only the demonstration frames its own pages, to show roles side by side.
        framed_by = "'self'" if settings.DEMO else "'none'"
        response.headers["Content-Security-Policy"] = (
            "default-src 'self'; base-uri 'none'; object-src 'none'; form-action 'self'; "
            f"frame-ancestors {framed_by}"
        )
        # A page from a cache, or from the Back button, would show old state as current.
        response.headers["Cache-Control"] = "no-store"
        return response

    return guarded


def answer_scripts(view: View) -> View:
    """A script cannot read a redirect, so static/sending.js is told where to go next."""

    def answering(request: HttpRequest) -> HttpResponse:
        response = view(request)
        if "Fourfoot-Sending" in request.headers and response.status_code == HTTPStatus.FOUND:
            response.status_code = HTTPStatus.NO_CONTENT
        return response

    return answering
