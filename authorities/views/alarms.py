"""The strip of alarms that every page shows to a desk, and acknowledging one."""

from typing import Any
from uuid import uuid4

from django.contrib.auth.decorators import login_required
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils.http import url_has_allowed_host_and_scheme
from django.views.decorators.http import require_POST, require_safe

from authorities.alarms.desk_alarms import heard_by, is_any_sounding
from authorities.commands.acknowledge_alarm import acknowledge_alarm, needs_its_step
from authorities.views.base import order_from
from people.models import User


def strip_for(user: User) -> list[dict[str, Any]]:
    """A person's alarms, each once however many desks it sounds at.

    Emergencies and reports lead.
    """
    if not is_any_sounding():
        return []
    found = heard_by(user).select_related("network", "authority__network")
    alarms = {(one.authority_id, one.kind, one.raised): one for one in found}
    return [
        {"alarm": alarm, "key": uuid4().hex, "needs_its_step": needs_its_step(alarm, user)}
        for alarm in sorted(alarms.values(), key=lambda a: a.kind not in ("emergency", "report"))
    ]


@login_required
@require_safe
def alarms_page(request: HttpRequest) -> HttpResponse:
    """The alarm strip alone. A page with no other live content fetches this to stay current."""
    return render(request, "desk/alarms.html")


@login_required
@require_POST
def acknowledge(request: HttpRequest, pk: int) -> HttpResponse:
    reply = acknowledge_alarm(pk, order_from(request, {}))
    if reply.is_refusal:
        return render(request, "desk/alarms.html", {"refusal": reply.body}, status=reply.status)
    back = request.headers.get("Referer", "")
    return redirect(back if url_has_allowed_host_and_scheme(back, request.get_host()) else "home")
