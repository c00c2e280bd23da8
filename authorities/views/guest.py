"""Pages that need no account: a Handsignaller's card, and a worker's sign-on."""

from collections.abc import Callable
from functools import wraps
from http import HTTPStatus
from typing import Any
from urllib.parse import urlencode

from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils.crypto import constant_time_compare
from django.views.decorators.http import require_http_methods

from authorities.commands import worker_sign_on
from authorities.commands.guest_links import no_such_link
from authorities.commands.handsignaller_posts import (
    NAME,
    Posting,
    acknowledge_card,
    linked_posting,
    raise_emergency_from,
)
from authorities.exceptions import RefusedError, UnknownError
from authorities.forms.questions import FormData
from authorities.forms.steps import questions_for
from authorities.models import Authority
from authorities.notifications.topics import shown_on_a_card
from authorities.presenters.briefing import briefing_of
from authorities.presenters.verdicts import Headline
from authorities.procedures.shared.transits import passing_under, why_all_stop
from authorities.procedures.shared.workers import signed_on_as
from authorities.queries.neighbours import ground_of
from authorities.states import State
from authorities.views.base import live_with
from authorities.views.headlines import state_of
from network.text import spoken
from protection.cards import shows_caution


def _by_link(view: Callable[..., HttpResponse]) -> Callable[..., HttpResponse]:
    """Decorate a guest view, so that a wrong link and an expired one get the same 410 page."""

    @wraps(view)
    @require_http_methods(["GET", "HEAD", "POST"])
    def linked(request: HttpRequest, **parts: str) -> HttpResponse:
        try:
            return view(request, **parts)
        except UnknownError:
            context = {"is_linked": True, "is_field": True, "live": None}
            return render(request, "field/no_link.html", context, status=HTTPStatus.GONE)

    return linked


def _show(
    request: HttpRequest,
    template: str,
    authority: Authority,
    context: dict[str, Any],
    refusal: RefusedError | None,
    heard: list[str] | None = None,
) -> HttpResponse:
    frame = {
        "is_linked": True,
        "is_field": True,
        "refusal": refusal and refusal.problem,
        "live": live_with(request, authority, request.get_full_path(), heard),
    }
    return render(request, template, context | frame, status=refusal.status if refusal else 200)


@_by_link
def card_page(request: HttpRequest, number: str, placement: str, secret: str) -> HttpResponse:
    posting, refusal = linked_posting(number, placement, secret), None
    if request.method == "POST":
        try:
            if "what" in request.POST:
                raise_emergency_from(posting, request.POST.get("what", ""))
            else:
                device = request.headers.get("User-Agent", "")
                acknowledge_card(posting, request.POST.dict(), device)
            return redirect(request.path)
        except RefusedError as refused:
            posting, refusal = linked_posting(number, placement, secret), refused
    authority = posting.authority
    state = state_of(authority, None)
    name = request.POST.get("name", posting.post.name)
    sheet = FormData({"name": name}, refusal.errors if refusal else {})
    context = {
        **state,
        "headline": _headline_at(posting, state),
        "posting": posting,
        "questions": questions_for([NAME], sheet, authority.network.zone),
    }
    heard = shown_on_a_card(authority, ground_of(authority))
    return _show(request, "field/card.html", authority, context, refusal, heard)


def _headline_at(posting: Posting, state: dict[str, Any]) -> Headline:
    authority = posting.authority
    if any(alert.kind == "emergency" for alert in state["alerts"]):
        return Headline("Emergency: show STOP, from a safe place", "stop")
    if not posting.is_in_force:
        label = State(authority.state).label
        return Headline(f"{label}: act only on the {authority.officer_title}'s word", "ended")
    if why := why_all_stop(passing_under(authority)):
        return Headline("Show STOP, from a safe place", "stop", (why,))
    if posting.is_for_a_movement:
        return Headline(
            f"{passing_under(authority).moving} is to pass: follow your steps", "caution"
        )
    if shows_caution(posting.card.placement):
        return Headline("Show CAUTION to all traffic", "caution")
    return Headline("No traffic is to pass you", "stop")


@_by_link
def sign_on_page(request: HttpRequest, number: str, secret: str) -> HttpResponse:
    authority, refusal = worker_sign_on.linked_worksite(number, secret), None
    name, device = request.GET.get("name", ""), request.headers.get("User-Agent", "")
    own = worker_sign_on.secret_of_worker(authority, name)
    if name and not constant_time_compare(request.GET.get("own", ""), own):
        raise no_such_link()
    fields = worker_sign_on.fields_to_ask(authority)
    if request.method == "POST" and name:
        worker_sign_on.ask_to_sign_off(authority, name, device)
        return redirect(request.get_full_path())
    if request.method == "POST":
        try:
            said = {field.name: request.POST.get(field.name, "") for field in fields}
            name = worker_sign_on.ask_to_sign_on(authority, said, device)
            query = {"name": name, "own": worker_sign_on.secret_of_worker(authority, name)}
            return redirect(f"{request.path}?{urlencode(query)}")
        except RefusedError as refused:
            refusal, name = refused, ""
    worker = signed_on_as(authority, name)
    state = state_of(authority, None, worker)
    if state["headline"].tone != "stop" and not (worker and not worker["is_clear"]):
        why = "You are reported clear" if worker else "You are not signed on"
        state["headline"] = Headline(f"{why}: stay off the track", "stop")
    sheet = FormData(request.POST, refusal.errors if refusal else {})
    context = {
        **state,
        "name": name,
        "worker": worker,
        "asking": authority.workers_asking.filter(spoken_name=spoken(name)).first(),
        "briefing": briefing_of(authority),
        "questions": questions_for(fields, sheet, authority.network.zone),
    }
    return _show(request, "field/sign_on.html", authority, context, refusal)
