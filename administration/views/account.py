"""A person's own account: their password, second factor and tokens."""

from collections.abc import Iterator
from functools import partial
from http import HTTPStatus
from typing import Any

from django.contrib.auth import update_session_auth_hash
from django.contrib.auth.decorators import login_required
from django.contrib.auth.password_validation import validate_password
from django.core.exceptions import ValidationError
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.urls import reverse
from django.utils import timezone
from django.views.decorators.http import require_http_methods

from administration import accounts
from administration.forms import Change, Password, Shown, just, page_with
from administration.reminders import competencies_of
from authorities.exceptions import MalformedError
from authorities.views.base import networks_of, person_of
from authorities.workflow.fields import Field, IntegerField
from people import second_factor
from people.accounts import password_links
from people.models import Scope, Token, User

NEW_PASSWORD = (
    Password("password", "New password", "At least 8 characters."),
    Password("password_again", "The same again"),
)
TOKEN_NAME = Field("token", "What it is for", limit=100)
TOKEN_DAYS = IntegerField(
    "days", "Days that it lasts", f"At most {Token.MOST_DAYS}.", limit=Token.MOST_DAYS
)
MOST_TOKENS = 20
_SCOPES = (
    ("read", "Read"),
    ("read steps", "Read and take steps"),
    ("calendar", "Show my calendar"),
)
_EVERY_NETWORK, _SALT = "/", "second factor on offer"


def set_password(user: User, values: dict[str, Any]) -> None:
    if values["password"] != values["password_again"]:
        raise MalformedError(None, "The two passwords differ.", "password_again")
    try:
        validate_password(values["password"], user)
    except ValidationError as error:
        raise MalformedError(None, " ".join(error.messages), "password") from None
    user.set_password(values["password"])
    user.save(update_fields=["password"])
    accounts.note_account(user, user, "set_password", "Set a password")


def current_tokens(person: User) -> list[Token]:
    return list(person.tokens.filter(revoked=None, expires__gt=timezone.now()).order_by("pk"))


def revoking(by: User, person: User) -> Iterator[Change]:
    for token in current_tokens(person):
        same = person.tokens.filter(pk=token.pk)
        yield Change(f"revoke {token.pk}", "Revoke", just(accounts.revoke_tokens, by, person, same))


def _token_change(request: HttpRequest, user: User) -> Change:
    def issue(values: dict[str, Any]) -> Shown:
        if len(current_tokens(user)) >= MOST_TOKENS:
            raise MalformedError(None, f"You have {MOST_TOKENS} tokens. Revoke one first.", "token")
        scopes = [Scope(name) for name in values["scopes"].split()]
        network = "" if values["network"] == _EVERY_NETWORK else values["network"]
        secret = accounts.issue_token(user, user, scopes, values["days"], values["token"], network)
        if Scope.CALENDAR not in scopes:
            return Shown("Send it as Authorization: Bearer TOKEN.", secret)
        address = request.build_absolute_uri(reverse("calendar", args=[secret]))
        return Shown("Subscribe to it in your calendar.", address)

    networks = (
        *((name, name) for name in sorted(user.roles)),
        (_EVERY_NETWORK, "Every one of mine"),
    )
    fields = (
        TOKEN_NAME,
        Field("scopes", "What it may do", choices=_SCOPES),
        Field("network", "On which network", choices=networks),
        TOKEN_DAYS,
    )
    return Change("token", "Make a token", issue, fields, needs_fresh_sign_in=True)


def _sign_in_changes(request: HttpRequest, user: User, salt: str) -> Iterator[Change]:
    def change_password(values: dict[str, Any]) -> None:
        set_password(user, values)
        update_session_auth_hash(request, user)

    def add_factor(values: dict[str, Any]) -> None:
        if not second_factor.accept(user, salt, values["code"]):
            raise MalformedError(None, "That code is wrong. Wait for the next one.", "code")
        del request.session[_SALT]

    fresh = partial(Change, needs_fresh_sign_in=True)
    yield fresh("password", "Change your password", change_password, NEW_PASSWORD)
    if not user.factor_salt:
        yield fresh(
            "add_factor", "Add it", add_factor, [Field("code", "The six digits that it shows")]
        )
    elif not second_factor.is_required_of(user):
        yield fresh(
            "remove_factor",
            "Remove the second factor",
            just(accounts.remove_second_factor, user, user),
        )


@login_required
@require_http_methods(["GET", "HEAD", "POST"])
def account_page(request: HttpRequest) -> HttpResponse:
    user, scanning = person_of(request), {}
    changes = [_token_change(request, user), *revoking(user, user)]
    if user.has_usable_password():
        salt = (
            "" if user.factor_salt else request.session.setdefault(_SALT, second_factor.new_salt())
        )
        changes += _sign_in_changes(request, user, salt)
        scanning = second_factor.to_scan(user, salt) if salt else {}

    def context() -> dict[str, Any]:
        return {
            "grants": user.grants.order_by("network", "role"),
            "competencies": competencies_of(user, networks_of(user), timezone.now()),
            "tokens": current_tokens(user),
            **scanning,
        }

    return page_with(request, "people/account.html", changes, context)


@require_http_methods(["GET", "HEAD", "POST"])
def choose_password(request: HttpRequest, pk: int, secret: str) -> HttpResponse:
    """It signs nobody in, so it is no way round a second factor."""
    user = User.objects.filter(pk=pk, is_active=True, is_demo=False).first()
    if user is None or not password_links.check_token(user, secret):
        return render(request, "people/choose_password.html", status=HTTPStatus.GONE)
    change = Change("password", "Set the password", partial(set_password, user), NEW_PASSWORD)
    return page_with(
        request,
        "people/choose_password.html",
        [change],
        {"owner": user},
        lambda: reverse("sign-in"),
    )
