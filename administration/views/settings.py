"""A network's desks and settings, and its webhooks."""

from functools import partial
from typing import Any

from django.http import HttpRequest, HttpResponse

from administration import staff
from administration.forms import SettingsForm, WebhookForm
from administration.views.actions import FormAction, Shown, just, render_forms
from administration.views.base import for_administrators, frame
from authorities.models import WebhookDelivery
from authorities.notifications import webhooks
from network.models import Network
from people.models import User

DELIVERIES_SHOWN = 50


@for_administrators
def settings_page(request: HttpRequest, admin: User, network: Network) -> HttpResponse:
    save = partial(staff.change_settings, admin, network)
    form_class = partial(SettingsForm, initial=staff.settings_of(network))
    action = FormAction("settings", "Save the settings", save, form_class)
    desks = network.desks.select_related("holder").order_by("-kind", "name")
    return render_forms(
        request, "administration/settings.html", [action], frame(admin, network, desks=desks)
    )


@for_administrators
def webhooks_page(request: HttpRequest, admin: User, network: Network) -> HttpResponse:
    def add(values: dict[str, Any]) -> Shown:
        hook = webhooks.add(admin, network, values["address"])
        return Shown(
            "The receiver checks each message's signature with it.", webhooks.secret_of(hook)
        )

    actions = [FormAction("add", "Add a webhook", add, WebhookForm, needs_fresh_sign_in=True)]
    for hook in network.webhooks.filter(is_active=True):
        actions += [
            FormAction(f"stop {hook.pk}", "Stop", just(webhooks.stop, admin, hook)),
            FormAction(f"again {hook.pk}", "Again", just(webhooks.send_again, admin, hook)),
        ]
    sent = WebhookDelivery.objects.filter(webhook__network=network).select_related("webhook")
    context = frame(
        admin,
        network,
        hooks=network.webhooks.filter(is_active=True).order_by("pk"),
        deliveries=sent.order_by("-pk")[:DELIVERIES_SHOWN],
    )
    return render_forms(request, "administration/webhooks.html", actions, context)
