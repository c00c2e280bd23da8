"""Endpoints for scripts: whether a step arrived, the track near a spot, and web push sign-up."""

import json
from http import HTTPStatus
from math import isfinite

from django.contrib.auth.decorators import login_required
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import get_object_or_404
from django.urls import reverse
from django.views.decorators.http import require_http_methods, require_safe

from authorities.models import IdempotencyKey
from authorities.views.base import person_of
from network.geography import legs_near
from network.models import Network
from people.models import Token
from people.web_push import public_key, subscribe

# The page rounds its position to a tenth of a degree, so the server never learns where it is.
DEGREES = 0.15


@login_required
@require_safe
def answer(request: HttpRequest, key: str) -> HttpResponse:
    found = IdempotencyKey.objects.filter(user=person_of(request), key=key).first()
    if found is None:
        return JsonResponse({"has_arrived": False})
    body = json.loads(found.body)
    address = reverse("authority", args=[body["number"]]) if "number" in body else None
    refusal = body["detail"] if found.status >= HTTPStatus.BAD_REQUEST else None
    return JsonResponse({"has_arrived": True, "refusal": refusal, "address": address})


@login_required
@require_safe
def legs(request: HttpRequest, pk: int) -> HttpResponse:
    network = get_object_or_404(Network, pk=pk, name__in=list(person_of(request).roles))
    try:
        lat, lon = (float(request.GET.get(name, "")) for name in ("lat", "lon"))
        if not isfinite(lat + lon):
            raise ValueError
    except ValueError:
        return JsonResponse({"detail": "lat and lon must be degrees."}, status=400)
    return JsonResponse({"legs": legs_near(network.version_in_force().railway, lat, lon, DEGREES)})


@login_required
@require_http_methods(["GET", "HEAD", "POST"])
def devices(request: HttpRequest) -> HttpResponse:
    if request.method != "POST":
        return JsonResponse({"key": public_key()})
    keys = (request.POST.get(name, "") for name in ("endpoint", "p256dh", "auth"))
    try:
        subscribe(person_of(request), Token.digest_of(request.session.session_key or ""), *keys)
    except ValueError as error:
        return JsonResponse({"detail": str(error)}, status=400)
    return HttpResponse(status=HTTPStatus.NO_CONTENT)
