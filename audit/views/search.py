"""The search page, which can also export its results as a spreadsheet or an evidence pack."""

from django.contrib.auth.decorators import login_required
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.http import require_http_methods

from audit.exports import order_found
from audit.search import PAGE, entries_at
from audit.views.base import frame, read_filters
from authorities.exceptions import RefusedError
from authorities.models import Authority, ExportKind
from authorities.presenters.entries import sentence_of
from authorities.views.base import address_with, chosen_network, person_of, site_of
from authorities.views.mimic import whole_number
from network.models import Network

_KINDS = {"csv": ExportKind.CSV, "xlsx": ExportKind.XLSX, "pack": ExportKind.PACK}


@login_required
@require_http_methods(["GET", "HEAD", "POST"])
def search_page(request: HttpRequest) -> HttpResponse:
    context = frame(request)
    network = context["network"]
    filters = read_filters(request.GET.dict(), network)
    search, kind = filters.search, _KINDS.get(request.POST.get("as", ""))
    if search and kind:
        try:
            return redirect(
                order_found(person_of(request), network, kind, search, site_of(request))
            )
        except RefusedError as refusal:
            context["refusal"] = refusal.problem
    leaves = search.page(whole_number(request, "before")) if search else []
    entries = list(entries_at(leaves[:PAGE]))
    found = network.authorities.filter(number__in={entry.chain for entry in entries})
    about = found.values_list("number", "state", "details__work")
    authorities = {number: (state, work) for number, state, work in about}
    context |= {
        "filters": filters,
        "tracks": sorted(network.version_in_force().railway.tracks)[:2000],
        "rows": [
            (entry, sentence_of(entry, network.zone, is_brief=True), authorities.get(entry.chain))
            for entry in entries
        ],
        "older": leaves[PAGE:] and address_with(request, before=leaves[PAGE - 1]),
        "newest": "before" in request.GET and address_with(request, before=None),
        "elsewhere": search
        and not entries
        and _elsewhere(request, search.number, context["networks"]),
        "extracts": person_of(request).extracts.order_by("-pk")[:5],
    }
    status = 422 if "refusal" in context else 200 if search else 400
    return render(request, "audit/search.html", context, status=status)


def _elsewhere(request: HttpRequest, number: str, networks: list[Network]) -> str | None:
    """The address of the same search, on the network that has this number."""
    found = Authority.objects.filter(number=number, network__in=networks)
    pk = found.values_list("network", flat=True).first()
    is_here = pk is None or pk == chosen_network(request, networks).pk
    return None if is_here else address_with(request, network=pk)
