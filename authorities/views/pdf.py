"""An authority's form as a PDF, and the worksite warning for a Driver."""

from django.contrib.auth.decorators import login_required
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils import timezone
from django.utils.http import content_disposition_header
from django.views.decorators.http import require_safe

from authorities.printing.forms import Printing, form_pdf, has_warning, warning_pdf
from authorities.procedures.shared.transits import cards_of
from authorities.views.base import authority_or_404, site_of
from records.ledger import entries_of, one_moment


def printing_for(request: HttpRequest) -> Printing:
    return Printing(site_of(request), timezone.now())


def pdf_response(data: bytes, name: str) -> HttpResponse:
    disposition = content_disposition_header(False, f"{name}.pdf") or ""
    return HttpResponse(data, "application/pdf", headers={"Content-Disposition": disposition})


@login_required
@require_safe
def printed_form(request: HttpRequest, number: str) -> HttpResponse:
    with one_moment():
        authority, entries = authority_or_404(request, number), list(entries_of(number))
    return pdf_response(form_pdf(authority, entries, printing_for(request)), number)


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
    return pdf_response(warning_pdf(authority, printing_for(request)), f"{number}-warning")
