"""Standard Webhooks. A message says only that an authority changed, since it may arrive late."""

import json
import secrets
from base64 import b64encode

from django.utils import timezone
from django.utils.crypto import salted_hmac
from standardwebhooks import Webhook as Signer

from authorities.exceptions import MalformedError
from authorities.models import Webhook, WebhookDelivery
from authorities.notifications.retries import NotSentError, send_due
from network.models import Network
from network.staffing import note
from people import outbound
from people.models import User

MOST_WEBHOOKS = 10


def secret_of(hook: Webhook) -> str:
    key = salted_hmac("webhook", hook.salt, algorithm="sha256").digest()
    return f"whsec_{b64encode(key).decode()}"


def add(admin: User, network: Network, address: str) -> Webhook:
    try:
        outbound.read_address(address)
    except ValueError as error:
        raise MalformedError(None, str(error), "address") from None
    if network.webhooks.filter(is_active=True).count() >= MOST_WEBHOOKS:
        raise MalformedError(None, f"A network has at most {MOST_WEBHOOKS} webhooks.", "address")
    hook = network.webhooks.create(address=address, salt=secrets.token_hex(16))
    note(network, "add_webhook", "Add a webhook", admin, webhook=str(hook))
    return hook


def stop(admin: User, hook: Webhook) -> None:
    hook.is_active = False
    hook.save()
    hook.deliveries.filter(due__isnull=False).update(due=None)
    note(hook.network, "stop_webhook", "Stop a webhook", admin, webhook=str(hook))


def send_again(admin: User, hook: Webhook) -> None:
    count = hook.deliveries.filter(sent=None).update(due=timezone.now())
    title = "Send a webhook's failed deliveries again"
    note(hook.network, "retry_webhook", title, admin, webhook=str(hook), deliveries=count)


def deliver() -> None:
    due = WebhookDelivery.objects.filter(due__lte=timezone.now()).values("webhook")
    for hook in Webhook.objects.filter(is_active=True, pk__in=due):
        send_due(hook.deliveries.all(), _post)


def _post(delivery: WebhookDelivery) -> str:
    hook, now, body = delivery.webhook, timezone.now(), json.dumps(delivery.event)
    # The id includes the time, because a restored database may reuse a primary key.
    name = f"msg_{delivery.pk}_{delivery.made:%Y%m%d%H%M%S%f}"
    headers = {
        "Content-Type": "application/json",
        "webhook-id": name,
        "webhook-timestamp": str(int(now.timestamp())),
        "webhook-signature": Signer(secret_of(hook)).sign(name, now, body),
    }
    try:
        status = outbound.post(hook.address, body.encode(), headers)
    except outbound.UnreachableError as error:
        raise NotSentError(f"Not reached: {error}") from None
    if not 200 <= status < 300:
        raise NotSentError(f"Answered {status}")
    return f"Answered {status}"
