"""The timeline: a chain's entries in order, and whether the chain verifies."""

from typing import Any

from django.contrib.auth.decorators import login_required
from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render
from django.views.decorators.http import require_safe

from authorities.models import Authority
from authorities.notifications.topics import of_chain
from authorities.presenters.entries import what_was_said
from authorities.views.base import authority_or_404, live, person_of
from network.models import Network
from records.ledger import entries_of, fault_in, one_moment
from records.models import Entry

ENTRIES_A_PAGE = 200


@login_required
@require_safe
def authority_record(request: HttpRequest, number: str) -> HttpResponse:
    authority = authority_or_404(request, number)
    return _timeline(request, authority.network, authority.number, authority)


@login_required
@require_safe
def network_record(request: HttpRequest, pk: int) -> HttpResponse:
    network = get_object_or_404(Network, pk=pk, name__in=list(person_of(request).roles))
    return _timeline(request, network, network.chain, None)


def _timeline(
    request: HttpRequest, network: Network, chain: str, authority: Authority | None
) -> HttpResponse:
    with one_moment():
        page = Paginator(entries_of(chain), ENTRIES_A_PAGE).get_page(request.GET.get("page"))
        # A network's chain never ends, so only the part on this page is checked.
        part = (page.start_index() or 1, page.end_index() if page.has_next() else None)
        fault = fault_in(chain) if authority else fault_in(chain, *part)
        events = [_event(entry, network) for entry in page]
    context = {
        "authority": authority,
        "network": network,
        "fault": fault,
        "page": page,
        "events": events,
        "live": live(request, [network], request.get_full_path(), [of_chain(chain)]),
    }
    return render(request, "records/timeline.html", context)


def _event(entry: Entry, network: Network) -> dict[str, Any]:
    said = what_was_said(entry.detail, network.zone)
    asked = {check["id"]: check["text"] for check in entry.detail.get("checks", [])}
    answers = said.pop("checks") if isinstance(said.get("checks"), dict) else {}
    checks = [(asked.get(id_, id_), _in_words(answers.get(id_))) for id_ in asked | answers]
    return {"entry": entry, "detail": entry.detail, "said": list(said.items()), "checks": checks}


def _in_words(answer: Any) -> str:
    if isinstance(answer, bool):
        return "Yes" if answer else "No"
    return "N/A" if answer == "na" else "Not answered"
