"""Upload a network, review what it changes, and have Safeworking put it in force."""

from typing import Any
from zoneinfo import available_timezones

from django.contrib.auth.decorators import login_required
from django.core import signing
from django.core.exceptions import PermissionDenied
from django.db.models import Q, QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_http_methods

from administration.views.network_diagram import browsing
from authorities.commands.network_import import obstacles, planned_otherwise
from authorities.commands.network_upload import candidate_of, change, topic_of_upload
from authorities.exceptions import ConflictError, MalformedError, RefusedError
from authorities.forms.questions import FormData
from authorities.forms.steps import said_in, step_form
from authorities.notifications.topics import every_step_on
from authorities.views.base import live, networks_of, person_of
from authorities.workflow.checks import Check, require_answered
from authorities.workflow.fields import Field, read_fields
from network.models import Network, SavedMapping, Upload, UploadState
from network.table import MAX_BYTES
from people.models import User
from people.roles import Role
from protection.procedures import RULES

UPLOADERS = (Role.SAFEWORKING, Role.ADMINISTRATOR)
NEW = (
    Field("name", "Name of the new network", limit=100),
    Field("timezone", "Its time zone", "Such as Europe/Paris."),
)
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
    mappings = SavedMapping.objects.filter(network__in=user.networks_as(*UPLOADERS))
    if request.method == "POST":
        try:
            upload = _store(request, user, mappings)
            return redirect(
                "mapping" if upload.state == UploadState.MAPPING else "review", upload.pk
            )
        except RefusedError as error:
            refusal = error.problem
    sheet = FormData(request.POST, refusal.get("errors", {}) if refusal else {})
    is_safeworking = bool(user.networks_as(Role.SAFEWORKING))
    targets = [(name, f"The next version of {name}") for name in user.networks_as(*UPLOADERS)]
    readings = [
        ("network", "A network sheet (CSV, TSV or XLSX), railML or RailJSON"),
        ("register", "Our own asset register: I will map its columns"),
        *((str(saved.pk), f"Our own asset register, by the mapping {saved}") for saved in mappings),
    ]
    context = {
        "refusal": refusal,
        "ticket": signing.dumps(user.pk, salt="upload"),
        "most_bytes": MAX_BYTES,
        "target": sheet.ask(
            "network",
            "What is it for?",
            choices=(*targets, *[("/", "A new network")] * is_safeworking),
        ),
        "reading": sheet.ask("reading", "What kind of file is it?", choices=tuple(readings)),
        "new": [sheet.ask(field.name, field.label, hint=field.hint) for field in NEW]
        * is_safeworking,
        "procedures": [
            (code, rules.title, code in request.POST.getlist("procedures"))
            for code, rules in RULES.items()
        ],
    }
    return render(
        request, "networks/upload.html", context, status=refusal["status"] if refusal else 200
    )


def _store(request: HttpRequest, user: User, mappings: QuerySet[SavedMapping]) -> Upload:
    file, reading = request.FILES.get("file"), request.POST.get("reading")
    saved = next((one.mapping for one in mappings if str(one.pk) == reading), None)
    about = _about_the_network(request, user)
    if reading not in ("network", "register") and not saved:
        raise MalformedError(None, "Say what kind of file it is.", "reading")
    if file is None or (file.size or 0) > MAX_BYTES:
        raise MalformedError(None, f"Choose a file of at most {MAX_BYTES // 2**20} MB.", "file")
    state = UploadState.MAPPING if reading == "register" else UploadState.READING
    name = "".join(filter(str.isprintable, file.name or ""))
    return Upload.objects.create(
        **about, by=user, file_name=name, file=file.read(), mapping=saved, state=state
    )


def _about_the_network(request: HttpRequest, user: User) -> dict[str, Any]:
    target = request.POST.get("network", "")
    if target in user.networks_as(*UPLOADERS):
        network = Network.objects.get(name=target)
        return {"network": target, "procedures": network.procedures, "timezone": network.timezone}
    if target != "/" or not user.networks_as(Role.SAFEWORKING):
        raise MalformedError(None, "Say which network it is for.", "network")
    values = read_fields(NEW, {field.name: request.POST.get(field.name) for field in NEW})
    return read_new_network(values, request.POST.getlist("procedures"))


def read_new_network(values: dict[str, Any], ticked: list[str]) -> dict[str, Any]:
    procedures = [code for code in RULES if code in ticked]
    if Network.objects.filter(name__iexact=values["name"]).exists():
        raise MalformedError(None, "A network already has that name.", "name")
    if values["timezone"] not in available_timezones():
        raise MalformedError(
            None, "That is not a time zone. Write one such as Europe/Paris.", "timezone"
        )
    if not procedures:
        raise MalformedError(None, "Choose the procedures that it uses.", "procedures")
    return {"network": values["name"], "procedures": procedures, "timezone": values["timezone"]}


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
