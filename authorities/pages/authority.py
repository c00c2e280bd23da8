"""One authority: its state in words, the next step, and everything known about it."""

from collections.abc import Mapping
from typing import Any
from urllib.parse import urlencode

from django.contrib.auth.decorators import login_required
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils import timezone
from django.views.decorators.http import require_http_methods

from authorities.alerts import alarms_of, clashes_of
from authorities.commands import take_step
from authorities.fields import Field
from authorities.models import Authority
from authorities.neighbours import sharing_with
from authorities.offers import RELEASE_CODE, Offer, offers_to
from authorities.pages.common import authority_or_404, live, order_from, person_of, plan_on_show
from authorities.pages.forms import said_in, sheet_after, step_form
from authorities.pages.headlines import first_due, headline_of, waiting_in_words
from authorities.pages.questions import Sheet
from authorities.procedures.shared.alteration import changes_in_words
from authorities.procedures.shared.transits import cards_of
from authorities.relaying import relays_for, release_code
from authorities.rules.assurances import why_stale
from authorities.states import AWAITING_ISSUE
from authorities.steps import steps_of
from people.models import User

RELAYED_FOR = Field("relayed_for", "Relayed for")


@login_required
@require_http_methods(["GET", "HEAD", "POST"])
def authority_page(request: HttpRequest, number: str) -> HttpResponse:
    authority = authority_or_404(request, number)
    if request.method != "POST":
        return _show(request, authority)
    name, offers = request.POST.get("step", ""), _offers(person_of(request), authority)
    fields = [f for step in steps_of(type(authority)) if step.name == name for f in step.fields]
    said = said_in(request.POST, [*fields, RELAYED_FOR, RELEASE_CODE], authority.network.zone)
    asked = [f for offer in offers if _is_named_by(offer, request.POST) for f in offer.asked]
    reply = take_step(number, name, order_from(request, said, asked))
    if not reply.is_refusal:
        return redirect(authority)
    typed = {name: value for name, value in said.items() if name not in ("checks", "release_code")}
    return _show(request, authority_or_404(request, number), {**reply.body, "said": typed})


def _offers(user: User, authority: Authority) -> list[Offer]:
    return [*offers_to(user, authority), *relays_for(user, authority)]


def _named(offer: Offer) -> dict[str, object]:
    return {"step": offer.step.name, **offer.values}


def _address_of(offer: Offer) -> str:
    return f"{offer.authority.get_absolute_url()}?{urlencode(_named(offer))}"


def _is_named_by(offer: Offer, sent: Mapping[str, Any]) -> bool:
    is_same_way = offer.is_relayed == bool(sent.get("relayed_for"))
    return is_same_way and all(sent.get(k) == str(value) for k, value in _named(offer).items())


def _show(
    request: HttpRequest, authority: Authority, refusal: dict[str, Any] | None = None
) -> HttpResponse:
    user = person_of(request)
    offers = _offers(user, authority)
    possible = [offer for offer in offers if not offer.obstacle]
    sent = request.POST if refusal else request.GET
    chosen = next((offer for offer in possible if _is_named_by(offer, sent)), None)
    shown = chosen or first_due(possible)
    sheet = sheet_after(sent, refusal, authority.version) if refusal and chosen else Sheet()
    links = [(offer, _address_of(offer)) for offer in possible if offer is not shown]
    own = [link for link in links if not link[0].is_relayed]
    context = {
        **facts_of(authority, user),
        "refusal": refusal,
        "is_chosen": chosen is not None,
        "form": shown and _form(shown, sheet, is_chosen=chosen is not None),
        "step_name": shown and shown.step.name,
        "emergency": [address for offer, address in own if offer.step.is_emergency],
        "others": [link for link in own if _is_everyday(link[0])],
        "rarer": [link for link in own if not (_is_everyday(link[0]) or link[0].step.is_emergency)],
        "relays": [link for link in links if link[0].is_relayed],
        "obstacles": _by_obstacle(offers),
        "waiting": waiting_in_words(authority),
        "release_code": release_code(authority, user),
        "live": live([authority.network], _address_of(chosen) if chosen else request.path),
    }
    status = refusal["status"] if refusal else 200
    return render(request, "authorities/authority.html", context, status=status)


def _is_everyday(offer: Offer) -> bool:
    """The rest wait behind "More", so that a gloved hand has few things to choose from."""
    rare = ("hand_over", "alter", "cancel", "request_lift", "reconfirm", "raise_emergency")
    return offer.is_due or offer.step.name not in rare


def _form(offer: Offer, sheet: Sheet, *, is_chosen: bool) -> dict[str, Any]:
    authority = offer.authority
    relayed = f"Relayed by voice: these are the words of {offer.user}. " * offer.is_relayed
    return step_form(
        offer.asked,
        offer.checks,
        sheet,
        authority.network.zone,
        title=offer.title,
        button=offer.step.title,
        rule=offer.step.rule,
        note=relayed + offer.subject.note,
        address=_address_of(offer),
        back=authority.get_absolute_url() if is_chosen else None,
        hidden=list(_named(offer).items()),
        version=authority.version,
    )


def _by_obstacle(offers: list[Offer]) -> dict[str, list[str]]:
    titles: dict[str, list[str]] = {}
    for offer in offers:
        if offer.obstacle and offer.step.title not in titles.setdefault(str(offer.obstacle), []):
            titles[str(offer.obstacle)].append(offer.step.title)
    return titles


def facts_of(authority: Authority, user: User) -> dict[str, Any]:
    progress, alarms = authority.progress, alarms_of(authority)
    is_awaited = authority.state in AWAITING_ISSUE and "assurance" in progress
    desks = [(name, authority.holder_of_panel(name)) for name in authority.panels]
    if authority.controller_roles != authority.desk_roles or len(authority.desk_roles) > 1:
        desks += [(name, authority.holder_of_area(name)) for name in authority.areas]
    return {
        "authority": authority,
        "network": authority.network,
        "progress": progress,
        "headline": headline_of(authority, user, alarms),
        "alerts": [*alarms, *clashes_of(authority)],
        "sharers": sharing_with(authority) if authority.is_booking and authority.is_live else [],
        "stale": why_stale(authority, timezone.now()) if is_awaited else None,
        "desks": desks,
        "alterations": [
            (changes_in_words(authority, one["changes"]), one)
            for one in progress.get("alterations", [])
        ],
        "cards": cards_of(authority),
        **plan_on_show(authority.network_version, authority.plan, progress["placed"]),
    }
