"""Anyone on a network can browse it, search it, export it, and try a plan on it."""

from collections.abc import Callable
from typing import Any

from django.contrib.auth.decorators import login_required
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render
from django.utils.http import content_disposition_header
from django.views.decorators.http import require_safe

from administration.views.network_diagram import browsing
from administration.views.network_upload import may_upload, uploads_seen_by
from authorities.exceptions import RefusedError
from authorities.rules.planning import plan_on
from authorities.views.base import networks_of, person_of, plan_on_show
from network import export as exports
from network.assets import Asset
from network.models import Network, Version
from network.sheet import read_sheet
from protection.procedures import RULES

FORMS: dict[str, tuple[Callable[[list[Asset]], bytes], str]] = {
    "csv": (exports.as_csv, "text/csv; charset=utf-8"),
    "xlsx": (exports.as_xlsx, "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"),
    "geojson": (exports.as_geojson, "application/geo+json"),
}


@login_required
@require_safe
def networks_page(request: HttpRequest) -> HttpResponse:
    user = person_of(request)
    context = {
        "networks": [(network, network.version_in_force()) for network in networks_of(user)],
        "may_upload": may_upload(user),
        "uploads": uploads_seen_by(user).order_by("-pk")[:20],
    }
    return render(request, "networks/list.html", context)


@login_required
@require_safe
def network_page(request: HttpRequest, pk: int) -> HttpResponse:
    version, query = _version(request, pk), request.GET
    versions = list(version.network.versions.defer("sheet").order_by("-number"))
    context: dict[str, Any] = {
        "network": version.network,
        "version": version,
        "versions": versions,
        "is_in_force": version == versions[0],
        "tracks": sorted(version.railway.tracks),
        "procedures": [(code, RULES[code].title) for code in version.network.procedures],
        **browsing(request, version.railway),
    }
    if "procedure" in query:
        worksite = {
            "track": query.get("on"),
            "from_km": query.get("from_km"),
            "to_km": query.get("to_km"),
        }
        try:
            plan = plan_on(version, {"procedure": query["procedure"], "worksites": [worksite]})
            context |= plan_on_show(version, plan)
        except RefusedError as refusal:
            context["no_plan"] = refusal
    return render(request, "networks/network.html", context)


@login_required
@require_safe
def export(request: HttpRequest, pk: int, form: str) -> HttpResponse:
    version = _version(request, pk)
    name = f"{version.network} version {version.number}"
    return _download(request, name, form, read_sheet(version.sheet.encode()).assets)


@login_required
@require_safe
def template(request: HttpRequest, form: str) -> HttpResponse:
    return _download(request, "network template", form, exports.template())


def _version(request: HttpRequest, pk: int) -> Version:
    network = get_object_or_404(Network, pk=pk, name__in=list(person_of(request).roles))
    number = request.GET.get("version", "")
    if not number:
        return network.version_in_force()
    if not (number.isascii() and number.isdigit() and len(number) < 9):
        raise Http404
    return get_object_or_404(network.versions.defer("sheet"), number=int(number))


def _download(request: HttpRequest, name: str, form: str, assets: list[Asset]) -> HttpResponse:
    if form not in FORMS:
        raise Http404
    write, content_type = FORMS[form]
    try:
        content = write(assets)
    except ValueError as error:
        return render(request, "networks/no_export.html", {"why": error}, status=422)
    disposition = content_disposition_header(True, f"{name}.{form}") or ""
    return HttpResponse(content, content_type, headers={"Content-Disposition": disposition})
