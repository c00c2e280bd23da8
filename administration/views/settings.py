"""A network's desks and settings, and its webhooks."""

from functools import partial
from typing import Any

from django.http import HttpRequest, HttpResponse

from administration import staff
from administration.forms import Change, Shown, just, page_with
from administration.views.base import for_administrators, frame
from authorities.models import WebhookDelivery
from authorities.notifications import webhooks
from authorities.workflow.fields import Field
from network.models import Network
from people.models import User
from people.outbound import LONGEST_ADDRESS

DELIVERIES_SHOWN = 50


@for_administrators
def settings_page(request: HttpRequest, admin: User, network: Network) -> HttpResponse:
    save = partial(staff.change_settings, admin, network)
    change = Change(
        "settings", "Save the settings", save, staff.SETTINGS, staff.settings_of(network)
    )
    desks = network.desks.select_related("holder").order_by("-kind", "name")
    return page_with(
        request, "administration/settings.html", [change], frame(admin, network, desks=desks)
    )


@for_administrators
def webhooks_page(request: HttpRequest, admin: User, network: Network) -> HttpResponse:
    def add(values: dict[str, Any]) -> Shown:
        hook = webhooks.add(admin, network, values["address"])
        return Shown(
            "The receiver checks each message's signature with it.", webhooks.secret_of(hook)
        )

    address = Field(
        "address", "Its address", "Such as https://example.org/hook.", limit=LONGEST_ADDRESS
    )
    changes = [Change("add", "Add a webhook", add, [address], needs_fresh_sign_in=True)]
    for hook in network.webhooks.filter(is_active=True):
        changes += [
            Change(f"stop {hook.pk}", "Stop", just(webhooks.stop, admin, hook)),
            Change(f"again {hook.pk}", "Again", just(webhooks.send_again, admin, hook)),
        ]
    sent = WebhookDelivery.objects.filter(webhook__network=network).select_related("webhook")
    context = frame(
        admin,
        network,
        hooks=network.webhooks.filter(is_active=True).order_by("pk"),
        deliveries=sent.order_by("-pk")[:DELIVERIES_SHOWN],
    )
    return page_with(request, "administration/webhooks.html", changes, context)
