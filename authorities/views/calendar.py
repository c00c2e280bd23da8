"""An iCalendar feed. Calendar programs cannot send an auth header, so the token is in the URL."""

from datetime import timedelta

from django.db.models import Q
from django.http import Http404, HttpRequest, HttpResponse
from django.utils import timezone
from django.views.decorators.http import require_safe
from icalendar import Calendar, Event
from rest_framework.exceptions import AuthenticationFailed

from authorities.models import Authority
from authorities.notifications.territory import unfinished
from authorities.states import State
from authorities.times import on_the_clock
from people.authentication import current_token
from people.models import Scope
from people.roles import IN_THE_FIELD, Role

KEPT_FOR, MOST_EVENTS = timedelta(days=7), 1000
_STATUS = {
    State.REQUESTED: "TENTATIVE",
    State.DRAFTED: "TENTATIVE",
    State.DECLINED: "CANCELLED",
    State.CANCELLED: "CANCELLED",
}


@require_safe
def calendar_feed(request: HttpRequest, secret: str) -> HttpResponse:
    """Someone in the field gets their own bookings, and anyone else the whole network's."""
    try:
        token = current_token(secret)
    except AuthenticationFailed:
        raise Http404 from None
    if Scope.CALENDAR not in token.scopes:
        raise Http404
    user, since = token.user, timezone.now() - KEPT_FOR
    watched = user.networks_as(*set(Role) - IN_THE_FIELD)
    found = Authority.objects.seen_by(user).without_reports()
    found = found.filter(Q(holder=user) | Q(network__name__in=watched))
    found = found.filter(Q(ended__gte=since) | unfinished(since))
    calendar = Calendar({"prodid": "-//Fourfoot//EN", "version": "2.0", "x-wr-calname": "Fourfoot"})
    for authority in found.order_by("is_closed", "starts")[:MOST_EVENTS]:
        calendar.add_component(_event(request, authority))
    return HttpResponse(calendar.to_ical(), "text/calendar; charset=utf-8")


def _event(request: HttpRequest, authority: Authority) -> Event:
    event, now, state = Event(), timezone.now(), State(authority.state)
    # A calendar may be hours behind, so the state is given only with its time.
    about = (
        f"{state.label} at {on_the_clock(now, authority.network.zone)}, with {authority.holder}. "
        "This is a booking. It is no authority to be on the track."
    )
    for name, value in {
        "uid": f"{authority.number}@{request.get_host()}",
        "dtstamp": now,
        "sequence": authority.version,
        "dtstart": authority.starts,
        "dtend": authority.ends,
        "summary": f"{authority}: {authority.details['work']}",
        "location": f"{authority.where}, {authority.network}",
        "status": _STATUS.get(state, "CONFIRMED"),
        "description": about,
        "url": request.build_absolute_uri(authority.get_absolute_url()),
    }.items():
        event.add(name, value)
    return event
