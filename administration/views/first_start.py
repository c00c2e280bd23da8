"""The first administrator and the first network. Its link works until someone has an account."""

from functools import partial
from typing import Any

from django.core import signing
from django.http import Http404, HttpRequest, HttpResponse
from django.urls import reverse
from django.utils.crypto import constant_time_compare
from django.views.decorators.http import require_http_methods

from administration import accounts
from administration.forms import Change, page_with
from administration.views.account import NEW_PASSWORD, set_password
from administration.views.network_upload import NEW, read_new_network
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
from protection.procedures import RULES

ERRORS_SHOWN = 20


def link() -> str | None:
    """A path, or None once it has been used."""
    if User.objects.filter(is_demo=False).exists():
        return None
    return reverse("first-start", args=[secret_for("first start")])


def _own_networks() -> list[Network]:
    """Those that the command line has imported already."""
    fictional = User.objects.filter(is_demo=True).values("grants__network")
    return list(Network.objects.exclude(name__in=fictional))


def _import(request: HttpRequest, values: dict[str, Any]) -> Network:
    about, file = (
        read_new_network(values, request.POST.getlist("procedures")),
        request.FILES.get("file"),
    )
    if file is None:
        raise MalformedError(None, "Choose the network's file.", "file")
    sheet = read_network_file(file.read(MAX_BYTES + 1))
    if errors := sheet.findings.errors:
        listed = " ".join(map(str, errors[:ERRORS_SHOWN]))
        raise MalformedError(None, f"The file has errors ({len(errors)}): {listed}", "file")
    return import_network(
        about["network"], sheet.assets, about["procedures"], about["timezone"]
    ).network


def _begin(request: HttpRequest, values: dict[str, Any]) -> None:
    take_turn("first start", may_wait=True)
    if link() is None:
        raise ConflictError(None, "Someone has just done this. Ask them for an account.")
    admin = accounts.add_person(values["username"])
    admin.full_name = values["full_name"]
    admin.save()
    for network in _own_networks() or [_import(request, values)]:
        give_role(admin, Role.ADMINISTRATOR, network)
    set_password(admin, values)


@require_http_methods(["GET", "HEAD", "POST"])
def first_start_page(request: HttpRequest, secret: str) -> HttpResponse:
    if not (constant_time_compare(secret, secret_for("first start")) and link()):
        raise Http404
    networks = _own_networks()
    fields = (accounts.USERNAME, accounts.PARTICULARS[0], *NEW_PASSWORD, *(() if networks else NEW))
    ticked = request.POST.getlist("procedures")
    context = {
        "networks": networks,
        "ticket": signing.dumps(0, salt="upload"),
        "most_bytes": MAX_BYTES,
        "procedures": [(code, rules.title, code in ticked) for code, rules in RULES.items()],
    }
    change = Change("begin", "Begin", partial(_begin, request), fields)
    then = f"{reverse('sign-in')}?next={reverse('people')}"
    return page_with(request, "people/first_start.html", [change], context, lambda: then)
