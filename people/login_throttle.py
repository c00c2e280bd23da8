"""Throttle failed sign-ins, without letting a stranger lock anyone out.

Each attempt counts against one or more allowances. A browser in which the person has signed in
before has a cookie, and an allowance of its own. A stranger can use up only the allowances that
unknown browsers share. No open session is ever ended.
"""

import secrets
from datetime import timedelta

from django.db import connection, transaction
from django.http import HttpRequest, HttpResponse
from django.urls import reverse
from django.utils import timezone
from django.utils.crypto import salted_hmac

from people.models import LoginAttempt

PERIOD, KNOWN_FOR = timedelta(minutes=15), timedelta(days=180)
MOST_FROM_A_KNOWN_BROWSER, MOST_FROM_AN_ADDRESS, MOST_FROM_ANYWHERE = 10, 5, 30
# For all user names together, so that nobody can try one password on every account.
MOST_OF_AN_ADDRESS = 100
MOST_CODES = 10
_LOCK = int.from_bytes(b"ff guess", "big")


def _digest(*parts: str) -> str:
    """An HMAC and not a plain hash, since a user name may be a password typed in the wrong box."""
    return salted_hmac("sign-in", ascii(parts), algorithm="sha256").hexdigest()


def cookie_of(name: str) -> str:
    return f"known-{_digest(name)[:12]}"


def allowances_of(request: HttpRequest, name: str) -> dict[str, int]:
    browser = request.get_signed_cookie(cookie_of(name), "", _digest(name), KNOWN_FOR)
    if browser:
        return {_digest("browser", browser): MOST_FROM_A_KNOWN_BROWSER}
    address = request.META.get("REMOTE_ADDR", "")
    return {
        _digest("name and address", name, address): MOST_FROM_AN_ADDRESS,
        _digest("name", name): MOST_FROM_ANYWHERE,
        _digest("address", address): MOST_OF_AN_ADDRESS,
    }


@transaction.atomic
def spend(allowances: dict[str, int]) -> list[int]:
    """Count one attempt against each allowance.

    Returns the new rows' ids, or [] if one is full. Call it before checking the password, so that
    parallel attempts cannot exceed the limit.
    """
    with connection.cursor() as cursor:
        cursor.execute("SELECT pg_advisory_xact_lock(%s)", [_LOCK])
    now = timezone.now()
    LoginAttempt.objects.filter(at__lte=now - PERIOD).delete()
    if any(
        LoginAttempt.objects.filter(allowance=a).count() >= most for a, most in allowances.items()
    ):
        return []
    return [LoginAttempt.objects.create(allowance=one, at=now).pk for one in allowances]


def allowance_for_codes(username: str) -> dict[str, int]:
    """The allowance for second-factor codes. Only someone who has the password can use it up."""
    return {_digest("code", username): MOST_CODES}


def give_back(spent: list[int]) -> None:
    """Stop counting an attempt that turned out to be right."""
    LoginAttempt.objects.filter(pk__in=spent).delete()


def know_browser(request: HttpRequest, response: HttpResponse, name: str) -> None:
    response.set_signed_cookie(
        cookie_of(name),
        secrets.token_hex(16),
        _digest(name),
        max_age=KNOWN_FOR,
        path=reverse("sign-in"),
        secure=request.is_secure(),
        httponly=True,
        samesite="Strict",
    )
