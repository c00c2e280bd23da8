"""Each role's home page: what needs me now, then what is live."""

from dataclasses import dataclass
from typing import Any

from django.contrib.auth.decorators import login_required
from django.db.models import Exists, OuterRef, Q
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils import timezone

from authorities.alerts import Alert, alarms_of, clashes_of
from authorities.models import NOTICE, REPORT, Authority, Block
from authorities.offers import Offer, offers_to
from authorities.pages.common import live, networks_of, person_of
from authorities.pages.headlines import Headline, first_due, headline_of, waiting_in_words
from authorities.parties import Party, standing_of
from authorities.rules.restrictions import standing_on
from authorities.states import ENDED, LIVE, State
from network.models import Network
from network.staffing import DESK_OF_ROLE
from people.models import User
from people.roles import Role

RECENT = 8
# Someone is waiting at the track, or a train is: those come before paperwork.
_URGENCY = (State.REPORTED, State.TRANSIT, State.HANDED_BACK, State.SUSPENDED, State.PROTECTED)
_ON_IT = (Party.HOLDER, Party.RELIEF, Party.WORKGROUP, Party.EVERY_DESK)


@dataclass(frozen=True)
class Row:
    authority: Authority
    headline: Headline
    alerts: list[Alert]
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
    is_officer, is_desk = Role.PROTECTION_OFFICER in roles, bool(roles & DESK_OF_ROLE.keys())
    is_unfinished = (
        Q(state__in=LIVE)
        | Q(state__in=(State.DRAFTED, State.APPROVED), ends__gt=timezone.now())
        | Q(state=State.FULFILLED, progress__is_noted=False)
        | Q(progress__has_key="emergency")
        | Exists(Block.objects.filter(authority=OuterRef("pk")))
    )
    found = network.authorities.whole()
    opened = found.filter(is_unfinished).prefetch_related("alarms", "restrictions", "blocks")
    rows: list[Row] = []
    others: list[Row] = []
    for authority in opened.order_by("starts", "pk"):
        # One instance, so that its desks and neighbours are read once for the whole list.
        authority.network = network
        row = _row(user, authority)
        is_own = any(standing_of(authority, user, party) for party in _ON_IT)
        sees_all = not (is_officer or is_desk) or authority.procedure == REPORT
        (rows if is_own or sees_all or row.due else others).append(row)
    ended = found.filter(state__in=ENDED)
    alerts = {(a.kind, a.number, a.message): a for row in rows for a in row.alerts}
    return {
        "network": network,
        "is_officer": is_officer,
        "is_desk": is_desk,
        "is_field": not is_desk and (is_officer or Role.CREW in roles),
        "desks": [name for (_, name), holder in network.desk_holders.items() if holder == user],
        "offered_desks": network.desks.filter(relief=user),
        "alerts": sorted(alerts.values(), key=lambda alert: not alert.is_urgent),
        "queue": sorted((row for row in rows if row.due), key=_urgency),
        "rows": [row for row in rows if row.authority.is_live],
        "neighbours": [row for row in others if row.authority.holds_track],
        "notices": [row for row in rows if row.authority.procedure == NOTICE],
        "blocks": [block for row in rows for block in row.authority.blocks.all()],
        "restrictions": standing_on(network),
        "ended": (ended.filter(holder=user) if is_officer else ended).order_by("-pk")[:RECENT],
    }


def _row(user: User, authority: Authority) -> Row:
    due = first_due(offers_to(user, authority))
    alarms = alarms_of(authority)
    headline, waiting = headline_of(authority, user, alarms), waiting_in_words(authority)
    return Row(authority, headline, [*alarms, *clashes_of(authority)], due, waiting)


def _urgency(row: Row) -> tuple[bool, bool, int]:
    state = row.authority.state
    rank = (
        _URGENCY.index(state) if state in _URGENCY else len(_URGENCY) + (state == State.REQUESTED)
    )
    return (not any(alert.is_urgent for alert in row.alerts), not row.authority.is_live, rank)
