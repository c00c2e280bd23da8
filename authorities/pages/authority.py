"""One authority: its state in words, the next step, and everything known about it."""

from typing import Any

from django.contrib.auth.decorators import login_required
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils import timezone
from django.views.decorators.http import require_http_methods

from authorities.alarms import standing_alarm
from authorities.commands import take_step
from authorities.models import Authority
from authorities.offers import Offer, offers_to
from authorities.pages.common import authority_or_404, live, order_from, person_of, plan_on_show
from authorities.pages.forms import (
    Sheet,
    address_of,
    is_named_by,
    said_in,
    step_form,
    without_checks,
)
from authorities.pages.headlines import headline_of, waiting_in_words
from authorities.rules.assurances import why_stale
from authorities.rules.holding import holders_of
from authorities.rules.release_codes import release_code
from authorities.rules.transits import cards_of
from authorities.states import AWAITING_ISSUE, State
from authorities.steps import steps_of
from protection.movements import Movement


@login_required
@require_http_methods(["GET", "HEAD", "POST"])
def authority_page(request: HttpRequest, number: str) -> HttpResponse:
    authority = authority_or_404(request, number)
    if request.method != "POST":
        return _show(request, authority)
    name = request.POST.get("step", "")
    fields = [f for step in steps_of(type(authority)) if step.name == name for f in step.fields]
    said = said_in(request.POST, fields)
    reply = take_step(number, name, order_from(request, said))
    if not reply.is_refusal:
        return redirect(authority)
    said.pop("checks", None)
    return _show(request, authority_or_404(request, number), {**reply.body, "said": said})


def _show(
    request: HttpRequest, authority: Authority, refusal: dict[str, Any] | None = None
) -> HttpResponse:
    offers = list(offers_to(person_of(request), authority))
    possible = [offer for offer in offers if not offer.obstacle]
    sent = request.POST if refusal else request.GET
    chosen = next((offer for offer in possible if is_named_by(offer, sent)), None)
    shown = chosen or next((offer for offer in possible if offer.is_due), None)
    sheet = Sheet()
    if refusal and chosen:
        # An answer to a check holds only for the authority as it was when it was read.
        is_same = sent.get("version") == str(authority.version)
        sheet = Sheet(sent if is_same else without_checks(sent), refusal.get("errors", {}))
    address = address_of(chosen) if chosen else authority.get_absolute_url()
    context = {
        **_facts(authority),
        "refusal": refusal,
        "form": step_form(shown, sheet) if shown else None,
        "is_chosen": chosen is not None,
        "others": [(offer, address_of(offer)) for offer in possible if offer is not shown],
        "obstacles": _by_obstacle(offers),
        "release_code": release_code(authority, person_of(request)),
        "live": live([authority.network], address),
    }
    status = refusal["status"] if refusal else 200
    return render(request, "authorities/authority.html", context, status=status)


def _by_obstacle(offers: list[Offer]) -> dict[str, list[str]]:
    titles: dict[str, list[str]] = {}
    for offer in offers:
        if offer.obstacle and offer.step.title not in titles.setdefault(str(offer.obstacle), []):
            titles[str(offer.obstacle)].append(offer.step.title)
    return titles


def _facts(authority: Authority) -> dict[str, Any]:
    placed, state = authority.progress["placed"], authority.state
    clashes = holders_of(authority.network, authority.held) if state == State.REQUESTED else []
    return {
        "authority": authority,
        "network": authority.network,
        "progress": authority.progress,
        "headline": headline_of(authority),
        "waiting": waiting_in_words(authority),
        "alarm": standing_alarm(authority),
        "clashes": clashes,
        "stale": why_stale(authority, timezone.now()) if state in AWAITING_ISSUE else None,
        "cards": cards_of(authority),
        **plan_on_show(authority.network_version, authority.plan, placed),
    }


@login_required
def slip(request: HttpRequest, number: str) -> HttpResponse:
    """NPR702.T9: what a Driver is given in writing."""
    authority = authority_or_404(request, number)
    transit = authority.progress.get("transit")
    if not transit or transit["movement"] != Movement.SPECIAL:
        raise Http404
    context = {
        "authority": authority,
        "transit": transit,
        "worksites": sorted(authority.worksites, reverse=transit["direction"] == "decreasing"),
        "cards": cards_of(authority),
        "now": timezone.now(),
    }
    return render(request, "authorities/slip.html", context)
