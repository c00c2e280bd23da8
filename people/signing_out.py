"""Sign out, clear the browser's offline copies and drafts, and stop its push notifications."""

from typing import Any

from django.contrib.auth.views import LogoutView
from django.http import HttpRequest, HttpResponse

from people import unsent_forms
from people.models import Device, Token


class SignOut(LogoutView):
    def post(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
        if key := request.session.session_key:
            Device.objects.filter(session=Token.digest_of(key)).delete()
        response = super().post(request, *args, **kwargs)
        response.headers["Clear-Site-Data"] = '"storage"'
        response.delete_cookie(unsent_forms.OWNER)
        return response
