"""NPR720.W1: a report is one screen."""

from contextlib import suppress
from typing import Any
from uuid import uuid4

from django.contrib.auth.decorators import login_required
from django.core.exceptions import PermissionDenied
from django.http import HttpRequest, HttpResponse, QueryDict
from django.shortcuts import redirect, render
from django.views.decorators.http import require_http_methods

from authorities.commands.steps import request_authority
from authorities.exceptions import MalformedError
from authorities.forms.questions import FormData
from authorities.forms.steps import questions_for, said_in
from authorities.procedures.npr720.workflow import UNTIL_ASSURED, Npr720
from authorities.views.base import networks_of, order_from, person_of
from network.assets import Span
from network.kilometres import KilometreError, parse_km
from network.railway import Railway
from protection.document import span_doc

BESIDE = (("foul", "They are or may be foul"), ("clear", "I have seen that they are clear"))


@login_required
@require_http_methods(["GET", "HEAD", "POST"])
def report_page(request: HttpRequest) -> HttpResponse:
    user, posted, refusal = person_of(request), request.POST, None
    networks = [
        n for n in networks_of(user) if user.roles[n.name].intersection(Npr720.holder_roles)
    ]
    if not networks:
        raise PermissionDenied
    railways = {network: network.version_in_force().railway for network in networks}
    tracks = {
        f"{network.pk}:{name}": (network, railway.extent(name))
        for network, railway in railways.items()
        for name in sorted(railway.tracks)
    }
    if request.method == "POST":
        if posted.get("track") in tracks:
            network, track = tracks[posted.get("track", "")]
            said = {
                "network": network.name,
                "procedure": Npr720.code,
                "worksites": _fouled(railways[network], track.track, posted),
                **said_in(posted, Npr720.request_fields, network.zone),
            }
            reply = request_authority(order_from(request, said))
            if not reply.is_refusal:
                return redirect("authority", reply.body["number"])
            refusal = reply.body
        else:
            refusal = MalformedError("NPR720.W1", "Choose the track.", "track").problem
    sheet = FormData(posted, refusal.get("errors", {}) if refusal else {})
    context = {
        "refusal": refusal,
        "key": uuid4().hex,
        "until_assured": UNTIL_ASSURED,
        "tracks": [
            (value, network, span, railways[network].beside(span))
            for value, (network, span) in tracks.items()
        ],
        "names_network": len(networks) > 1,
        "where": [
            sheet.ask("from_km", "From km"),
            sheet.ask("to_km", "To km", is_optional=True),
        ],
        "beside": sheet.ask(
            "beside",
            "The tracks beside it (foul, unless you say that they are clear)",
            choices=BESIDE,
        ),
        "questions": questions_for(Npr720.request_fields, sheet, networks[0].zone),
    }
    return render(
        request, "authorities/report.html", context, status=refusal["status"] if refusal else 200
    )


def _fouled(railway: Railway, track: str, posted: QueryDict) -> list[Any]:
    """The worksites to report. Adjacent tracks count as foul unless they were seen to be clear."""
    from_km = posted.get("from_km", "")
    to_km = posted.get("to_km", "").strip() or from_km
    beside: list[Any] = []
    with suppress(KilometreError):
        span = Span.between(track, parse_km(from_km), parse_km(to_km))
        for other in railway.beside(span) if posted.get("beside") != "clear" else []:
            beside.append(span_doc(Span(other.name, span.from_m, span.to_m).within(other.span)))
    return [{"track": track, "from_km": from_km, "to_km": to_km}, *beside]
