from django.urls import include, path
from django.views.generic import TemplateView

from fourfoot.demo.pages import side_by_side
from fourfoot.health import healthz, metrics, readyz
from people import single_sign_on
from people.signing_in import SignIn, code_page
from people.signing_out import SignOut
from people.unsent_forms import unsent_page

urlpatterns = [
    path("healthz", healthz),
    path("readyz", readyz),
    path("metrics", metrics),
    path("sign-in/", SignIn.as_view(), name="sign-in"),
    path("sign-in/code/", code_page, name="code"),
    path("sign-in/sso/", single_sign_on.begin, name="sso"),
    path("sign-in/sso/back/", single_sign_on.finish, name="sso-back"),
    path("sign-in/unsent/", unsent_page, name="unsent"),
    path("sign-out/", SignOut.as_view(), name="sign-out"),
    path("side-by-side/", side_by_side, name="side-by-side"),
    path("offline/", TemplateView.as_view(template_name="offline.html"), name="offline"),
    # Served from the root, because a service worker controls only the paths below its own.
    path(
        "worker.js", TemplateView.as_view(template_name="worker.js", content_type="text/javascript")
    ),
    path("api/v1/", include("authorities.api.urls")),
    path("", include("authorities.views.urls")),
    path("", include("audit.urls")),
    path("", include("administration.urls")),
]
