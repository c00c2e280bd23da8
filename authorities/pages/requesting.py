"""Asking for track: pick the worksite, see the plan, then give the details."""

import hashlib
import json
from dataclasses import replace
from typing import Any
from uuid import uuid4

from django.contrib.auth.decorators import login_required
from django.core.exceptions import PermissionDenied
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils import timezone
from django.views.decorators.http import require_http_methods

from authorities.commands import request_authority
from authorities.models import Authority
from authorities.pages.common import networks_of, order_from, person_of, plan_on_show
from authorities.pages.forms import Sheet, said_in
from authorities.pages.times import ask_time
from authorities.pages.worksites import Picked
from authorities.planning import plan_on
from authorities.refusals import MalformedError, RefusedError
from authorities.rules.holding import holders_of
from network.models import Network
from people.roles import Role
from protection.document import PlanDoc, spans_of


@login_required
@require_http_methods(["GET", "HEAD", "POST"])
def request_page(request: HttpRequest) -> HttpResponse:
    user = person_of(request)
    choices = {
        f"{code}:{network.pk}": (network, Authority.PROCEDURES[code])
        for network in networks_of(user)
        for code in network.procedures
        if code in Authority.PROCEDURES and Role.PROTECTION_OFFICER in user.roles[network.name]
    }
    if not choices:
        raise PermissionDenied
    on = next(iter(choices)) if len(choices) == 1 else request.GET.get("on", "")
    if on not in choices:
        return render(request, "authorities/request_network.html", {"choices": choices})
    network, procedure = choices[on]
    picked, version = Picked(request.GET, procedure.code), network.version_in_force()
    context = {"on": on, "network": network, "procedure": procedure.title, "picked": picked}
    if "plan" in request.GET:
        try:
            plan = plan_on(version, picked.plan_request)
        except RefusedError as refusal:
            context["refusal"] = refusal.problem
        else:
            context |= plan_on_show(version, plan)
            return _details(request, context, network, picked, plan)
    context["tracks"] = [version.railway.extent(name) for name in sorted(version.railway.tracks)]
    context["lineside"] = picked.lineside(version.railway)
    status = 422 if "refusal" in context else 200
    return render(request, "authorities/request_worksite.html", context, status=status)


def _details(
    request: HttpRequest, context: dict[str, Any], network: Network, picked: Picked, plan: PlanDoc
) -> HttpResponse:
    is_sent, now = request.method == "POST", timezone.now().astimezone(network.zone)
    today = now.date().isoformat()
    at_first = {"starts_date": today, "starts": f"{now:%H:%M}", "ends_date": today}
    sheet = Sheet(
        request.POST if is_sent else {**at_first, "reason": request.GET.get("reason", "")}
    )
    seen = hashlib.sha256(json.dumps(plan, sort_keys=True).encode()).hexdigest()
    fields = [
        f for f in Authority.PROCEDURES[picked.procedure].request_fields if f.type == "string"
    ]
    starts, ends = (
        ask_time(sheet, name, name.title(), network.zone, is_sent=is_sent)
        for name in ("starts", "ends")
    )
    times = [*starts.questions, *ends.questions]
    refusal = None
    if is_sent:
        errors = {question.name: question.error for question in times if question.error}
        if ends.moment and ends.moment <= now:
            errors["ends"] = "Ends: that time has already passed."
        if request.POST.get("seen") != seen:
            errors["plan"] = "The network has changed, and the plan with it. Look at it again."
        if errors or not starts.moment or not ends.moment:
            refusal = MalformedError(None, " ".join(errors.values()), errors=errors).problem
        else:
            said = {
                "network": network.name,
                **picked.plan_request,
                **said_in(request.POST, fields),
                **({"reason": reason} if (reason := request.POST.get("reason")) else {}),
                "between": [
                    n for side in ("between", "between_2") if (n := request.POST.get(side))
                ],
                "starts": starts.moment.isoformat(),
                "ends": ends.moment.isoformat(),
                "accepted_warnings": request.POST.getlist("accepted_warnings"),
            }
            reply = request_authority(order_from(request, said))
            if not reply.is_refusal:
                return redirect("authority", reply.body["number"])
            refusal = reply.body
        sheet = replace(sheet, errors=refusal.get("errors", {}))
    warnings: dict[str, list[str]] = {}
    for warning in plan["warnings"]:
        warnings.setdefault(warning["code"], []).append(f"{warning['message']} ({warning['rule']})")
    held, hint = spans_of(plan["held"]), "Its number, or the name of a buffer stop."
    context |= {
        "refusal": refusal,
        "seen": seen,
        "key": uuid4().hex,
        "clashes": holders_of(network, held),
        "questions": [sheet.ask_field(field) for field in fields],
        "between": [
            sheet.ask("between", "Signal on one side of the worksite", hint=hint),
            sheet.ask("between_2", "Signal on the other side", hint=hint),
        ],
        "times": [replace(q, error=sheet.errors.get(q.name, "")) for q in times],
        "warnings": warnings,
        "accepted": request.POST.getlist("accepted_warnings"),
        "reason": "confined_place" in warnings
        and sheet.ask("reason", "Why the track signals must lie in a tunnel or cutting"),
    }
    status = refusal["status"] if refusal else 200
    return render(request, "authorities/request_details.html", context, status=status)
