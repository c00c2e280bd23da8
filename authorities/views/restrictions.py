"""A network's restrictions: the list, and the forms that enter one and lift one."""

from typing import Any

from django.contrib.auth.decorators import login_required
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.http import require_http_methods

from authorities.commands import restrictions
from authorities.forms.questions import FormData
from authorities.forms.steps import said_in, step_form
from authorities.procedures.shared.ending import REASON
from authorities.procedures.shared.restrictions import NO_LONGER_NEEDED
from authorities.rules.restrictions import standing_on
from authorities.views.base import (
    address_with,
    chosen_network,
    live,
    networks_of,
    order_from,
    person_of,
)
from network.staffing import DESK_OF_ROLE
from people.roles import Role


@login_required
@require_http_methods(["GET", "HEAD", "POST"])
def restrictions_page(request: HttpRequest) -> HttpResponse:
    user = person_of(request)
    networks = networks_of(user)
    network = chosen_network(request, networks)
    standing, here = standing_on(network), address_with(request, ["network"], network=network.pk)
    lifting = request.GET.get("lift", "")
    chosen = next((one for one in standing if str(one.pk) == lifting), None)
    fields = [REASON] if lifting else restrictions.FIELDS
    sheet, refusal = FormData(request.GET), None
    if request.method == "POST":
        said = said_in(request.POST, fields, network.zone)
        if lifting.isdecimal():
            reply = restrictions.lift_restriction(int(lifting[:18]), order_from(request, said))
        else:
            said["network"] = network.name
            reply = restrictions.enter_restriction(order_from(request, said))
        if not reply.is_refusal:
            return redirect(here)
        refusal = reply.body
        sheet = FormData(request.POST, refusal.get("errors", {}), is_sent=True)
    shown: dict[str, Any] = {"hidden": [], "version": "", "address": request.get_full_path()}
    form = None
    if chosen:
        shown |= {"title": f"Lift: {chosen}", "button": "Lift it", "rule": "GEN.19", "back": here}
        form = step_form(fields, [NO_LONGER_NEEDED], sheet, network.zone, **shown)
    elif not lifting and user.roles[network.name] & {*DESK_OF_ROLE, Role.PROTECTION_OFFICER}:
        shown |= {"title": "Enter a restriction", "button": "Enter it", "rule": restrictions.RULE}
        form = step_form(fields, [], sheet, network.zone, **shown)
    context = {
        "network": network,
        "networks": networks,
        "standing": [(one, restrictions.lifter(user, one)) for one in standing],
        "form": form,
        "refusal": refusal,
        "live": live(request, [network], request.get_full_path(), ()),
    }
    status = refusal["status"] if refusal else 200
    return render(request, "desk/restrictions.html", context, status=status)
