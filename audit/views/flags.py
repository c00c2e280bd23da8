"""The "Worth a look" page. Each count, and each bar of its charts, links to its entries."""

from datetime import timedelta
from typing import Any
from urllib.parse import urlencode

from django.contrib.auth.decorators import login_required
from django.db.models import Count, Q, Sum
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.urls import reverse
from django.views.decorators.http import require_safe

from audit import terms
from audit.flags import CONCERNS, LOOKS, MINUTES_TO_ISSUE, SHARE_USED, Band
from audit.views.base import frame, read_filters

USUAL_DAYS = 30
_TIMES = [f"{name}{part}" for name in ("since", "until") for part in ("", "_date", "_which")]


@login_required
@require_safe
def looks_page(request: HttpRequest) -> HttpResponse:
    context = frame(request)
    network = context["network"]
    typed = {name: request.GET[name] for name in _TIMES if name in request.GET}
    first = context["now"].astimezone(network.zone).date() - timedelta(days=USUAL_DAYS)
    typed = typed or {"since_date": first.isoformat()}
    filters = context["filters"] = read_filters(typed, network)
    if filters.search:
        tallies = {
            name: Count("pk", filter=Q(terms__contains=terms.of_look(name))) for name in LOOKS
        }
        marked = filters.search.in_its_time.filter(
            terms__overlap=[term for name in LOOKS for term in terms.of_look(name)]
        )
        counts = marked.aggregate(
            **tallies, hours_asked=Sum("minutes_asked"), hours_used=Sum("minutes_used")
        )
        address = f"{reverse('search')}?{urlencode({'network': network.pk, **typed})}&look="
        hours = {n: round((counts[f"hours_{n}"] or 0) / 60, 1) for n in ("asked", "used")}
        context |= {
            "concerns": [(label, counts[name], address + name) for name, label in CONCERNS.items()],
            "issuing": _bars(MINUTES_TO_ISSUE, counts, address),
            "using": _bars(SHARE_USED, counts, address),
            "hours": _scaled(
                [
                    (f"Hours {words}", hours[n], f"{address}used")
                    for n, words in (("asked", "asked for"), ("used", "used"))
                ]
            ),
        }
    return render(request, "audit/looks.html", context, status=200 if filters.search else 400)


def _bars(bands: list[Band], counts: dict[str, int], address: str) -> list[tuple[Any, ...]]:
    return _scaled([(band.label, counts[band.term], address + band.term) for band in bands])


def _scaled(bars: list[tuple[str, float, str]]) -> list[tuple[Any, ...]]:
    most = max(figure for _, figure, _ in bars) or 1
    return [(*bar, round(100 * bar[1] / most, 1)) for bar in bars]
