"""Every authority on a person's networks, newest first."""

from django.contrib.auth.decorators import login_required
from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.views.decorators.http import require_safe

from authorities.filters import AuthorityFilter
from authorities.models import Authority
from authorities.states import State
from authorities.views.base import live, networks_of, person_of


@login_required
@require_safe
def register(request: HttpRequest) -> HttpResponse:
    user = person_of(request)
    query = request.GET.copy()
    query.setlist("state", [state for state in query.getlist("state") if state])
    filters = AuthorityFilter(query, Authority.objects.seen_by(user).order_by("-pk"))
    networks = networks_of(user)
    context = {
        "page": Paginator(filters.qs, 50).get_page(request.GET.get("page")),
        "errors": filters.errors,
        "states": State.choices,
        "networks": networks,
        "live": live(request, networks, request.get_full_path()),
    }
    return render(request, "authorities/register.html", context)
