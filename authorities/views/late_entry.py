"""Carrying on with paper: print what is live, and afterwards enter what began on paper."""

from typing import Any

from django.contrib.auth.decorators import login_required
from django.core.exceptions import PermissionDenied
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils import timezone
from django.views.decorators.http import require_http_methods

from authorities.commands import late_entry
from authorities.exceptions import RefusedError
from authorities.forms.questions import FormData
from authorities.forms.steps import said_in, step_form
from authorities.models import Authority, procedure_for
from authorities.procedures.shared.late_entry import ENDINGS, RULE
from authorities.queries.neighbours import sharing_with
from authorities.rules.paper_claims import claims_on
from authorities.views.base import chosen_network, networks_of, order_from, person_of
from authorities.views.worksites import Picked
from authorities.workflow.orders import Command
from network.staffing import DESK_OF_ROLE

_STANDINGS = {late_entry.LIVE: "It is still live", **{k: f"It was {k}" for k, _ in ENDINGS}}


@login_required
@require_http_methods(["GET", "HEAD", "POST"])
def paper_page(request: HttpRequest) -> HttpResponse:
    user = person_of(request)
    networks = [one for one in networks_of(user) if user.roles[one.name] & DESK_OF_ROLE.keys()]
    network = chosen_network(request, networks)
    version = network.version_in_force()
    procedures = [procedure_for(code) for code in network.procedures]
    kinds = {one.code: f"{one.title} ({one.rulebook})" for one in procedures if one.is_booking}
    if not kinds:
        raise PermissionDenied
    code = request.GET.get("procedure", "")
    picked = Picked(request.GET, code if code in kinds else next(iter(kinds)))
    context: dict[str, Any] = {
        "network": network,
        "networks": networks,
        "kinds": kinds,
        "claims": claims_on(network),
        "picked": picked,
        "tracks": [version.railway.extent(name) for name in sorted(version.railway.tracks)],
        "standing": FormData(request.GET).ask(
            "stands", "How it stands now", choices=tuple(_STANDINGS.items())
        ),
    }
    if "plan" in request.GET:
        try:
            if request.GET.get("stands") not in _STANDINGS:
                raise RefusedError(None, "Say how it stands now.", "stands")
            entered = _entering(request, late_entry.planned(version, picked.plan_request))
        except RefusedError as refusal:
            entered = {"refusal": refusal.problem}
        if isinstance(entered, str):
            return redirect("authority", entered)
        context |= entered
    status = context["refusal"]["status"] if context.get("refusal") else 200
    return render(request, "desk/paper.html", context, status=status)


def _entering(request: HttpRequest, planned: Authority) -> dict[str, Any] | str:
    """The form's context or, once the late entry is accepted, the new authority's number."""
    network, stands, refusal = planned.network, request.GET["stands"], None
    left_out = {"stands"} if planned.needs_notice else {"stands", "notice"}
    fields = [field for field in late_entry.fields_for(stands) if field.name not in left_out]
    if request.method == "POST":
        said = {"network": network.name, "stands": stands, **planned.plan_request}
        said |= said_in(request.POST, fields, network.zone)
        reply = late_entry.enter_from_paper(order_from(request, said))
        if not reply.is_refusal:
            return str(reply.body["number"])
        refusal = reply.body
    sheet = (
        FormData(request.POST, refusal.get("errors", {}), is_sent=True) if refusal else FormData()
    )
    command = Command(person_of(request), timezone.now(), {})
    checks = late_entry.checks_for(planned, command, is_live=stands == late_entry.LIVE)
    shown = {"title": f"{planned.where}: {_STANDINGS[stands].lower()}", "button": "Enter it"}
    shown |= {"rule": RULE, "address": request.get_full_path(), "back": request.path}
    return {
        "form": step_form(fields, checks, sheet, network.zone, hidden=[], version="", **shown),
        "refusal": refusal,
        "holding": sharing_with(planned) if stands == late_entry.LIVE else [],
    }
