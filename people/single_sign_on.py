"""Single sign-on by OpenID Connect (code flow, PKCE). It never creates an account."""

import logging
from http import HTTPStatus
from typing import Any

from django.conf import settings
from django.contrib.auth import user_login_failed
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import render
from django.urls import reverse
from django.utils.http import url_has_allowed_host_and_scheme
from django.views.decorators.http import require_safe

from people.models import User
from people.signing_in import let_in

_THEN = "after single sign-on"

log = logging.getLogger(__name__)


def provider() -> Any:
    """A new OIDC client. It is not cached, so a key that the provider withdraws is not trusted."""
    if not (given := settings.SINGLE_SIGN_ON):
        raise Http404
    # The library is slow to load, and most installations that have it use it once a shift.
    from authlib.integrations.django_client import OAuth

    return OAuth().register(
        "provider",
        client_id=given["client_id"],
        client_secret=given["client_secret"],
        server_metadata_url=f"{given['issuer'].rstrip('/')}/.well-known/openid-configuration",
        client_kwargs={
            "scope": "openid" if given["claim"] == "sub" else "openid profile email",
            "code_challenge_method": "S256",
            "default_timeout": 5,
        },
    )


def _refuse(request: HttpRequest, why: str, status: int = HTTPStatus.FORBIDDEN) -> HttpResponse:
    return render(request, "people/not_signed_in.html", {"why": why}, status=status)


@require_safe
def begin(request: HttpRequest) -> HttpResponse:
    client, then = provider(), request.GET.get("next", "")
    is_ours = then.startswith("/") and url_has_allowed_host_and_scheme(then, None)
    request.session[_THEN] = then if is_ours else reverse("home")
    back = request.build_absolute_uri(reverse("sso-back"))
    try:
        # Desks are shared, so the provider must ask again who is there.
        response: HttpResponse = client.authorize_redirect(request, back, prompt="login")
    except (OSError, ValueError, RuntimeError) as error:
        log.warning("The single sign-on provider does not answer: %s", type(error).__name__)
        return _refuse(request, "The sign-on provider does not answer.", HTTPStatus.BAD_GATEWAY)
    return response


@require_safe
def finish(request: HttpRequest) -> HttpResponse:
    client, given = provider(), settings.SINGLE_SIGN_ON
    required = {
        "iss": {"essential": True, "values": [given["issuer"]]},
        "aud": {"essential": True, "values": [given["client_id"]]},
    }
    try:
        claims = client.authorize_access_token(request, claims_options=required)["userinfo"]
    # Three libraries each raise their own errors here, and all of them mean a refusal.
    except Exception as error:
        log.warning("A single sign-on was refused: %s", type(error).__name__)
        return _refuse(request, "The sign-on provider did not vouch for you. Try again.")
    name = claims.get(given["claim"])
    if given["claim"] == "email" and claims.get("email_verified") is not True:
        return _refuse(request, "The sign-on provider has not verified your e-mail address.")
    if not (isinstance(name, str) and name and name.isprintable()):
        return _refuse(request, f"The sign-on provider did not give your {given['claim']}.")
    user = User.objects.filter(sso_name=name, is_demo=False).first()
    if user is None or not user.is_active:
        if user:
            user_login_failed.send(
                __name__, credentials={"username": user.username}, request=request
            )
        return _refuse(request, f"No open account has the single sign-on name {name[:255]}.")
    return let_in(request, user, request.session.pop(_THEN, reverse("home")))
