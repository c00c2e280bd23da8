"""Webhooks, checked by the Standard Webhooks library on a receiver on loopback."""

from datetime import timedelta
from ipaddress import ip_network

import pytest
import time_machine
from django.utils import timezone
from standardwebhooks import Webhook, WebhookVerificationError

from authorities.models import WebhookDelivery
from authorities.notifications.retries import PAUSES
from authorities.tasks import deliver, keep_house
from people.roles import Role
from tests.administration.office import Office, secret_in
from tests.support.line import Line
from tests.support.receiving import web_receiver

PAGE = "/administration/webhooks/"


@pytest.fixture
def receiver(line, settings):
    settings.PRIVATE_NETWORKS = [ip_network("127.0.0.1/32")]
    with web_receiver() as receiver:
        receiver.office = Office(line)
        added = receiver.office.client.post(PAGE, {"action": "add", "address": receiver.url})
        receiver.secret = secret_in(added)
        yield receiver


def test_each_accepted_step_is_told_once_and_signed(receiver, line):
    job = line.job().take("confirm")
    assert job.attempt("issue").status_code == 409
    hills = Line("Hills")
    hills.add("other", Role.PROTECTION_OFFICER)
    hills.job(who="other")
    deliver(), deliver()
    events = [Webhook(receiver.secret).verify(body, headers) for headers, body in receiver.received]
    told = [(one["data"]["number"], one["data"]["state"], one["data"]["version"]) for one in events]
    assert told == [(job.number, "requested", 1), (job.number, "confirmed", 2)]
    headers, body = receiver.received[0]
    with pytest.raises(WebhookVerificationError):
        Webhook(receiver.secret).verify(body.replace(b"requested", b"fulfilled"), headers)
    assert receiver.secret not in receiver.office.client.get(PAGE).text


def test_a_failure_is_tried_again_under_one_id_then_given_up_and_logged(receiver, line):
    line.job()
    receiver.status = 500
    with time_machine.travel(timezone.now()) as clock:
        for pause in (*PAUSES, 10**6):
            deliver(), deliver()
            clock.shift(pause + 1)
        deliver()
    assert len(receiver.received) == len(PAUSES) + 1
    page = receiver.office.client.get(PAGE).text
    assert ("Given up" in page, page.count("Answered 500")) == (True, len(PAUSES) + 1)
    receiver.status = 200
    receiver.office.client.post(PAGE, {"action": f"again {line.network.webhooks.get().pk}"})
    deliver()
    assert "Delivered" in receiver.office.client.get(PAGE).text
    assert len({headers["webhook-id"] for headers, _ in receiver.received}) == 1
    with time_machine.travel(timezone.now() + timedelta(days=91)):
        keep_house()
    assert not WebhookDelivery.objects.exists()


def test_a_private_address_needs_the_setting(receiver, line, settings):
    settings.PRIVATE_NETWORKS = []
    refused = receiver.office.client.post(PAGE, {"action": "add", "address": receiver.url})
    assert "https://HOST" in refused.text
    line.network.webhooks.update(address=receiver.url.replace("http:", "https:"))
    line.job()
    deliver()
    assert receiver.received == []
    assert "FOURFOOT_PRIVATE_NETWORKS" in WebhookDelivery.objects.get().log[0][1]


def test_a_stopped_one_is_sent_nothing(receiver, line):
    job = line.job()
    receiver.office.client.post(PAGE, {"action": f"stop {line.network.webhooks.get().pk}"})
    job.take("confirm")
    deliver()
    assert (receiver.received, receiver.office.last_entry.command) == ([], "stop_webhook")
