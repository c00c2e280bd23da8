"""Upload a network, review what it changes, and have Safeworking put it in force."""

from functools import partial
from typing import Any

from django.contrib.auth.decorators import login_required
from django.core import signing
from django.core.exceptions import PermissionDenied
from django.db.models import Q, QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_http_methods

from administration.forms import NEW_NETWORK, UploadForm
from administration.views.network_diagram import browsing
from authorities.commands.network_import import obstacles, planned_otherwise
from authorities.commands.network_upload import candidate_of, change, topic_of_upload
from authorities.exceptions import ConflictError, RefusedError
from authorities.forms.questions import FormData
from authorities.forms.steps import said_in, step_form
from authorities.notifications.topics import every_step_on
from authorities.views.base import live, networks_of, person_of
from authorities.workflow.checks import Check, require_answered
from network.models import Network, Upload, UploadState
from people.models import User
from people.roles import Role

UPLOADERS = (Role.SAFEWORKING, Role.ADMINISTRATOR)
REVIEWED = (
    Check(
        "drawing", "I have looked at the drawing, and at how it differs from the version in force."
    ),
    Check("warnings", "I have read each kind of warning, and which live authorities it affects."),
)
OPEN = (
    UploadState.MAPPING,
    UploadState.READING,
    UploadState.FAILED,
    UploadState.READY,
    UploadState.APPROVED,
)


def may_upload(user: User) -> bool:
    return bool(user.networks_as(*UPLOADERS))


def uploads_seen_by(user: User) -> QuerySet[Upload]:
    """A network that does not exist yet has no staff, so only its uploader sees it."""
    is_new = ~Q(network__in=Network.objects.values("name"))
    own = Q(network__in=user.networks_as(*UPLOADERS, Role.AUDITOR)) | (Q(by=user) & is_new)
    return Upload.objects.filter(own).defer("file", "sheet").select_related("by")


def may_work_on(upload: Upload, user: User, *roles: Role) -> bool:
    is_new = not Network.objects.filter(name=upload.network).exists()
    return upload.by == user if is_new else upload.network in user.networks_as(*roles)


@login_required
@require_http_methods(["GET", "HEAD", "POST"])
def upload_page(request: HttpRequest) -> HttpResponse:
    user, refusal = person_of(request), None
    if not may_upload(user):
        raise PermissionDenied
    form_class = partial(
        UploadForm, user.networks_as(*UPLOADERS), bool(user.networks_as(Role.SAFEWORKING))
    )
    form = form_class(request.POST, request.FILES) if request.method == "POST" else form_class()
    if form.is_bound:
        try:
            upload = _store(form, user)
            return redirect(
                "mapping" if upload.state == UploadState.MAPPING else "review", upload.pk
            )
        except RefusedError as error:
            refusal = error.problem
    context = {"form": form, "refusal": refusal, "ticket": signing.dumps(user.pk, salt="upload")}
    return render(
        request, "networks/upload.html", context, status=refusal["status"] if refusal else 200
    )


def _store(form: UploadForm, user: User) -> Upload:
    values = form.validated()
    if values["network"] == NEW_NETWORK:
        name, procedures, zone = values["name"], values["procedures"], values["timezone"]
    else:
        network = Network.objects.get(name=values["network"])
        name, procedures, zone = network.name, network.procedures, network.timezone
    return Upload.objects.create(
        network=name,
        procedures=procedures,
        timezone=zone,
        by=user,
        file_name="".join(filter(str.isprintable, values["file"].name)),
        file=values["file"].read(),
        mapping=form.mappings.get(values["reading"]),
        state=UploadState.MAPPING if values["reading"] == "register" else UploadState.READING,
    )


@login_required
@require_http_methods(["GET", "HEAD", "POST"])
def review_page(request: HttpRequest, pk: int) -> HttpResponse:
    user, refusal = person_of(request), None
    upload, networks = get_object_or_404(uploads_seen_by(user), pk=pk), networks_of(user)
    if request.method == "POST":
        try:
            _decide(request, upload, networks[0])
            return redirect("review", pk)
        except RefusedError as error:
            refusal = error.problem
    context: dict[str, Any] = {
        "upload": upload,
        "refusal": refusal,
        "may_change": upload.state in OPEN and may_work_on(upload, user, *UPLOADERS),
        "network": next((network for network in networks if network.name == upload.network), None),
        "live": live(
            request,
            networks,
            request.get_full_path(),
            [topic_of_upload(pk), *map(every_step_on, networks)],
        ),
    }
    if upload.state in (UploadState.READY, UploadState.APPROVED):
        railway = candidate_of(upload).railway
        context |= {"obstacles": obstacles(railway), "affected": planned_otherwise(railway)}
        context |= browsing(request, railway)
    if upload.state == UploadState.READY and may_work_on(upload, user, Role.SAFEWORKING):
        sheet = FormData(request.POST, refusal.get("errors", {}) if refusal else {})
        shown = {"title": "Put it in force", "button": "Put it in force", "address": request.path}
        hidden = [("step", "approve"), ("reviewed", _reviewed(upload))]
        context["form"] = step_form([], REVIEWED, sheet, networks[0].zone, **shown, hidden=hidden)
    return render(
        request, "networks/review.html", context, status=refusal["status"] if refusal else 200
    )


def _reviewed(upload: Upload) -> str:
    return f"{upload.review.get('sha256')} against {upload.against}"


def _decide(request: HttpRequest, upload: Upload, any_network: Network) -> None:
    user, is_approval = person_of(request), request.POST.get("step") == "approve"
    if not may_work_on(upload, user, *([Role.SAFEWORKING] if is_approval else UPLOADERS)):
        raise PermissionDenied
    if is_approval:
        require_answered(REVIEWED, said_in(request.POST, [], any_network.zone).get("checks", {}))
        is_done = request.POST.get("reviewed") == _reviewed(upload) and change(
            upload.pk, UploadState.READY, state=UploadState.APPROVED, approver=user
        )
    else:
        gone = {"state": UploadState.DISCARDED, "file": b"", "sheet": ""}
        is_done = upload.state in OPEN and change(upload.pk, UploadState(upload.state), **gone)
    if not is_done:
        raise ConflictError(None, "It changed after you last saw it. Look again, then decide.")
