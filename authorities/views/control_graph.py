"""The control graph of a shift, with each desk's endorsements, as it is shown and printed."""

from collections import defaultdict
from datetime import UTC, datetime, timedelta
from typing import Any

from django.contrib.auth.decorators import login_required
from django.db.models import Q, QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils import timezone
from django.utils.safestring import mark_safe
from django.views.decorators.http import require_safe

from authorities.forms.questions import FormData
from authorities.forms.steps import questions_for
from authorities.forms.times import as_typed, ask_time
from authorities.history import stamp
from authorities.models import Authority
from authorities.notifications.territory import Territory
from authorities.presenters.diagrams import booking_of
from authorities.queries.live_cache import use_cache
from authorities.states import State
from authorities.views.base import address_with, chosen_network, live, networks_of, person_of
from authorities.views.mimic import Mimic, whole_number
from authorities.workflow.fields import DateTimeField
from network.models import Network
from protection.mimic.graph import KEY, Graph
from records.models import Entry, Outcome

SHIFT_HOURS = (8, 12, 24)
SINCE = DateTimeField("since", "From")


def during(found: QuerySet[Authority], since: datetime, until: datetime) -> list[Authority]:
    """The authorities that were on the track in a period, or are booked to be.

    An overdue one counts as running until now.
    """
    is_booked = Q(ends__gte=since)
    runs_on = Q() if since <= timezone.now() else is_booked
    not_over = Q(ended__gte=since) | Q(ended=None) & (
        is_booked | ~Q(state=State.REQUESTED) & runs_on
    )
    begun = Q(starts__lt=until) | Q(spells__1__1__lt=stamp(until))
    return list(found.filter(not_over, begun).order_by("starts", "pk"))


@login_required
@require_safe
def graph_page(request: HttpRequest) -> HttpResponse:
    user, now = person_of(request), timezone.now()
    networks = networks_of(user)
    network = chosen_network(request, networks)
    territory = Territory(user, network)
    since, hours, questions = shift_in(request, network, hours_ago=4)
    until = since + timedelta(hours=hours)
    found = during(territory.authorities.without_notices(), since, until)
    use_cache(network)
    pairs = [(one, booking_of(one, now)) for one in found]
    pairs = [
        (a, b) for a, b in pairs if any(p.since < until and since <= p.until for p in b.periods)
    ]
    bookings = [booking for _, booking in pairs]
    mimic = Mimic(
        request, territory.railway, territory.windows, (s for b in bookings for s in b.held)
    )
    ticks = [since + timedelta(hours=n) for n in range(hours + 1)]
    labelled = [(at, f"{at.astimezone(network.zone):%H:%M}") for at in ticks]
    longest_m = max(window.length_m for window in mimic.windows)
    graphs = [
        Graph(window, since, until, max(round(520 * window.length_m / longest_m), 200))
        for window in mimic.windows
    ]
    endorsed = _endorsements([one.number for one, _ in pairs], since, until)
    context = {
        "network": network,
        "networks": networks,
        "held_desks": [name for _, name in territory.desks],
        "now": now,
        "since": since,
        "until": until,
        "questions": questions,
        "hours": hours,
        "shift_hours": SHIFT_HOURS,
        "earlier": _address_at(request, network, since - timedelta(hours=hours)),
        "this_shift": _address_at(request, network, since).partition("?")[2],
        "later": _address_at(request, network, until),
        # The drawing escapes every name itself.
        "graphs": [
            (g.window, mark_safe(g.draw(territory.railway, bookings, labelled, now)))
            for g in graphs
        ],
        "graph_key": KEY,
        "lines": [(w.line.name, mimic.address_of(w)) for w in mimic.territory],
        "rows": [(one, sorted(booking.clashes), endorsed[one.number]) for one, booking in pairs],
        "live": live(request, [network], address_with(request), territory.topics(mimic.windows)),
    }
    return render(request, "desk/graph.html", context)


def shift_in(
    request: HttpRequest, network: Network, hours_ago: int
) -> tuple[datetime, int, list[Any]]:
    """The chosen shift's start, its length in hours, and the form's questions for choosing it.

    By default it starts `hours_ago`, rounded down to the hour.
    """
    hours = next((one for one in SHIFT_HOURS if one == whole_number(request, "hours")), 12)
    local = (timezone.now() - timedelta(hours=hours_ago)).astimezone(network.zone)
    since = local.replace(minute=0, second=0, microsecond=0).astimezone(UTC)
    if "since" in request.GET:
        asked = ask_time(FormData(request.GET, is_sent=True), SINCE, network.zone)
        return asked.moment or since, hours, asked.questions
    typed = FormData(as_typed("since", since, network.zone))
    return since, hours, questions_for([SINCE], typed, network.zone)


def _address_at(request: HttpRequest, network: Network, since: datetime) -> str:
    typed = as_typed("since", since, network.zone)
    return address_with(request, **typed, since_which=since.isoformat())


def _endorsements(numbers: list[str], since: datetime, until: datetime) -> dict[str, list[Any]]:
    """Each step that a desk took in the shift."""
    steps = Entry.objects.filter(
        chain__in=numbers, outcome=Outcome.ACCEPTED, at__range=(since, until)
    )
    found = defaultdict(list)
    for step in (one for one in steps.order_by("at") if one.detail.get("desk")):
        found[step.chain].append((step.at, step.detail["title"], step.detail["name"]))
    return found
