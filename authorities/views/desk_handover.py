"""Who holds each desk, and handing one over."""

from django.contrib.auth.decorators import login_required
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.http import require_http_methods, require_safe

from authorities.commands.desk_handover import RULE, STEPS, desks_seen_by, steps_for, take_desk_step
from authorities.forms.questions import FormData
from authorities.forms.steps import said_in, sheet_after, step_form
from authorities.views.base import live, networks_of, order_from, person_of


@login_required
@require_safe
def desks_page(request: HttpRequest) -> HttpResponse:
    user = person_of(request)
    desks = desks_seen_by(user).order_by("network__name", "-kind", "name")
    context = {
        "desks": [(desk, list(steps_for(desk, user))) for desk in desks],
        "live": live(request, networks_of(user), request.path),
    }
    return render(request, "authorities/desks.html", context)


@login_required
@require_http_methods(["GET", "HEAD", "POST"])
def desk_page(request: HttpRequest, pk: int) -> HttpResponse:
    user, refusal = person_of(request), None
    desks = desks_seen_by(user).filter(pk=pk)
    step = next((step for step in STEPS if step.name == request.GET.get("step")), None)
    if step is None or (desk := desks.first()) is None:
        raise Http404
    if request.method == "POST":
        said = said_in(request.POST, step.fields, desk.network.zone)
        reply = take_desk_step(pk, step.name, order_from(request, said))
        if not reply.is_refusal:
            return redirect("desks")
        desk, refusal = desks.get(), reply.body
    sheet = sheet_after(request.POST, refusal, desk.version) if refusal else FormData()
    address = request.get_full_path()
    shown = {"title": step.title, "button": step.title, "rule": RULE, "address": address}
    form = step.is_for(desk, user) and step_form(
        step.fields,
        step.checks(desk),
        sheet,
        desk.network.zone,
        **shown,
        hidden=[],
        version=desk.version,
    )
    context = {
        "desk": desk,
        "form": form,
        "refusal": refusal,
        "live": live(request, [desk.network], address),
    }
    return render(
        request, "authorities/desk.html", context, status=refusal["status"] if refusal else 200
    )
