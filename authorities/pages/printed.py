"""What goes on paper: the authority's form, a report's written advice, and the Driver's slip."""

from django.contrib.auth.decorators import login_required
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils import timezone

from authorities.pages.authority import facts_of
from authorities.pages.common import authority_or_404, person_of
from authorities.procedures.shared.transits import cards_of
from protection.movements import Movement
from records.ledger import entries_of
from records.models import Entry, Outcome

FORM_NAMES = {"np04": "TA2: Track Access Certificate", "npr720": "Written advice and report"}
# A step whose name has one of these words is signed in that section. The rest are in the first.
SECTIONS = {
    "Record of suspension and reinstatement": ("suspen", "reinstate"),
    "Certificate handover": ("hand_over", "handover", "take_over"),
    "Alterations and extensions": ("alter", "extension", "amend"),
    "Ending": ("hand_back", "fulfil", "cancel", "decline", "remove_blocking"),
}


@login_required
def printed_form(request: HttpRequest, number: str) -> HttpResponse:
    """Each line is a record entry, so the form can never say more than the record does."""
    authority = authority_or_404(request, number)
    sections: dict[str, list[Entry]] = {"Steps": [], **{name: [] for name in SECTIONS}}
    for entry in entries_of(number).filter(outcome=Outcome.ACCEPTED).exclude(actor=""):
        named = (name for name, words in SECTIONS.items() if any(w in entry.command for w in words))
        sections[next(named, "Steps")].append(entry)
    context = {
        **facts_of(authority, person_of(request)),
        "name": FORM_NAMES.get(authority.code, authority.title),
        "sections": {
            name: entries
            for name, entries in sections.items()
            if entries or authority.code == "np04"
        },
        "now": timezone.now(),
    }
    return render(request, "authorities/form.html", context)


@login_required
def slip(request: HttpRequest, number: str) -> HttpResponse:
    """NPR702.T9: what a Driver is given in writing."""
    authority = authority_or_404(request, number)
    transit = authority.progress.get("transit")
    if not transit or transit["movement"] != Movement.SPECIAL:
        raise Http404
    context = {
        "authority": authority,
        "transit": transit,
        "worksites": sorted(authority.worksites, reverse=transit["direction"] == "decreasing"),
        "cards": cards_of(authority),
        "now": timezone.now(),
    }
    return render(request, "authorities/slip.html", context)
