"""What goes on paper. A few forms are made at once, and many are left to the worker."""

from datetime import timedelta

from django.contrib.auth.decorators import login_required
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils import timezone
from django.utils.http import content_disposition_header
from django.views.decorators.http import require_safe

from authorities.models import ExtractKind
from authorities.pages.common import (
    authority_or_404,
    chosen_network,
    networks_of,
    person_of,
    site_of,
)
from authorities.pages.extracts import order_extract
from authorities.pages.graph import shift_in
from authorities.printing import desk
from authorities.printing.forms import Printing, form_pdf, has_warning, warning_pdf
from authorities.procedures.shared.transits import cards_of
from authorities.territory import Territory
from records.ledger import entries_of, one_moment

MOST_FORMS_AT_ONCE, MOST_LINES_AT_ONCE = 5, 300


def printing_for(request: HttpRequest) -> Printing:
    return Printing(site_of(request), timezone.now())


def _pdf(data: bytes, name: str) -> HttpResponse:
    disposition = content_disposition_header(False, f"{name}.pdf") or ""
    return HttpResponse(data, "application/pdf", headers={"Content-Disposition": disposition})


@login_required
@require_safe
def printed_form(request: HttpRequest, number: str) -> HttpResponse:
    with one_moment():
        authority, entries = authority_or_404(request, number), list(entries_of(number))
    return _pdf(form_pdf(authority, entries, printing_for(request)), number)


@login_required
@require_safe
def slip(request: HttpRequest, number: str) -> HttpResponse:
    """The worksite warning, to show or read out."""
    authority = authority_or_404(request, number)
    if not has_warning(authority):
        raise Http404
    transit = authority.progress["transit"]
    context = {
        "authority": authority,
        "transit": transit,
        "worksites": sorted(authority.worksites, reverse=transit["direction"] == "decreasing"),
        "cards": cards_of(authority),
        "now": timezone.now(),
    }
    return render(request, "authorities/slip.html", context)


@login_required
@require_safe
def warning(request: HttpRequest, number: str) -> HttpResponse:
    authority = authority_or_404(request, number)
    if not has_warning(authority):
        raise Http404
    return _pdf(warning_pdf(authority, printing_for(request)), f"{number}-warning")


def _territory(request: HttpRequest) -> Territory:
    user = person_of(request)
    return Territory(user, chosen_network(request, networks_of(user)))


@login_required
@require_safe
def desk_print(request: HttpRequest) -> HttpResponse:
    territory = _territory(request)
    if len(desk.to_print(territory)) > MOST_FORMS_AT_ONCE:
        return order_extract(request, territory.network, ExtractKind.LIVE, {})
    return _pdf(desk.live_pdf(territory, printing_for(request)), "live-authorities")


@login_required
@require_safe
def shift_log(request: HttpRequest) -> HttpResponse:
    territory = _territory(request)
    since, hours = shift_in(request, territory.network, hours_ago=11)[:2]
    until = since + timedelta(hours=hours)
    if len(desk.shift_entries(territory, since, until)) > MOST_LINES_AT_ONCE:
        asked = {"since": since.isoformat(), "until": until.isoformat()}
        return order_extract(request, territory.network, ExtractKind.SHIFT_LOG, asked)
    return _pdf(desk.shift_log_pdf(territory, since, until, printing_for(request)), "shift-log")
