"""`Authorization: Bearer TOKEN`, for the API."""

from typing import TYPE_CHECKING, Any

from django.conf import settings
from django.contrib.postgres.expressions import ArraySubquery
from django.db.models import OuterRef
from django.db.models.functions import JSONArray
from drf_spectacular.extensions import OpenApiAuthenticationExtension
from rest_framework.authentication import TokenAuthentication
from rest_framework.exceptions import AuthenticationFailed
from rest_framework.permissions import SAFE_METHODS, BasePermission

from database.compiled import Compiled
from people.models import Grant, Scope, Token, User, roles_in

if TYPE_CHECKING:
    from rest_framework.request import Request

_token = Compiled(
    lambda digest: (
        Token.objects.filter(digest=digest)
        .select_related("user")
        .annotate(
            granted=ArraySubquery(
                Grant.objects.filter(user=OuterRef("user")).values(
                    pair=JSONArray("network", "role")
                )
            )
        )
    )
)


def current_token(secret: str) -> Token:
    """Look up a valid token, or raise AuthenticationFailed.

    The token's `user` is given only the roles that the token carries.
    """
    token = _token.first(Token.digest_of(secret))
    if token is None or not token.user.is_active or (token.user.is_demo and not settings.DEMO):
        raise AuthenticationFailed("That token is not known, or its account is closed.")
    if not token.is_current:
        raise AuthenticationFailed(
            f"That token {'was revoked' if token.revoked else 'has expired'}."
        )
    granted = vars(token)["granted"]
    token.user.roles = roles_in(one for one in granted if token.network in ("", one[0]))
    return token


class BearerToken(TokenAuthentication):
    keyword = "Bearer"

    def authenticate_credentials(self, key: str) -> tuple[User, Token]:
        token = current_token(key)
        return token.user, token


class InScope(BasePermission):
    """Require the token's scope: `read` to read, and the view's own `scope` to POST."""

    def has_permission(self, request: "Request", view: Any) -> bool:
        token: Any = request.auth
        needed = Scope.READ if request.method in SAFE_METHODS else view.scope
        self.message = f"This token does not have the scope {needed.value}."
        return token is not None and needed in token.scopes


class BearerScheme(OpenApiAuthenticationExtension):  # type: ignore[no-untyped-call]
    target_class = BearerToken
    name = "bearer"

    def get_security_definition(self, auto_schema: object) -> dict[str, str]:
        return {"type": "http", "scheme": "bearer"}
