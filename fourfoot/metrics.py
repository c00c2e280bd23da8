"""Request timings for Prometheus. Under `serve`, they are summed over all web processes."""

import os
from functools import cache

from django.conf import settings
from prometheus_client import CollectorRegistry, Histogram, generate_latest
from prometheus_client.multiprocess import MultiProcessCollector

SHARED_IN = "PROMETHEUS_MULTIPROC_DIR"
_own = CollectorRegistry()
_seconds = Histogram(
    "fourfoot_request_seconds",
    "From a thread taking a request until its answer.",
    ["method", "route", "status"],
    buckets=(0.01, 0.03, 0.1, 0.3, 1, 3, 10),
    registry=_own,
)


def note(method: str, route: str, status: int, seconds: float) -> None:
    if settings.METRICS_TOKEN:
        _seconds.labels(method, route, f"{status // 100}xx").observe(seconds)


@cache
def _registry() -> CollectorRegistry:
    if SHARED_IN not in os.environ:
        return _own
    shared = CollectorRegistry()
    MultiProcessCollector(shared)  # type: ignore[no-untyped-call]
    return shared


def exposition() -> bytes:
    return generate_latest(_registry())
