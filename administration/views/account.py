"""A person's own account: their password, second factor and tokens."""

from collections.abc import Iterator
from functools import partial
from http import HTTPStatus
from typing import Any

from django.contrib.auth import update_session_auth_hash
from django.contrib.auth.decorators import login_required
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.urls import reverse
from django.utils import timezone
from django.views.decorators.http import require_http_methods

from administration import accounts
from administration.forms import EVERY_NETWORK, OwnTokenForm, PasswordForm, SecondFactorForm
from administration.reminders import competencies_of
from administration.views.actions import FormAction, Shown, just, render_forms
from authorities.exceptions import MalformedError
from authorities.rules.spare_codes import spare_codes_of
from authorities.views.base import networks_of, person_of
from people import second_factor
from people.accounts import password_links
from people.models import Scope, Token, User
from people.roles import Role

MOST_TOKENS = 20
_SALT = "second factor on offer"


def current_tokens(person: User) -> list[Token]:
    return list(person.tokens.filter(revoked=None, expires__gt=timezone.now()).order_by("pk"))


def revoke_actions(by: User, person: User) -> Iterator[FormAction]:
    for token in current_tokens(person):
        same = person.tokens.filter(pk=token.pk)
        yield FormAction(
            f"revoke {token.pk}", "Revoke", just(accounts.revoke_tokens, by, person, same)
        )


def _token_action(request: HttpRequest, user: User) -> FormAction:
    def issue(values: dict[str, Any]) -> Shown:
        if len(current_tokens(user)) >= MOST_TOKENS:
            raise MalformedError(None, f"You have {MOST_TOKENS} tokens. Revoke one first.", "token")
        scopes = [Scope(name) for name in values["scopes"].split()]
        network = "" if values["network"] == EVERY_NETWORK else values["network"]
        secret = accounts.issue_token(user, user, scopes, values["days"], values["token"], network)
        if Scope.CALENDAR not in scopes:
            return Shown("Send it as Authorization: Bearer TOKEN.", secret)
        address = request.build_absolute_uri(reverse("calendar", args=[secret]))
        return Shown("Subscribe to it in your calendar.", address)

    form_class = partial(OwnTokenForm, user)
    return FormAction("token", "Make a token", issue, form_class, needs_fresh_sign_in=True)


def _sign_in_actions(request: HttpRequest, user: User, salt: str) -> Iterator[FormAction]:
    def change_password(values: dict[str, Any]) -> None:
        accounts.set_password(user, values["password"])
        update_session_auth_hash(request, user)

    def add_factor(values: dict[str, Any]) -> None:
        if not second_factor.accept(user, salt, values["code"]):
            raise MalformedError(None, "That code is wrong. Wait for the next one.", "code")
        del request.session[_SALT]

    fresh = partial(FormAction, needs_fresh_sign_in=True)
    yield fresh("password", "Change your password", change_password, partial(PasswordForm, user))
    if not user.factor_salt:
        yield fresh("add_factor", "Add it", add_factor, SecondFactorForm)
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
    actions = [_token_action(request, user), *revoke_actions(user, user)]
    if user.has_usable_password():
        salt = (
            "" if user.factor_salt else request.session.setdefault(_SALT, second_factor.new_salt())
        )
        actions += _sign_in_actions(request, user, salt)
        scanning = second_factor.to_scan(user, salt) if salt else {}

    def context() -> dict[str, Any]:
        return {
            "grants": user.grants.order_by("network", "role"),
            "competencies": competencies_of(user, networks_of(user), timezone.now()),
            "spare_codes": spare_codes_of(user)
            if user.networks_as(Role.PROTECTION_OFFICER)
            else [],
            "tokens": current_tokens(user),
            **scanning,
        }

    return render_forms(request, "people/account.html", actions, context)


@require_http_methods(["GET", "HEAD", "POST"])
def choose_password(request: HttpRequest, pk: int, secret: str) -> HttpResponse:
    """Set a password from a link. This signs nobody in, so it cannot bypass a second factor."""
    user = User.objects.filter(pk=pk, is_active=True, is_demo=False).first()
    if user is None or not password_links.check_token(user, secret):
        return render(request, "people/choose_password.html", status=HTTPStatus.GONE)
    action = FormAction(
        "password",
        "Set the password",
        lambda values: accounts.set_password(user, values["password"]),
        partial(PasswordForm, user),
    )
    return render_forms(
        request,
        "people/choose_password.html",
        [action],
        {"owner": user},
        lambda: reverse("sign-in"),
    )
