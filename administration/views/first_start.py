"""The setup page for the first administrator and network. It works until an account exists."""

from functools import partial
from typing import Any

from django.core import signing
from django.http import Http404, HttpRequest, HttpResponse
from django.urls import reverse
from django.utils.crypto import constant_time_compare
from django.views.decorators.http import require_http_methods

from administration import accounts
from administration.forms import FirstAdministratorForm, FirstStartForm
from administration.views.actions import FormAction, render_forms
from authorities.commands.guest_links import secret_for
from authorities.commands.network_import import import_network
from authorities.exceptions import ConflictError, MalformedError
from authorities.locks import take_turn
from network.formats import read_network_file
from network.models import Network
from network.staffing import give_role
from network.table import MAX_BYTES
from people.models import User
from people.roles import Role

ERRORS_SHOWN = 20


def link() -> str | None:
    """The setup page's path, or None once someone has an account."""
    if User.objects.filter(is_demo=False).exists():
        return None
    return reverse("first-start", args=[secret_for("first start")])


def _own_networks() -> list[Network]:
    """Networks already imported by command, leaving out the demonstration's."""
    fictional = User.objects.filter(is_demo=True).values("grants__network")
    return list(Network.objects.exclude(name__in=fictional))


def _import(values: dict[str, Any]) -> Network:
    sheet = read_network_file(values["file"].read(MAX_BYTES + 1))
    if errors := sheet.findings.errors:
        listed = " ".join(map(str, errors[:ERRORS_SHOWN]))
        raise MalformedError(None, f"The file has errors ({len(errors)}): {listed}", "file")
    return import_network(
        values["name"], sheet.assets, values["procedures"], values["timezone"]
    ).network


def _begin(values: dict[str, Any]) -> None:
    take_turn("first start", may_wait=True)
    if link() is None:
        raise ConflictError(None, "Someone has just done this. Ask them for an account.")
    admin = accounts.add_person(values["username"])
    admin.full_name = values["full_name"]
    admin.save()
    for network in _own_networks() or [_import(values)]:
        give_role(admin, Role.ADMINISTRATOR, network)
    accounts.set_password(admin, values["password"])


@require_http_methods(["GET", "HEAD", "POST"])
def first_start_page(request: HttpRequest, secret: str) -> HttpResponse:
    if not (constant_time_compare(secret, secret_for("first start")) and link()):
        raise Http404
    networks = _own_networks()
    context = {"networks": networks, "ticket": signing.dumps(0, salt="upload")}
    form_class = FirstAdministratorForm if networks else FirstStartForm
    action = FormAction("begin", "Begin", _begin, partial(form_class, None))
    then = f"{reverse('sign-in')}?next={reverse('people')}"
    return render_forms(request, "people/first_start.html", [action], context, lambda: then)
