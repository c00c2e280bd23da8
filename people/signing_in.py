"""Signing in with a password, and then with a code where the person has or needs one."""

import time
import unicodedata
from datetime import timedelta
from http import HTTPStatus
from typing import Any

from django.conf import settings
from django.contrib.auth import login, user_login_failed
from django.contrib.auth.forms import AuthenticationForm
from django.contrib.auth.views import LoginView
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils import timezone
from django.utils.crypto import constant_time_compare
from django.views.decorators.http import require_http_methods

from people import login_throttle, second_factor, unsent_forms
from people.models import User

SECONDS_FOR_A_CODE = 600
# Passwords, tokens and other ways in can be changed only this soon after signing in.
FRESH_SECONDS = 600
_WAITING, _SINCE = "waiting for a code", "signed in at"


def let_in(request: HttpRequest, user: User, then: str) -> HttpResponse:
    """Every way of signing in ends here."""
    login(request, user)
    request.session[_SINCE] = time.time()
    # Expire at a fixed time. A duration would restart at each change to the session.
    request.session.set_expiry(timezone.now() + timedelta(seconds=settings.SESSION_COOKIE_AGE))
    response = redirect("unsent" if unsent_forms.is_waiting(request) else then)
    login_throttle.know_browser(request, response, user.username)
    unsent_forms.note_owner(request, response, user)
    return response


def is_fresh(request: HttpRequest) -> bool:
    return bool(0 <= time.time() - request.session.get(_SINCE, 0) < FRESH_SECONDS)


def _too_many(response: HttpResponse) -> HttpResponse:
    response.status_code = HTTPStatus.TOO_MANY_REQUESTS
    response.headers["Retry-After"] = str(login_throttle.PERIOD.seconds)
    return response


class SignIn(LoginView):
    template_name = "people/sign_in.html"
    http_method_names = ["get", "head", "post"]

    def get_context_data(self, **more: Any) -> dict[str, Any]:
        return super().get_context_data(
            has_sso=bool(settings.SINGLE_SIGN_ON),
            has_unsent=unsent_forms.KEPT in self.request.session,
            is_first_start=not (settings.DEMO or User.objects.filter(is_demo=False).exists()),
            **more,
        )

    def post(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
        # Normalise as the form does, or each spelling of a name would be throttled separately.
        name = unicodedata.normalize("NFKC", request.POST.get("username", "").strip()[:200])
        spent = login_throttle.spend(login_throttle.allowances_of(request, name))
        if not spent:
            form = AuthenticationForm(initial={"username": name})
            context = self.get_context_data(
                form=form, wait_minutes=login_throttle.PERIOD.seconds // 60
            )
            return _too_many(self.render_to_response(context))
        form = self.get_form()
        if not form.is_valid():
            return self.form_invalid(form)
        login_throttle.give_back(spent)
        user, then = form.get_user(), self.get_success_url()
        if not (user.factor_salt or second_factor.is_required_of(user)):
            return let_in(request, user, then)
        request.session.cycle_key()
        request.session[_WAITING] = {
            "user": user.pk,
            "password": user.get_session_auth_hash(),
            "at": time.time(),
            "then": then,
            "salt": second_factor.new_salt(),
        }
        return redirect("code")


@require_http_methods(["GET", "HEAD", "POST"])
def code_page(request: HttpRequest) -> HttpResponse:
    """Nobody is signed in until this is passed. Someone with no authenticator adds one here."""
    waiting = request.session.get(_WAITING) or {"user": 0}
    user = User.objects.filter(pk=waiting["user"], is_active=True).first()
    if (
        user is None
        or not 0 <= time.time() - waiting["at"] < SECONDS_FOR_A_CODE
        or not constant_time_compare(waiting["password"], user.get_session_auth_hash())
    ):
        return redirect("sign-in")
    salt = user.factor_salt or waiting["salt"]
    context: dict[str, Any] = {} if user.factor_salt else second_factor.to_scan(user, salt)
    if request.method != "POST":
        return render(request, "people/code.html", context)
    if not (spent := login_throttle.spend(login_throttle.allowance_for_codes(user.username))):
        context["wait_minutes"] = login_throttle.PERIOD.seconds // 60
        return _too_many(render(request, "people/code.html", context))
    if not second_factor.accept(user, salt, request.POST.get("code", "")):
        said = {"username": user.username, "why": "The code was wrong."}
        user_login_failed.send(__name__, credentials=said, request=request)
        return render(request, "people/code.html", context | {"is_wrong": True})
    login_throttle.give_back(spent)
    del request.session[_WAITING]
    return let_in(request, user, waiting["then"])
