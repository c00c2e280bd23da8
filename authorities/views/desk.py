"""The desk: one queue, the live diagram, and an authority open beside it. And the wall display."""

from typing import Any

from django.contrib.auth.decorators import login_required
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils import timezone
from django.views.decorators.http import require_http_methods, require_safe

from authorities.models import Authority
from authorities.notifications import topics
from authorities.notifications.territory import Territory
from authorities.presenters.diagrams import occupant_of
from authorities.queries.live_cache import use_cache
from authorities.queries.neighbours import surroundings_of
from authorities.rules.paper_claims import claims_on
from authorities.rules.restrictions import standing_on
from authorities.views.authority import submit, working_on
from authorities.views.base import (
    address_with,
    authority_or_404,
    chosen_network,
    live,
    networks_of,
    person_of,
)
from authorities.views.mimic import Mimic, sought_in
from authorities.views.rows import Row, alerts_in, listed
from network.staffing import DESK_OF_ROLE
from people.roles import Role

# The query parameters of the screen itself. All others belong to the step that is open.
_OF_THE_SCREEN = ("network", "line", "from_m", "to_m", "find")
_WITH_A_QUEUE = {*DESK_OF_ROLE, Role.SAFEWORKING, Role.SUPERVISOR}


@login_required
@require_http_methods(["GET", "HEAD", "POST"])
def desk_screen(request: HttpRequest) -> HttpResponse:
    user, refusal = person_of(request), None
    number = request.GET.get("open", "")
    here = address_with(request, only=_OF_THE_SCREEN, open=number or None)
    if request.method == "POST":
        refusal = submit(request, authority_or_404(request, number))
        if refusal is None:
            return redirect(here)
    networks = networks_of(user)
    opened = authority_or_404(request, number) if number else None
    network = opened.network if opened else chosen_network(request, networks)
    territory = Territory(user, network)
    context = _watching(request, territory, opened, 820 if opened else 1060)
    rows, heard = list(context["rows"]), context["topics"]
    for other in networks:
        if other != network and user.roles[other.name] & _WITH_A_QUEUE:
            elsewhere = Territory(user, other)
            found = listed(other, elsewhere.covers)
            rows += [Row(user, one, f"{request.path}?open={one}") for one in found]
            heard += elsewhere.topics([])
    address = here
    if opened:
        context |= working_on(request, opened, refusal, here)
        address = context["address"]
        heard += topics.shown_with(opened, surroundings_of(opened)) + context["train_topics"]
    context |= {
        "networks": networks,
        "closed": address_with(request, only=_OF_THE_SCREEN),
        "is_desk": bool(user.roles[network.name] & DESK_OF_ROLE.keys()),
        "has_queue": bool(user.networks_as(*_WITH_A_QUEUE)),
        "queue": sorted((row for row in rows if row.due), key=lambda row: row.urgency),
        "offered_desks": [
            desk
            for one in (network, *(n for n in networks if n != network))
            for desk in one.named_desks.values()
            if desk.relief_id == user.pk
        ],
        "standing_alerts": alerts_in(row for row in rows if row.authority != opened),
        "notices": [row for row in context["rows"] if row.authority.is_notice],
        "claims": claims_on(network),
        "ended": territory.ended_lately(),
        "live": live(request, [network, *networks], address, heard),
    }
    status = refusal["status"] if refusal else 200
    return render(request, "desk/screen.html", context, status=status)


@login_required
@require_safe
def wall(request: HttpRequest) -> HttpResponse:
    """The wall display. It has no controls and never sounds: alarms are answered at a desk."""
    user = person_of(request)
    network = chosen_network(request, networks_of(user))
    context = _watching(request, Territory(user, network), None, 1200)
    context |= {
        "standing_alerts": alerts_in(context["rows"]),
        "is_wall": True,
        "live": live(request, [network], address_with(request), context["topics"]),
    }
    return render(request, "desk/wall.html", context)


def _watching(
    request: HttpRequest, territory: Territory, opened: Authority | None, width: int
) -> dict[str, Any]:
    user, network, now = territory.user, territory.network, timezone.now()
    opening = address_with(request, only=_OF_THE_SCREEN, open="")
    rows = [Row(user, one, opening + one.number) for one in listed(network, territory.covers)]
    sought = sought_in(request).casefold()
    named = use_cache(network).where(
        lambda one: sought in (one.number.casefold(), str(one.holder).casefold())
    )
    occupied = [span for row in rows for span in row.authority.held]
    mimic = Mimic(
        request, territory.railway, territory.windows, occupied, named[0].held if named else ()
    )
    others = {one.pk for one in use_cache(network).on(mimic.spans)} - {r.authority.pk for r in rows}
    beyond = listed(network, lambda one: one.pk in others) if others else []
    drawn = [*rows, *(Row(user, one, opening + one.number) for one in beyond)]
    occupants = [
        occupant_of(row.authority, row.address, now, row.alerts, is_chosen=row.authority == opened)
        for row in drawn
        if row.authority.is_live or row.authority.is_blocked
    ]
    restrictions = standing_on(network)
    return {
        "network": network,
        "now": now,
        "held_desks": [name for _, name in territory.desks],
        "rows": rows,
        "live_rows": [row for row in rows if row.authority.is_live],
        "all_restrictions": restrictions,
        "mimic": mimic.drawn(occupants, restrictions, width),
        "topics": territory.topics(mimic.windows),
    }
