"""Middleware for trusted proxies, security headers, and redirects of forms sent by script."""

from collections.abc import Callable
from contextlib import suppress
from http import HTTPStatus
from ipaddress import ip_address

from django.conf import settings
from django.http import HttpRequest, HttpResponse

View = Callable[[HttpRequest], HttpResponse]


def trusted_proxy_middleware(view: View) -> View:
    """Take the scheme and client address from X-Forwarded-*, if a proxy in PROXIES sent them.

    Only the last value of each is used, since the client can forge the earlier ones.
    """

    def believing(request: HttpRequest) -> HttpResponse:
        meta = request.META
        with suppress(ValueError):
            if any(ip_address(meta.get("REMOTE_ADDR", "")) in one for one in settings.PROXIES):
                if meta.get("HTTP_X_FORWARDED_PROTO", "").split(",")[-1].strip() == "https":
                    meta["wsgi.url_scheme"] = "https"
                sender = meta.get("HTTP_X_FORWARDED_FOR", "").split(",")[-1].strip()
                meta["REMOTE_ADDR"] = str(ip_address(sender))
        return view(request)

    return believing


def security_headers_middleware(view: View) -> View:
    def guarded(request: HttpRequest) -> HttpResponse:
        response = view(request)
        # Only the demonstration frames its own pages, to show roles side by side.
        framed_by = "'self'" if settings.DEMO else "'none'"
        response.headers["Content-Security-Policy"] = (
            "default-src 'self'; base-uri 'none'; object-src 'none'; form-action 'self'; "
            f"frame-ancestors {framed_by}"
        )
        response.headers["Cross-Origin-Resource-Policy"] = "same-origin"
        response.headers["Permissions-Policy"] = "geolocation=(self), camera=(), microphone=()"
        # A page from a cache, or from the Back button, would show old state as current.
        response.headers["Cache-Control"] = "no-store"
        return response

    return guarded


def ajax_redirect_middleware(view: View) -> View:
    """Turn a 302 into a 204 for static/sending.js, which cannot read a redirect's Location."""

    def answering(request: HttpRequest) -> HttpResponse:
        response = view(request)
        if "Fourfoot-Sending" in request.headers and response.status_code == HTTPStatus.FOUND:
            response.status_code = HTTPStatus.NO_CONTENT
        return response

    return answering
