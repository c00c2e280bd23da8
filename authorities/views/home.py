"""Where a person lands: the desk, or in the field their own authorities."""

from collections.abc import Callable
from typing import Any

from django.contrib.auth.decorators import login_required
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.views.decorators.http import require_http_methods, require_safe

from authorities.models import Authority
from authorities.notifications import topics
from authorities.notifications.territory import ended_with
from authorities.queries.live_cache import use_cache
from authorities.queries.neighbours import nearby, surroundings_of
from authorities.views.base import QUIET_SECONDS, live, networks_of, person_of
from authorities.views.desk import desk_screen
from authorities.views.rows import Row, alerts_in, listed
from authorities.workflow.parties import Party, standing_of
from network.models import Network
from people.models import User
from people.roles import IN_THE_FIELD, Role

_ON_IT = (Party.HOLDER, Party.RELIEF, Party.WORKGROUP)


@login_required
@require_http_methods(["GET", "HEAD", "POST"])
def home(request: HttpRequest) -> HttpResponse:
    roles = {role for held in person_of(request).roles.values() for role in held}
    return desk_screen(request) if roles - IN_THE_FIELD else jobs(request)


@login_required
@require_safe
def jobs(request: HttpRequest) -> HttpResponse:
    user = person_of(request)
    networks = networks_of(user)
    sections = [_section(user, network) for network in networks]
    heard = [topic for section in sections for topic in section["topics"]]
    if len(heard) > topics.MOST_CELLS:
        heard = list(map(topics.every_step_on, networks))
    context = {
        "sections": sections,
        "live": live(request, networks, request.path, heard, QUIET_SECONDS),
    }
    return render(request, "authorities/home.html", context)


def _section(user: User, network: Network) -> dict[str, Any]:
    is_officer = Role.PROTECTION_OFFICER in user.roles[network.name]
    # An officer sees their own authorities, and any that wants the same track and so may need a
    # step from them.
    own = [one for one in use_cache(network).where(_naming(user)) if _is_own(one, user)]
    beside = {other.pk for one in own for other in use_cache(network).on(one.relied)}

    def is_wanted(one: Authority) -> bool:
        return not is_officer or one.holder_id == user.pk or one.pk in beside or one.is_report

    every = [Row(user, one, one.get_absolute_url()) for one in listed(network, is_wanted)]
    rows = [
        row
        for row in every
        if not is_officer or row.authority.is_report or _is_own(row.authority, user) or row.due
    ]
    held = [row.authority for row in rows if row.authority.is_live and is_officer]
    heard = [topic for one in held for topic in topics.shown_with(one, surroundings_of(one))]
    near = {other.pk: other for one in held for other in nearby(one) if other not in held}
    return {
        "network": network,
        "is_officer": is_officer,
        "topics": sorted(set(heard)) if is_officer else [topics.every_step_on(network)],
        "alerts": alerts_in(rows),
        "rows": [row for row in rows if row.authority.is_live],
        "neighbours": list(near.values()),
        "notices": [row for row in rows if row.authority.is_notice],
        "ended": ended_with(network.pk, user.pk),
    }


def _is_own(authority: Authority, user: User) -> bool:
    return any(standing_of(authority, user, party) for party in _ON_IT)


def _naming(user: User) -> Callable[[Authority], bool]:
    """A cheap filter that rules out most authorities before `_is_own` is asked."""
    return lambda one: (
        one.holder_id == user.pk or "handover" in one.progress or "workgroups" in one.progress
    )
