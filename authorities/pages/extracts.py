"""A file that the worker is making: its progress, and then the file."""

from typing import Any

from django.contrib.auth.decorators import login_required
from django.http import FileResponse, Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_safe

from authorities.audit.extracts import KEPT_FOR, order
from authorities.models import Extract, ExtractKind
from authorities.pages.common import live, person_of, site_of
from authorities.refusals import RefusedError
from network.models import Network


def order_extract(
    request: HttpRequest, network: Network, kind: ExtractKind, asked: dict[str, Any]
) -> HttpResponse:
    try:
        return redirect(order(person_of(request), network, kind, asked, site_of(request)))
    except RefusedError as refusal:
        context = {"refusal": refusal.problem}
        return render(request, "audit/extract.html", context, status=refusal.status)


def _own(request: HttpRequest, pk: int) -> Extract:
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
