"""Under /as/NAME/, a page is seen as that demonstration user. Each tab can be someone else."""

import re

from django.conf import settings
from django.http import Http404, HttpRequest, HttpResponse
from django.urls import get_script_prefix, set_script_prefix

from fourfoot.middleware import View
from people.models import User

_PREFIXED = re.compile(r"(?P<prefix>/as/(?P<name>[a-z0-9-]+))(?P<rest>/.*)")


def act_as(view: View) -> View:
    def acting(request: HttpRequest) -> HttpResponse:
        match = _PREFIXED.fullmatch(request.path_info) if settings.DEMO else None
        if not match:
            return view(request)
        user = User.objects.filter(username=match["name"], is_demo=True, is_active=True).first()
        if user is None:
            raise Http404
        request.user, request.path_info = user, match["rest"]
        before = get_script_prefix()
        set_script_prefix(match["prefix"])
        try:
            return view(request)
        finally:
            set_script_prefix(before)

    return acting
