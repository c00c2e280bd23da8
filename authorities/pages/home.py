"""Each role's home page: what needs me now, then what is live."""

from dataclasses import dataclass
from typing import Any

from django.contrib.auth.decorators import login_required
from django.db.models import Q
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render

from authorities.alarms import standing_alarm
from authorities.models import Alarm, Authority, Block
from authorities.offers import Offer, offers_to
from authorities.pages.common import live, networks_of, person_of
from authorities.pages.headlines import Headline, headline_of, waiting_in_words
from authorities.rules.restrictions import standing_on
from authorities.states import LIVE, State
from network.models import DeskKind, Network
from network.staffing import DESK_OF_ROLE
from people.models import User
from people.roles import Role

RECENT = 8
# Someone is waiting at the track, or a train is: those come before paperwork.
_URGENCY = (State.HANDED_BACK, State.SUSPENDED, State.AUTHORISED, State.ACKNOWLEDGED)


@dataclass(frozen=True)
class Row:
    authority: Authority
    headline: Headline
    alarm: Alarm | None
    due: Offer | None
    waiting: list[str]


@login_required
def home(request: HttpRequest) -> HttpResponse:
    user = person_of(request)
    networks = networks_of(user)
    context = {
        "sections": [_section(user, network) for network in networks],
        "live": live(networks, request.path),
    }
    return render(request, "authorities/home.html", context)


def _section(user: User, network: Network) -> dict[str, Any]:
    roles = user.roles[network.name]
    desks = [desk for desk, holder in network.desk_holders.items() if holder == user]
    is_officer, is_desk = Role.PROTECTION_OFFICER in roles, bool(roles & DESK_OF_ROLE.keys())
    mine = Q(holder=user) | Q(progress__handover__to=user.username)
    mine |= Q(panel__in=[name for kind, name in desks if kind == DeskKind.PANEL])
    mine |= Q(area__in=[name for kind, name in desks if kind == DeskKind.AREA])
    found = network.authorities.whole().filter(mine if is_officer or is_desk else Q())
    is_open = Q(state__in=LIVE) | Q(state=State.FULFILLED, progress__is_noted=False)
    opened = (
        found.filter(is_open).prefetch_related("alarms", "restrictions").order_by("starts", "pk")
    )
    rows = [_row(user, network, authority) for authority in opened]
    blocks = Block.objects.filter(authority__in=[row.authority for row in rows])
    return {
        "network": network,
        "is_officer": is_officer,
        "is_desk": is_desk,
        "desks": [name for _, name in desks],
        "alarms": [row for row in rows if row.alarm],
        "queue": sorted((row for row in rows if row.due), key=_urgency),
        "rows": [row for row in rows if row.authority.is_live],
        "blocks": blocks.select_related("authority"),
        "restrictions": standing_on(network),
        "ended": found.exclude(state__in=LIVE).order_by("-pk")[:RECENT],
    }


def _row(user: User, network: Network, authority: Authority) -> Row:
    # One instance, so that its desks are read once for the whole list.
    authority.network = network
    due = next((offer for offer in offers_to(user, authority) if offer.is_due), None)
    alarm, waiting = standing_alarm(authority), waiting_in_words(authority)
    return Row(authority, headline_of(authority), alarm, due, waiting)


def _urgency(row: Row) -> tuple[bool, bool, int]:
    state = row.authority.state
    rank = _URGENCY.index(state) if state in _URGENCY else len(_URGENCY)
    return (not row.alarm, not row.authority.is_live, rank)
