"""Sign-in that slows a guesser down, and that a stranger cannot use to lock anyone out.

A browser in which a person has signed in before carries a cookie that says so, and has an allowance
of its own. A stranger can use up only what unknown browsers share. No open session is ever ended.
"""

import secrets
import unicodedata
from datetime import timedelta
from http import HTTPStatus
from typing import Any

from django.contrib.auth.forms import AuthenticationForm
from django.contrib.auth.views import LoginView
from django.db import connection, transaction
from django.http import HttpRequest, HttpResponse
from django.utils import timezone
from django.utils.crypto import salted_hmac

from people.models import Guess

PERIOD, KNOWN_FOR = timedelta(minutes=15), timedelta(days=180)
MOST_FROM_A_KNOWN_BROWSER, MOST_FROM_AN_ADDRESS, MOST_FROM_ANYWHERE = 10, 5, 30
# Whatever the names, so that nobody can try one password on every account.
MOST_OF_AN_ADDRESS = 100
_LOCK = int.from_bytes(b"ff guess", "big")


def _digest(*parts: str) -> str:
    """Keyed, since a name may be a password that was typed in the wrong box."""
    return salted_hmac("sign-in", ascii(parts), algorithm="sha256").hexdigest()


def _cookie_of(name: str) -> str:
    return f"known-{_digest(name)[:12]}"


def _allowances(request: HttpRequest, name: str) -> dict[str, int]:
    browser = request.get_signed_cookie(_cookie_of(name), "", _digest(name), KNOWN_FOR)
    if browser:
        return {_digest("browser", browser): MOST_FROM_A_KNOWN_BROWSER}
    address = request.META.get("REMOTE_ADDR", "")
    return {
        _digest("name and address", name, address): MOST_FROM_AN_ADDRESS,
        _digest("name", name): MOST_FROM_ANYWHERE,
        _digest("address", address): MOST_OF_AN_ADDRESS,
    }


@transaction.atomic
def _spend(allowances: dict[str, int]) -> list[int]:
    """Before the password is checked, so that many sent at once cannot all get in under it."""
    with connection.cursor() as cursor:
        cursor.execute("SELECT pg_advisory_xact_lock(%s)", [_LOCK])
    now = timezone.now()
    Guess.objects.filter(at__lte=now - PERIOD).delete()
    if any(Guess.objects.filter(allowance=a).count() >= most for a, most in allowances.items()):
        return []
    return [Guess.objects.create(allowance=one, at=now).pk for one in allowances]


class SignIn(LoginView):
    template_name = "people/sign_in.html"

    def post(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
        # As the form reads it, or each spelling of a name would have an allowance of its own.
        name = unicodedata.normalize("NFKC", request.POST.get("username", "").strip()[:200])
        spent = _spend(_allowances(request, name))
        if not spent:
            return self._too_many(name)
        form = self.get_form()
        if not form.is_valid():
            return self.form_invalid(form)
        Guess.objects.filter(pk__in=spent).delete()
        response = self.form_valid(form)
        name = form.get_user().get_username()
        response.set_signed_cookie(
            _cookie_of(name),
            secrets.token_hex(16),
            _digest(name),
            max_age=KNOWN_FOR,
            path=request.path,
            secure=request.is_secure(),
            httponly=True,
            samesite="Strict",
        )
        return response

    def _too_many(self, name: str) -> HttpResponse:
        form = AuthenticationForm(initial={"username": name})
        context = self.get_context_data(form=form, wait_minutes=PERIOD.seconds // 60)
        response = self.render_to_response(context, status=HTTPStatus.TOO_MANY_REQUESTS)
        response.headers["Retry-After"] = str(PERIOD.seconds)
        return response
