"""Files to download: those that the worker makes, and a desk's prints."""

from datetime import timedelta
from typing import Any

from django.contrib.auth.decorators import login_required
from django.http import FileResponse, Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_safe

from audit.exports import KEPT_FOR, order
from authorities.exceptions import RefusedError
from authorities.models import Export, ExportKind
from authorities.notifications.territory import Territory
from authorities.printing import desk
from authorities.views.base import chosen_network, live, networks_of, person_of, site_of
from authorities.views.control_graph import shift_in
from authorities.views.pdf import pdf_response, printing_for
from network.models import Network

# A desk's print is made in the request up to this size, and by the worker above it.
MOST_FORMS_AT_ONCE, MOST_LINES_AT_ONCE = 5, 300


def order_extract(
    request: HttpRequest, network: Network, kind: ExportKind, asked: dict[str, Any]
) -> HttpResponse:
    try:
        return redirect(order(person_of(request), network, kind, asked, site_of(request)))
    except RefusedError as refusal:
        context = {"refusal": refusal.problem}
        return render(request, "audit/extract.html", context, status=refusal.status)


def _own(request: HttpRequest, pk: int) -> Export:
    user = person_of(request)
    return get_object_or_404(user.extracts, pk=pk, network__name__in=list(user.roles))


@login_required
@require_safe
def extract_page(request: HttpRequest, pk: int) -> HttpResponse:
    extract = _own(request, pk)
    context = {
        "extract": extract,
        "days": KEPT_FOR.days,
        "live": live(request, [extract.network], request.path, [extract.topic]),
    }
    return render(request, "audit/extract.html", context)


@login_required
@require_safe
def download(request: HttpRequest, pk: int) -> FileResponse:
    extract = _own(request, pk)
    if not extract.finished or extract.trouble or not extract.path.exists():
        raise Http404
    return FileResponse(
        extract.path.open("rb"), as_attachment=True, filename=f"fourfoot-{extract.path.name}"
    )


def _territory(request: HttpRequest) -> Territory:
    user = person_of(request)
    return Territory(user, chosen_network(request, networks_of(user)))


@login_required
@require_safe
def desk_print(request: HttpRequest) -> HttpResponse:
    territory = _territory(request)
    if len(desk.to_print(territory)) > MOST_FORMS_AT_ONCE:
        return order_extract(request, territory.network, ExportKind.LIVE, {})
    return pdf_response(desk.live_pdf(territory, printing_for(request)), "live-authorities")


@login_required
@require_safe
def shift_log(request: HttpRequest) -> HttpResponse:
    territory = _territory(request)
    since, hours = shift_in(request, territory.network, hours_ago=11)[:2]
    until = since + timedelta(hours=hours)
    if len(desk.shift_entries(territory, since, until)) > MOST_LINES_AT_ONCE:
        asked = {"since": since.isoformat(), "until": until.isoformat()}
        return order_extract(request, territory.network, ExportKind.SHIFT_LOG, asked)
    return pdf_response(
        desk.shift_log_pdf(territory, since, until, printing_for(request)), "shift-log"
    )
