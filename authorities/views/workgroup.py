"""The officer's pages for the people at the worksite: the briefing, and the posts' links."""

from typing import Any
from uuid import uuid4

import segno
from django.contrib.auth.decorators import login_required
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import get_script_prefix, reverse
from django.utils.safestring import SafeString, mark_safe
from django.views.decorators.http import require_http_methods, require_safe

from authorities.commands.handsignaller_posts import postings_of, withdraw_link
from authorities.commands.worker_sign_on import secret_of
from authorities.models import Authority
from authorities.presenters.briefing import briefing_of
from authorities.views.authority import address_of, workers_asking
from authorities.views.base import authority_or_404, live_with, order_from, person_of
from authorities.views.headlines import state_of
from authorities.workflow.actions import offers_to


def _booking_or_404(request: HttpRequest, number: str) -> Authority:
    authority = authority_or_404(request, number)
    if not authority.is_booking:
        raise Http404
    return authority


def _shared(request: HttpRequest, name: str, *parts: str) -> tuple[str, SafeString]:
    """A guest link and its QR code.

    The link omits a demonstration's role prefix, because a guest has no account.
    """
    link = request.build_absolute_uri("/" + reverse(name, args=parts)[len(get_script_prefix()) :])
    code = segno.make(link, error="m").svg_inline(
        omitsize=True, light="#fff", svgclass="qr", title="QR code"
    )
    return link, mark_safe(code)


@login_required
@require_safe
def briefing_page(request: HttpRequest, number: str) -> HttpResponse:
    authority, user = _booking_or_404(request, number), person_of(request)
    is_holder = authority.holder == user and authority.is_live
    steps = ("brief", "sign_on", "report_clear", "sign_off")
    offers = [o for o in offers_to(user, authority) if o.step.name in steps and not o.obstacle]
    context = {
        **state_of(authority, user),
        "briefing": briefing_of(authority),
        "shared": is_holder and _shared(request, "sign-on", number, secret_of(authority)),
        "asking": workers_asking(authority) if is_holder else [],
        "steps": [(o.title, address_of(o, authority.get_absolute_url())) for o in offers],
        "live": live_with(request, authority, request.path),
    }
    return render(request, "field/briefing.html", context)


@login_required
@require_http_methods(["GET", "HEAD", "POST"])
def posts_page(request: HttpRequest, number: str) -> HttpResponse:
    authority, user = _booking_or_404(request, number), person_of(request)
    refusal: dict[str, Any] | None = None
    if request.method == "POST":
        placement = request.POST.get("placement", "")
        reply = withdraw_link(number, placement, order_from(request, {"placement": placement}))
        if not reply.is_refusal:
            return redirect("posts", number)
        refusal = reply.body
    is_holder = authority.holder == user
    context = {
        **state_of(authority, user),
        "refusal": refusal,
        "posts": [
            (
                one,
                is_holder and _shared(request, "card", number, one.post.placement, one.secret),
                uuid4().hex,
            )
            for one in postings_of(authority)
        ],
        "live": live_with(request, authority, request.path),
    }
    return render(
        request, "field/posts.html", context, status=refusal["status"] if refusal else 200
    )
