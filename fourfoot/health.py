"""/healthz, /readyz and /metrics, for load balancers and Prometheus."""

from collections.abc import Iterator
from datetime import datetime
from functools import cache

from django import db
from django.conf import settings
from django.db.migrations.loader import MigrationLoader
from django.db.migrations.recorder import MigrationRecorder
from django.db.models import Count
from django.http import Http404, HttpRequest, HttpResponse, JsonResponse
from django.utils import timezone
from django.utils.crypto import constant_time_compare
from django.views.decorators.http import require_safe
from prometheus_client import CONTENT_TYPE_PLAIN_0_0_4, generate_latest
from prometheus_client.core import GaugeMetricFamily, Metric

from authorities.alarms import heartbeat
from authorities.models import Authority, DeskAlarm, Email, WebhookDelivery, WorkerHeartbeat
from authorities.states import LIVE
from fourfoot.metrics import exposition
from records.models import Inspection, Unsealed
from records.sealing import newest


@require_safe
def healthz(request: HttpRequest) -> HttpResponse:
    try:
        with db.connection.cursor() as cursor:
            cursor.execute("SELECT 1")
    except db.Error:
        return HttpResponse("The database does not answer.\n", "text/plain", status=503)
    return HttpResponse("ok\n", "text/plain")


@cache
def _migrations() -> frozenset[tuple[str, str]]:
    return frozenset(MigrationLoader(None).disk_migrations)


def why_not_ready() -> str | None:
    try:
        with db.connection.cursor() as cursor:
            cursor.execute("SELECT current_setting('transaction_read_only') = 'on'")
            (is_read_only,) = cursor.fetchone()
        applied = set(MigrationRecorder(db.connection).applied_migrations())
    except db.Error:
        return "The database does not answer."
    if is_read_only:
        return "The database takes no writes. Is it a standby?"
    if _migrations() - applied:
        return "The database is behind this release. Run fourfoot migrate."
    return "The database belongs to a newer release." if applied - _migrations() else None


@require_safe
def readyz(request: HttpRequest) -> HttpResponse:
    """The readiness probe. A stopped worker is reported but is not a 503, as steps still work."""
    if why := why_not_ready():
        return JsonResponse({"ready": False, "why": why}, status=503)
    return JsonResponse({"ready": True, "alarms_are_late": heartbeat.is_late(timezone.now())})


class _Standing:
    """Gauges read from the database, so every web process gives the same. None names a network."""

    def collect(self) -> Iterator[Metric]:
        live = Authority.objects.filter(is_closed=False, state__in=LIVE)
        counts = dict(live.values_list("state").annotate(Count("pk")))
        family = GaugeMetricFamily(
            "fourfoot_live_authorities", "With open reports.", labels=["state"]
        )
        for state in LIVE:
            family.add_metric([state.value], counts.get(state, 0))
        yield family
        swept, signed = WorkerHeartbeat.objects.first(), newest()
        inspection = Inspection.objects.order_by("at").last()
        gauges = {
            "sounding_alarms": (
                "Not yet acknowledged.",
                DeskAlarm.objects.filter(acknowledged=None).count(),
            ),
            "last_sweep_timestamp_seconds": (
                "When alarms were last looked for.",
                swept.at.timestamp() if swept else 0,
            ),
            "last_checkpoint_timestamp_seconds": (
                "When the record was last signed.",
                datetime.fromisoformat(signed.body["at"]).timestamp() if signed else 0,
            ),
            "unsealed_entries": ("Waiting to be sealed.", Unsealed.objects.count()),
            "record_fault": (
                "1 if the last nightly check failed.",
                bool(inspection and inspection.fault),
            ),
            "webhooks_waiting": (
                "Deliveries still to be tried.",
                WebhookDelivery.objects.exclude(due=None).count(),
            ),
            "emails_waiting": (
                "E-mails still to be tried.",
                Email.objects.exclude(due=None).count(),
            ),
        }
        for name, (about, value) in gauges.items():
            yield GaugeMetricFamily(f"fourfoot_{name}", about, value)


@require_safe
def metrics(request: HttpRequest) -> HttpResponse:
    given, token = request.headers.get("Authorization", ""), settings.METRICS_TOKEN
    if not (token and constant_time_compare(given, f"Bearer {token}")):
        raise Http404
    return HttpResponse(generate_latest(_Standing()) + exposition(), CONTENT_TYPE_PLAIN_0_0_4)
