"""A network's people: finding them, adding one, and importing many."""

from typing import Any

from django.core import signing
from django.core.paginator import Paginator
from django.db.models import Prefetch, Q
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.urls import reverse
from django.utils import timezone

from administration import accounts, reminders, roster, staff
from administration.forms import ParticularsForm, PersonForm, RosterForm
from administration.views.actions import FormAction, render_forms
from administration.views.base import for_administrators, frame
from authorities.views.mimic import sought_in
from network.models import Network
from people.models import Grant, User
from people.roles import Role
from people.signing_in import is_fresh

PEOPLE_A_PAGE = 100


def particulars_in(values: dict[str, Any]) -> dict[str, str]:
    return {name: values[name] or "" for name in ParticularsForm.base_fields}


@for_administrators
def people_page(request: HttpRequest, admin: User, network: Network) -> HttpResponse:
    added: list[User] = []

    def add(values: dict[str, Any]) -> None:
        added.append(accounts.add_person(values["username"]))
        staff.give_role(admin, added[0], network, Role(values["role"]))
        accounts.set_particulars(admin, added[0], particulars_in(values))

    sought, now = sought_in(request).replace("\0", ""), timezone.now()
    found = User.objects.filter(grants__network=network.name).distinct()
    found = found.filter(Q(username__icontains=sought) | Q(full_name__icontains=sought))
    here = Prefetch("grants", Grant.objects.filter(network=network.name), to_attr="grants_here")
    found = found.order_by("-is_active", "full_name", "username").prefetch_related(here)
    context = frame(
        admin,
        network,
        sought=sought,
        page=Paginator(found, PEOPLE_A_PAGE).get_page(request.GET.get("page")),
        running_out=[
            reminders.standing_of(c, network, now) for c in reminders.running_out(network, now)
        ],
    )
    has_a_way_in = bool(request.POST.get("sso_name"))
    return render_forms(
        request,
        "administration/people.html",
        [FormAction("add", "Add a person", add, PersonForm, needs_fresh_sign_in=has_a_way_in)],
        context,
        lambda: f"{reverse('person', args=[added[0].pk])}?network={network.pk}",
    )


@for_administrators
def roster_page(request: HttpRequest, admin: User, network: Network) -> HttpResponse:
    form, outcome = RosterForm(), None
    if request.method == "POST":
        form = RosterForm(request.POST, request.FILES)
        # No file is reported with the rows' errors, as an empty one.
        data = form.cleaned_data["file"].read(roster.MOST_BYTES + 1) if form.is_valid() else b""
        outcome = roster.import_people(admin, network, data, is_fresh=is_fresh(request))
    ticket = signing.dumps(admin.pk, salt="upload")
    context = frame(admin, network, form=form, outcome=outcome, ticket=ticket)
    status = 400 if outcome and outcome.errors else 200
    return render(request, "administration/roster.html", context, status=status)
