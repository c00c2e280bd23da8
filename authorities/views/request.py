"""Asking for track: choose what and where, see and change the plan, then give the details."""

import hashlib
import json
from dataclasses import dataclass, replace
from typing import Any
from uuid import uuid4

from django.contrib.auth.decorators import login_required
from django.core.exceptions import PermissionDenied
from django.db.models import Q
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils import timezone
from django.views.decorators.http import require_http_methods

from authorities.commands.request import fields_to_request
from authorities.commands.steps import request_authority
from authorities.exceptions import MalformedError, RefusedError
from authorities.forms.questions import FormData
from authorities.forms.steps import questions_for, said_in
from authorities.forms.times import as_typed, ask_time
from authorities.models import NOTICE, Authority, procedure_for
from authorities.presenters.diagrams import occupant_of
from authorities.queries.live_cache import use_cache
from authorities.rules.keeping_clear import around_neighbours
from authorities.rules.restrictions import standing_on
from authorities.views.base import (
    address_with,
    live,
    networks_of,
    order_from,
    person_of,
    plan_on_show,
)
from authorities.views.mimic import Mimic, whole_number
from authorities.views.plan_editor import Draft, draft, editor
from authorities.views.worksites import Picked
from authorities.workflow.fields import DateTimeField, Field
from network.geography import legs_of
from network.models import Network
from network.railway import Railway
from people.models import User
from people.roles import Role
from protection.document import spans_of
from protection.mimic.windows import territory
from protection.plan import ADVISORY_WARNINGS, PlanRefusedError

_COPIED = ("work", "contact")
_SPEAKER = Field("relayed_for", "User name of the officer who asks", "The rest are their words.")
RECENT = 5


@dataclass(frozen=True)
class Asking:
    network: Network
    procedure: type[Authority]
    # A desk records it for an officer who has no coverage (GEN.9).
    is_relayed: bool = False

    @property
    def is_notice(self) -> bool:
        return self.procedure.is_notice

    @property
    def fields(self) -> list[Field]:
        """The form's fields, with the landmark and times last.

        A landmark is left off the page unless the procedure asks for one.
        """
        fields = [
            f
            for f in fields_to_request(self.procedure)
            if f.name not in ("accepted_warnings", "replaces")
        ]
        fields = [f for f in fields if f.name != "landmark" or f.required or f.is_always_asked]
        fields.sort(key=lambda field: (isinstance(field, DateTimeField), field.name == "landmark"))
        return [_SPEAKER, *fields] if self.is_relayed else fields

    def __str__(self) -> str:
        return f"{self.procedure.title} ({self.procedure.rulebook}) on {self.network}"


def choices_for(user: User) -> dict[str, Asking]:
    return {
        f"{procedure.code}:{network.pk}": Asking(network, procedure, is_relayed)
        for network in networks_of(user)
        for is_relayed in [Role.PROTECTION_OFFICER not in user.roles[network.name]]
        if not is_relayed or user in network.desk_holders.values()
        for procedure in _requestable_on(network)
    }


def _requestable_on(network: Network) -> list[type[Authority]]:
    bookings = [one for one in map(procedure_for, network.procedures) if one.is_booking]
    if any(one.needs_notice for one in bookings):
        return [procedure_for(NOTICE), *bookings]
    return bookings


@login_required
@require_http_methods(["GET", "HEAD", "POST"])
def request_page(request: HttpRequest) -> HttpResponse:
    choices = choices_for(person_of(request))
    if not choices:
        raise PermissionDenied
    on = next(iter(choices)) if len(choices) == 1 else request.GET.get("on", "")
    if on not in choices:
        return render(
            request,
            "authorities/request_network.html",
            {"choices": choices, "earlier": _earlier(request, choices)},
        )
    asking = choices[on]
    picked = Picked(request.GET, asking.procedure.planned_as)
    version = asking.network.version_in_force()
    railway = version.railway
    context: dict[str, Any] = {"on": on, "asking": asking, "picked": picked}
    if "plan" in request.GET:
        try:
            replaces = request.GET.get("replaces", "")
            around = (
                {} if asking.is_notice else around_neighbours(version, picked.unmoved, replaces)
            )
            made = draft(railway, picked, around)
        except PlanRefusedError as refusal:
            context["refusal"] = RefusedError(refusal.rule, refusal.message, refusal.field).problem
        else:
            context |= plan_on_show(version, made.plan) if made.plan else {}
            context |= {"draft": made, "editor": editor(railway, picked, made)}
            return _details(request, context, asking, picked, made)
    context["tracks"] = [railway.extent(name) for name in sorted(railway.tracks)]
    context["lineside"] = picked.lineside(railway)
    context["earlier"] = _earlier(request, {on: asking})
    context |= _ways_to_point(request, asking.network, railway)
    status = 422 if "refusal" in context else 200
    return render(request, "authorities/request_worksite.html", context, status=status)


def _earlier(request: HttpRequest, choices: dict[str, Asking]) -> list[Authority]:
    """The officer's latest authorities, to copy from, with only one for each procedure and
    place."""
    asked = Q()
    for asking in choices.values():
        asked |= Q(network=asking.network, procedure=asking.procedure.code)
    found = Authority.objects.with_related().filter(asked, holder=person_of(request))
    latest: dict[tuple[str, str], Authority] = {}
    for one in found.without_notices().order_by("-pk")[: 4 * RECENT]:
        latest.setdefault((one.procedure, one.where), one)
    return list(latest.values())[:RECENT]


def _ways_to_point(request: HttpRequest, network: Network, railway: Railway) -> dict[str, Any]:
    """The context for picking a worksite: a diagram of who is there, and whether GPS can help."""
    held = (span for one in use_cache(network) for span in one.held)
    mimic, now = Mimic(request, railway, territory(railway, ()), held), timezone.now()
    there = use_cache(network).on(mimic.spans)
    occupants = [occupant_of(one, one.get_absolute_url(), now) for one in there]
    return {
        "mimic": mimic.drawn(occupants, standing_on(network), 750),
        "has_coordinates": bool(legs_of(railway)),
        "live": live(request, [network], address_with(request, plan=None)),
    }


def _details(
    request: HttpRequest, context: dict[str, Any], asking: Asking, picked: Picked, made: Draft
) -> HttpResponse:
    network, plan, refusal = asking.network, made.plan or made.base, None
    seen = hashlib.sha256(json.dumps(plan, sort_keys=True).encode()).hexdigest()
    sheet = FormData(_at_first(request, network))
    if request.method == "POST":
        sheet = FormData(request.POST, is_sent=True)
        if errors := _unsendable(sheet, asking, is_same_plan=request.POST.get("seen") == seen):
            refusal = MalformedError(None, " ".join(errors.values()), errors=errors).problem
        else:
            order = order_from(request, _said(request, asking, picked), asking.fields)
            reply = request_authority(order, is_notice=asking.is_notice)
            if not reply.is_refusal:
                return redirect("authority", reply.body["number"])
            refusal = reply.body
        sheet = replace(sheet, errors=refusal.get("errors", {}))
    warnings: dict[str, list[str]] = {}
    for warning in plan["warnings"]:
        warnings.setdefault(warning["code"], []).append(f"{warning['message']} ({warning['rule']})")
    held = spans_of(plan["held"])
    context |= {
        "refusal": refusal,
        "seen": seen,
        "key": uuid4().hex,
        "already_there": use_cache(network).on(held),
        "questions": questions_for(asking.fields, sheet, network.zone),
        "warnings": warnings,
        "advisory": ADVISORY_WARNINGS,
        "accepted": request.POST.getlist("accepted_warnings"),
        "reason": "confined_place" in warnings
        and sheet.ask("reason", "Why the track signals must lie in a tunnel or cutting"),
    }
    status = refusal["status"] if refusal else 200
    return render(request, "authorities/request_details.html", context, status=status)


def _at_first(request: HttpRequest, network: Network) -> dict[str, str]:
    """The form's initial values.

    The work starts now, unless a notice or a replaced authority starts later. Details are copied
    from a notice or an earlier authority.
    """
    number = request.GET.get("replaces") or request.GET.get("notice") or ""
    source = network.authorities.filter(number=number).first() if number.isprintable() else None
    starts = max(timezone.now(), source.starts) if source else timezone.now()
    typed = {**as_typed("starts", starts, network.zone), "reason": request.GET.get("reason", "")}
    if copied := network.authorities.filter(pk=whole_number(request, "copy") or 0).first():
        # The landmark is left out: it shows that the officer knows where they are (GEN.7).
        ends = as_typed("ends", starts + (copied.ends - copied.starts), network.zone)
        return {**typed, **ends, **{name: copied.details.get(name, "") for name in _COPIED}}
    if source is None:
        return {**typed, "ends_date": typed["starts_date"]}
    kept = {name: source.details.get(name) or "" for name in ("work", "contact", "notice")}
    kept["notice"] = kept["notice"] or source.number
    return {**typed, **as_typed("ends", source.ends, network.zone), **kept}


def _unsendable(sheet: FormData, asking: Asking, *, is_same_plan: bool) -> dict[str, str]:
    zone = asking.network.zone
    times = {
        f.name: ask_time(sheet, f, zone) for f in asking.fields if isinstance(f, DateTimeField)
    }
    errors = {q.name: q.error for time in times.values() for q in time.questions if q.error}
    if (ends := times["ends"].moment) and ends <= timezone.now():
        errors["ends"] = "Ends: that time has already passed."
    if not is_same_plan:
        errors["plan"] = (
            "The network or a neighbour has changed, and the plan too. Look at it again."
        )
    return errors


def _said(request: HttpRequest, asking: Asking, picked: Picked) -> dict[str, Any]:
    more = {"reason": request.POST.get("reason"), "replaces": request.GET.get("replaces")}
    return {
        "network": asking.network.name,
        **picked.plan_request,
        **said_in(request.POST, asking.fields, asking.network.zone),
        **{name: value for name, value in more.items() if value},
        "accepted_warnings": request.POST.getlist("accepted_warnings"),
    }
