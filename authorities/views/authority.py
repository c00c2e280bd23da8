"""One authority: its state in words, the next step, and everything known about it."""

from collections.abc import Mapping
from dataclasses import astuple
from typing import Any
from urllib.parse import urlencode

from django.contrib.auth.decorators import login_required
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils import timezone
from django.views.decorators.http import require_http_methods

from authorities.commands.handsignaller_posts import postings_of
from authorities.commands.steps import take_step
from authorities.forms.questions import FormData
from authorities.forms.steps import said_in, sheet_after, step_form
from authorities.models import Authority, SignOnRequest
from authorities.notifications import topics
from authorities.presenters.alerts import opened_in
from authorities.presenters.radio import words_for
from authorities.procedures.shared.alteration import changes_in_words
from authorities.procedures.shared.reconfirming import Reconfirming
from authorities.procedures.shared.transits import cards_of
from authorities.queries.live_cache import use_cache
from authorities.queries.neighbours import nearby, neighbours_of, sharing_with, surroundings_of
from authorities.rules.assurances import why_stale
from authorities.rules.locations import FAR_M
from authorities.rules.train_describer import is_shown_to, sightings_for
from authorities.rules.voice_relay import relays_for, release_code
from authorities.states import AWAITING_ISSUE, State
from authorities.views.base import authority_or_404, live_with, order_from, person_of, plan_on_show
from authorities.views.headlines import state_of, waiting_in_words
from authorities.workflow.actions import RELEASE_CODE, Action, first_due, offers_to
from authorities.workflow.fields import Field
from authorities.workflow.parties import Party, standing_of
from authorities.workflow.steps import steps_of
from database.compiled import Compiled
from network.assets import Span, overlap
from network.geography import legs_of, parts_along
from network.models import DeskKind
from people.models import User
from protection.document import span_doc

RELAYED_FOR = Field("relayed_for", "Relayed for")
_asking = Compiled(lambda pk: SignOnRequest.objects.filter(authority_id=pk))


@login_required
@require_http_methods(["GET", "HEAD", "POST"])
def authority_page(request: HttpRequest, number: str) -> HttpResponse:
    authority, refusal = authority_or_404(request, number), None
    if request.method == "POST":
        if (refusal := submit(request, authority)) is None:
            return redirect(authority)
        authority = authority_or_404(request, number)
    context = working_on(request, authority, refusal, authority.get_absolute_url())
    heard = topics.shown_with(authority, surroundings_of(authority)) + context["train_topics"]
    context["live"] = live_with(request, authority, context["address"], heard)
    status = refusal["status"] if refusal else 200
    return render(request, "authorities/authority.html", context, status=status)


def submit(request: HttpRequest, authority: Authority) -> dict[str, Any] | None:
    """Takes the step that was posted. Returns the refusal, if there is one."""
    name, offers = request.POST.get("step", ""), _offers(request, authority)
    fields = [f for step in steps_of(type(authority)) if step.name == name for f in step.fields]
    said = said_in(request.POST, [*fields, RELAYED_FOR, RELEASE_CODE], authority.network.zone)
    asked = [f for offer in offers if _is_named_by(offer, request.POST) for f in offer.asked]
    reply = take_step(authority.number, name, order_from(request, said, asked))
    typed = {name: value for name, value in said.items() if name not in ("checks", "release_code")}
    return {**reply.body, "said": typed} if reply.is_refusal else None


def _offers(request: HttpRequest, authority: Authority) -> list[Action]:
    use_cache(authority.network)
    user, speaker = person_of(request), request.GET.get("relayed_for", "")
    return [*offers_to(user, authority), *relays_for(user, authority, speaker)]


def _named(offer: Action) -> dict[str, object]:
    return {"step": offer.step.name, **offer.values}


def address_of(offer: Action, page: str) -> str:
    return _with(page, **_named(offer))


def _with(page: str, **query: object) -> str:
    given = urlencode({name: value for name, value in query.items() if value != ""})
    return f"{page}{'&' if '?' in page else '?'}{given}" if given else page


def _is_named_by(offer: Action, sent: Mapping[str, Any]) -> bool:
    is_same_way = offer.is_relayed == bool(sent.get("relayed_for"))
    return is_same_way and all(sent.get(k) == str(value) for k, value in _named(offer).items())


def working_on(
    request: HttpRequest, authority: Authority, refusal: dict[str, Any] | None, page: str
) -> dict[str, Any]:
    """The context for the partial template `working.html`, on the page whose URL is `page`."""
    user = person_of(request)
    offers = _offers(request, authority)
    possible = [offer for offer in offers if not offer.obstacle]
    sent = request.POST if refusal else request.GET
    chosen = next((offer for offer in possible if _is_named_by(offer, sent)), None)
    shown = chosen or first_due(possible)
    sheet = sheet_after(sent, refusal, authority.version) if refusal and chosen else FormData()
    if chosen and not refusal and chosen.step.name == "sign_on":
        # A worker's own words, from their phone.
        sheet = FormData({name: sent.get(name, "") for name in ("worker", "track", "km")})
    links = [(offer, address_of(offer, page)) for offer in possible if offer is not shown]
    own = [link for link in links if not link[0].is_relayed]
    placing = {link[0].values["placement"]: link for link in own if link[0].step.name == "place"}
    own = [link for link in own if link[0].step.name not in ("place", "brief")]
    is_held = authority.is_booking and authority.is_live
    is_holder = is_held and authority.holder == user
    facts = facts_of(authority, user)
    speaker = request.GET.get("relayed_for", "")
    sees_trains = is_shown_to(user, authority)
    return {
        **facts,
        "refusal": refusal,
        "is_chosen": chosen is not None,
        "form": shown and _form(shown, sheet, page, is_chosen=chosen is not None),
        "step_name": shown and shown.step.name,
        "emergency": [address for offer, address in own if offer.step.is_emergency],
        "others": [link for link in own if _is_everyday(link[0])],
        "rarer": [link for link in own if not (_is_everyday(link[0]) or link[0].step.is_emergency)],
        "may_relay": authority.is_live and standing_of(authority, user, Party.EVERY_DESK),
        "relays": [link for link in links if link[0].is_relayed],
        "placements": [(p, at, placing.get(p["id"])) for p, at, _ in facts.get("placements", [])],
        "obstacles": _by_obstacle(offers),
        "waiting": waiting_in_words(authority),
        "release_code": release_code(authority, user),
        "neighbours": nearby(authority) if is_held else [],
        "postings": postings_of(authority) if authority.holds_track else [],
        "asking": workers_asking(authority) if is_holder else [],
        "restricting": _restricting(authority, user),
        "gps": _gps(authority) if is_holder else None,
        "sightings": sightings_for(authority, timezone.now()) if sees_trains else None,
        "train_topics": [topics.of_trains_near(authority.number)] if sees_trains else [],
        "speaker": speaker,
        "address": address_of(chosen, page) if chosen else _with(page, relayed_for=speaker),
    }


def workers_asking(authority: Authority) -> list[tuple[str, str]]:
    """Each worker's request to sign on or off, in words, with the URL of the step that grants
    it."""
    asking = []
    for one in _asking(authority.pk):
        said = {"step": "sign_on", "worker": one.name, "track": one.track, "km": one.km}
        said = {"step": "sign_off", "worker": one.name} if one.is_leaving else said
        words = f"{one.name} asks to sign {'off' if one.is_leaving else 'on'}"
        asking.append((words, f"{authority.get_absolute_url()}?{urlencode(said)}"))
    return asking


def _restricting(authority: Authority, user: User) -> str | None:
    """Where a holder who has given the track back can add a restriction that they forgot."""
    is_given_back = authority.state in (State.SUSPENDED, State.HANDED_BACK, State.FULFILLED)
    if not (is_given_back and authority.is_booking and authority.holder == user):
        return None
    where = {"network": authority.network_id, **span_doc(authority.stretches[0])}
    return f"{reverse('restrictions')}?{urlencode(where)}"


def _gps(authority: Authority) -> dict[str, Any] | None:
    """All that static/gps.js needs, so that it goes on working with no coverage."""
    railway, near = authority.railway, surroundings_of(authority)
    legs = [leg for leg in legs_of(railway) if overlap([Span(*leg[:3])], near)]
    limits = authority.held if authority.is_occupancy else authority.worksites
    held = [leg for span in authority.held for leg in parts_along(railway, span)]
    known = {"legs": legs, "limits": list(map(astuple, limits)), "held": held, "far": FAR_M}
    return known if legs else None


def _is_everyday(offer: Action) -> bool:
    """Whether an action is shown at once.

    The rest wait behind "More", so that a gloved hand has few things to choose from.
    """
    rare = ("hand_over", "alter", "cancel", "request_lift", "reconfirm", "raise_emergency")
    return offer.is_due or offer.step.name not in (
        *rare,
        "relieve_post",
        "correct_placement",
        "correct_report",
        "report_not_in_place",
        "late_entry",
        "late_ending",
    )


def _form(offer: Action, sheet: FormData, page: str, *, is_chosen: bool) -> dict[str, Any]:
    authority = offer.authority
    relayed = f"Relayed by voice: these are the words of {offer.user}. "
    return step_form(
        offer.asked,
        offer.checks,
        sheet,
        authority.network.zone,
        title=offer.title,
        button=offer.step.title,
        rule=offer.step.rule,
        note=(relayed if offer.is_relayed else "") + offer.subject.note,
        address=address_of(offer, page),
        name=f"{authority} {urlencode(_named(offer))}",
        radio=words_for(offer),
        back=page if is_chosen else None,
        hidden=list(_named(offer).items()),
        version=authority.version,
    )


def _by_obstacle(offers: list[Action]) -> dict[str, list[str]]:
    titles: dict[str, list[str]] = {}
    for offer in offers:
        if offer.obstacle and offer.step.title not in titles.setdefault(str(offer.obstacle), []):
            titles[str(offer.obstacle)].append(offer.step.title)
    return titles


def facts_of(authority: Authority, user: User) -> dict[str, Any]:
    progress, named = authority.progress, authority.network.named_desks
    is_awaited = authority.state in AWAITING_ISSUE and isinstance(authority, Reconfirming)
    desks = [(name, named.get((DeskKind.PANEL, name))) for name in authority.panels]
    if authority.controller_roles != authority.desk_roles or len(authority.desk_roles) > 1:
        desks += [(name, named.get((DeskKind.AREA, name))) for name in authority.areas]
    is_held = authority.is_booking and authority.is_live
    sharers = sharing_with(authority) if is_held else []
    state, opened = state_of(authority, user), opened_in(authority)
    in_place = {id_: one for id_, one in progress["placed"].items() if id_ not in opened}
    return {
        **state,
        "opened": opened,
        "sharers": sharers,
        "reliers": [one for one in neighbours_of(authority) if one not in sharers]
        if is_held
        else [],
        "stale": why_stale(authority, timezone.now()) if is_awaited else None,
        "desks": desks,
        "alterations": [
            (changes_in_words(authority, one["changes"]), one)
            for one in progress.get("alterations", [])
        ],
        "cards": cards_of(authority),
        **plan_on_show(authority.network_version, authority.plan_as_placed(opened), in_place),
    }
