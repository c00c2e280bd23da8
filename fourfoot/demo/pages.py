"""The demonstration page that shows three roles side by side in one window."""

from django.conf import settings
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import render

from fourfoot.demo.cast import CONTROLLER, OFFICER, SIGNALLER


def side_by_side(request: HttpRequest) -> HttpResponse:
    if not settings.DEMO:
        raise Http404
    return render(request, "demo/side_by_side.html", {"parts": (OFFICER, SIGNALLER, CONTROLLER)})
