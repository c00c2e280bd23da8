"""The railway at any past moment, drawn from the record alone."""

from contextlib import suppress
from datetime import UTC, datetime, time, timedelta
from typing import Any

from django.contrib.auth.decorators import login_required
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.urls import reverse
from django.views.decorators.http import require_safe

from audit import past
from audit.search import Search, entries_at
from audit.views.base import frame
from authorities.forms.questions import FormData
from authorities.forms.steps import questions_for
from authorities.forms.times import as_typed, ask_time
from authorities.presenters.diagrams import occupant_of
from authorities.presenters.entries import sentence_of
from authorities.views.base import QUIET_SECONDS, address_with, live
from authorities.views.mimic import Mimic
from authorities.workflow.fields import DateTimeField
from network.models import Network
from protection.mimic.windows import territory

AT, WHEN = DateTimeField("at", "Moment"), DateTimeField("when", "Go to")
_TYPED = dict.fromkeys(("when", "when_date", "when_which"))


@login_required
@require_safe
def past_page(request: HttpRequest) -> HttpResponse:
    context = frame(request)
    network, now = context["network"], context["now"]
    at, questions = _moment(request, network, now)
    stood, restrictions = past.standing_at(network, at), past.restrictions_at(network, at)
    version = past.version_at(network, at)
    sought = request.GET.get("find", "").strip().upper()
    named = [span for one in stood if one.number == sought for span in one.held]
    held = [span for one in stood for span in one.held]
    mimic = Mimic(request, version.railway, territory(version.railway, set()), held, named)
    occupants = [
        occupant_of(one, reverse("story", args=[one.number]), at, is_counting=False)
        for one in stood
    ]
    day = at.astimezone(network.zone).date()
    first, last = (datetime.combine(day + timedelta(days=n), time(), network.zone) for n in (0, 1))
    context |= _steps_beside(request, network, at) | {
        "at": at,
        "questions": questions,
        "slider": [int(one.timestamp()) for one in (first, min(last, now), at)],
        "stood": [
            (one, drawn, past.verdict_at(one, at))
            for one, drawn in zip(stood, occupants, strict=True)
        ],
        "on_paper": past.on_paper_during(network, at, at),
        "restrictions": restrictions,
        "desks": sorted(past.desks_at(network, at).items()),
        "version": version,
        "mimic": mimic.drawn(occupants, restrictions, 1200),
        "live": live(request, [network], _address_at(request, at), (), QUIET_SECONDS),
    }
    return render(request, "audit/past.html", context)


def _moment(request: HttpRequest, network: Network, now: datetime) -> tuple[datetime, list[Any]]:
    """The moment to show, never later than now, and the form for choosing another."""
    at = now
    with suppress(ValueError):
        at = min(AT.read(request.GET.get("at")), now)
    if "when" in request.GET:
        asked = ask_time(FormData(request.GET, is_sent=True), WHEN, network.zone)
        return min(asked.moment or at, now), asked.questions
    return at, questions_for([WHEN], FormData(as_typed("when", at, network.zone)), network.zone)


def _address_at(request: HttpRequest, at: datetime) -> str:
    return address_with(request, (), **_TYPED, at=at.astimezone(UTC).isoformat())


def _steps_beside(request: HttpRequest, network: Network, at: datetime) -> dict[str, Any]:
    steps = Search(network.name).in_its_time.exclude(chain=network.chain)
    times = steps.order_by("at").values_list("at", flat=True)
    beside = {"earlier": times.filter(at__lt=at).last(), "later": times.filter(at__gt=at).first()}
    leaves = steps.filter(at__lte=at).order_by("-at", "-leaf").values_list("leaf", flat=True)[:5]
    return {
        **{name: moment and _address_at(request, moment) for name, moment in beside.items()},
        "lately": [
            (entry, sentence_of(entry, network.zone, is_brief=True))
            for entry in entries_at(list(leaves))
        ],
    }
