"""One authority's story, beside its plan as it stood after any entry."""

from typing import Any

from django.contrib.auth.decorators import login_required
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils.safestring import mark_safe
from django.views.decorators.http import require_safe

from audit.past import as_it_stood
from audit.story import story_of
from authorities.notifications.topics import of_chain
from authorities.views.base import address_with, authority_or_404, live, person_of
from authorities.views.mimic import whole_number
from authorities.workflow.replay import replay
from people.roles import AUDITING
from protection.document import placements_of
from protection.schematic import draw_pages, in_words
from records.ledger import entries_of, fault_in, one_moment


@login_required
@require_safe
def story_page(request: HttpRequest, number: str) -> HttpResponse:
    with one_moment():
        authority = authority_or_404(request, number)
        fault, entries = fault_in(number), list(entries_of(number))
    network = authority.network
    context: dict[str, Any] = {
        "authority": authority,
        "network": network,
        "fault": fault,
        "may_pack": bool(person_of(request).roles[network.name] & AUDITING),
        "live": live(request, [network], address_with(request), [of_chain(number)]),
    }
    # Show no story from entries that fail verification.
    if not fault and entries:
        earlier = entries[: max(whole_number(request, "entry") or len(entries), 1)]
        then = as_it_stood(authority, replay(earlier))
        context |= {
            "story": list(story_of(entries, network.zone)),
            "chosen": earlier[-1],
            "then": then,
        }
        if then.plan["ok"]:
            placed, plan = then.progress["placed"], then.plan_as_placed()
            context |= {
                "plan": plan,
                "placements": [(p, placed.get(p["id"]), None) for p in placements_of(plan)],
                # The drawing escapes every name itself.
                "drawings": map(mark_safe, draw_pages(then.railway, plan, placed=placed)),
                "words": in_words(then.railway, plan),
            }
    return render(request, "audit/story.html", context)
