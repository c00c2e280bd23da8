"""The register of blocks: what is on now and for whom, and what came off in the last day."""

from collections import defaultdict
from datetime import timedelta

from django.contrib.auth.decorators import login_required
from django.db.models import Q
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils import timezone
from django.views.decorators.http import require_safe

from authorities.history import stamp
from authorities.notifications.territory import Territory, unfinished
from authorities.views.base import address_with, chosen_network, live, networks_of, person_of

LATELY = timedelta(hours=24)


@login_required
@require_safe
def blocks_page(request: HttpRequest) -> HttpResponse:
    user, since = person_of(request), timezone.now() - LATELY
    networks = networks_of(user)
    network = chosen_network(request, networks)
    territory = Territory(user, network)
    standing, taken_off = defaultdict(list), []
    for one in territory.authorities.filter(
        unfinished(timezone.now()) | Q(ended__gte=since)
    ).order_by("pk"):
        for block in one.blocking:
            if not block["off"]:
                standing[block["panel"], block["track"], block["signal"]].append((one, block))
            elif block["off"] >= stamp(since):
                taken_off.append((one, block))
    context = {
        "network": network,
        "networks": networks,
        "held_desks": [name for _, name in territory.desks],
        "standing": sorted(standing.items()),
        "taken_off": sorted(taken_off, key=lambda pair: pair[1]["off"] or "", reverse=True),
        "live": live(request, [network], address_with(request), territory.topics([])),
    }
    return render(request, "desk/blocks.html", context)
