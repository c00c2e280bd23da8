"""The week ahead: who wants which track on which day, and where they clash."""

from collections import defaultdict
from datetime import datetime, time, timedelta

from django.contrib.auth.decorators import login_required
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils import timezone
from django.views.decorators.http import require_safe

from authorities.forms.times import read_date
from authorities.notifications.territory import Territory
from authorities.queries.live_cache import use_cache
from authorities.queries.neighbours import clashing_with
from authorities.states import State
from authorities.views.base import address_with, chosen_network, live, networks_of, person_of
from authorities.views.control_graph import during

DAYS = 7


@login_required
@require_safe
def week_page(request: HttpRequest) -> HttpResponse:
    user, now = person_of(request), timezone.now()
    networks = networks_of(user)
    network = chosen_network(request, networks)
    territory, zone = Territory(user, network), network.zone
    first = read_date(request.GET.get("day", "")) or now.astimezone(zone).date()
    days = [first + timedelta(days=n) for n in range(DAYS + 1)]
    midnights = [datetime.combine(day, time(), zone) for day in days]
    wanted = territory.authorities.without_reports()
    wanted = wanted.exclude(state__in=(State.DECLINED, State.CANCELLED))
    use_cache(network)
    booked = defaultdict(list)
    for one in during(wanted, midnights[0], midnights[-1]):
        until = one.ended or (max(one.ends, now) if one.holds_track else one.ends)
        clashes = clashing_with(one)
        for day, dawn, dusk in zip(days, midnights, midnights[1:], strict=False):
            if min(one.starts, until) < dusk and dawn < until:
                ends = [(one.starts, one.starts >= dawn), (until, until <= dusk)]
                times = [
                    f"{at.astimezone(zone):%H:%M}" if is_today else "…" for at, is_today in ends
                ]
                booked[day].append((one, " to ".join(times), clashes))
    context = {
        "network": network,
        "networks": networks,
        "held_desks": [name for _, name in territory.desks],
        "days": [(day, booked[day]) for day in days[:DAYS]],
        "today": now.astimezone(zone).date(),
        "earlier": address_with(request, day=first - timedelta(days=DAYS)),
        "later": address_with(request, day=days[DAYS]),
        "live": live(request, [network], address_with(request), territory.topics([])),
    }
    return render(request, "desk/week.html", context)
