"""Access control and shared context for the administrator's pages."""

from collections.abc import Callable
from functools import wraps
from typing import Any

from django.contrib.auth.decorators import login_required
from django.http import HttpRequest, HttpResponse
from django.views.decorators.http import require_http_methods

from authorities.views.base import chosen_network, networks_of, person_of
from network.models import Network
from people.models import User
from people.roles import Role


def administered_by(admin: User) -> list[Network]:
    return [one for one in networks_of(admin) if Role.ADMINISTRATOR in admin.roles[one.name]]


def for_administrators(view: Callable[..., HttpResponse]) -> Callable[..., HttpResponse]:
    """Let only administrators in, and pass the view the administrator and the chosen network."""

    @wraps(view)
    @login_required
    @require_http_methods(["GET", "HEAD", "POST"])
    def administering(request: HttpRequest, **parts: Any) -> HttpResponse:
        admin = person_of(request)
        return view(request, admin, chosen_network(request, administered_by(admin)), **parts)

    return administering


def frame(admin: User, network: Network, **more: Any) -> dict[str, Any]:
    return {"network": network, "networks": administered_by(admin), **more}
