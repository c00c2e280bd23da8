"""Web push, against a push service on loopback."""

import json
import os
import time
from contextlib import suppress
from datetime import timedelta
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from ipaddress import ip_network
from threading import Thread

import http_ece
import pytest
import time_machine
from cryptography.hazmat.primitives.asymmetric import ec, utils
from cryptography.hazmat.primitives.hashes import SHA256
from cryptography.hazmat.primitives.serialization import Encoding, PublicFormat
from django.test import Client
from django.utils import timezone
from django.utils.http import urlsafe_base64_decode as decode
from django.utils.http import urlsafe_base64_encode as encode

from authorities.integration.web_push import MOST_TRIES
from authorities.tasks import push, sweep
from people import outbound
from people.models import Device, User
from tests.support.line import accepted


class Handler(BaseHTTPRequestHandler):
    def do_POST(self):
        body = self.rfile.read(int(self.headers["Content-Length"]))
        self.server.received.append((self.headers, body))
        if self.server.status == 100:
            self.stall()
            return
        self.send_response(self.server.status)
        self.send_header("Location", f"{self.server.origin}/elsewhere")
        self.end_headers()

    def stall(self):
        with suppress(OSError):
            for _ in range(100):
                self.wfile.write(b"HTTP/1.1 100 Continue\r\n\r\n")
                time.sleep(0.05)
            self.wfile.write(b"HTTP/1.1 201 Created\r\n\r\n")

    def log_message(self, *_):
        pass


class Service(ThreadingHTTPServer):
    def __init__(self):
        super().__init__(("127.0.0.1", 0), Handler)
        self.origin = f"http://127.0.0.1:{self.server_port}"
        self.status, self.received, self.connections = 201, [], 0
        self.key, self.auth = ec.generate_private_key(ec.SECP256R1()), os.urandom(16)

    def verify_request(self, *_):
        self.connections += 1
        return True

    def subscribe(self, browser, **changes):
        point = self.key.public_key().public_bytes(Encoding.X962, PublicFormat.UncompressedPoint)
        keys = {"p256dh": encode(point), "auth": encode(self.auth)}
        return browser.post("/devices/", {"endpoint": f"{self.origin}/one", **keys, **changes})

    @property
    def messages(self):
        return [
            json.loads(http_ece.decrypt(body, private_key=self.key, auth_secret=self.auth))
            for _, body in self.received
        ]


@pytest.fixture
def service(settings):
    settings.PRIVATE_NETWORKS = [ip_network("127.0.0.1/32")]
    with Service() as server:
        Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        yield server
        server.shutdown()


def browser_of(name):
    browser = Client()
    browser.force_login(User.objects.get(username=name))
    return browser


@pytest.fixture
def browser(line, service):
    browser = browser_of("signaller")
    assert service.subscribe(browser).status_code == 204
    return browser


def work(**later):
    with time_machine.travel(timezone.now() + timedelta(**later)):
        sweep()
        push()


def test_a_push_is_encrypted_for_the_device_and_signed_by_the_server(service, browser, job):
    work()
    ((headers, body),), (message,) = service.received, service.messages
    assert message["title"] == f"{job.number} waits for you"
    assert message["address"] == f"/authorities/{job.number}/"
    assert job.number.encode() not in body
    assert (headers["Content-Encoding"], headers["TTL"]) == ("aes128gcm", "300")
    scheme, _, rest = headers["Authorization"].partition(" ")
    parts = dict(part.strip().split("=", 1) for part in rest.split(","))
    assert (scheme, parts["k"]) == ("vapid", browser.get("/devices/").json()["key"])
    signed, _, signature = parts["t"].rpartition(".")
    r, s = (int.from_bytes(half) for half in (decode(signature)[:32], decode(signature)[32:]))
    key = ec.EllipticCurvePublicKey.from_encoded_point(ec.SECP256R1(), decode(parts["k"]))
    key.verify(utils.encode_dss_signature(r, s), signed.encode(), ec.ECDSA(SHA256()))
    claims = json.loads(decode(signed.split(".")[1]))
    assert claims["aud"] == service.origin
    assert time.time() < claims["exp"] < time.time() + 24 * 3600


def test_each_awaited_step_is_pushed_once(service, browser, job):
    counts = []
    for step in ("hand_over", "withdraw_handover", "confirm", "acknowledge", "authorise"):
        job.take(step)
        work(minutes=1)
        counts.append(len(service.received))
    assert counts == [1, 1, 1, 1, 2]
    assert "Issue" in service.messages[1]["body"]


def test_an_alarm_is_pushed_and_its_retry_stops_once_it_is_acknowledged(service, browser, job):
    job.until("working")
    service.status = 503
    work(hours=4)
    assert ["Overdue" in message["body"] for message in service.messages] == [True]
    (alarm,) = accepted(job.line.get("signaller", "alarms/"))["results"]
    work(hours=4)
    accepted(job.line.post("signaller", f"alarms/{alarm['id']}/acknowledge/", {}))
    work(hours=4, seconds=30)
    assert len(service.received) == 1


def test_a_failed_push_is_tried_again_after_a_pause_until_it_arrives(service, browser, job):
    service.status = 503
    work()
    work(seconds=5)
    assert len(service.received) == 1
    service.status = 201
    work(seconds=30)
    work(seconds=60)
    assert len(service.received) == 2


def test_a_redirect_is_not_followed_and_the_tries_run_out(service, browser, job):
    service.status = 307
    for minutes in range(MOST_TRIES + 2):
        work(minutes=minutes)
    assert len(service.received) == MOST_TRIES


def test_a_device_that_is_gone_is_forgotten(service, browser, job):
    service.status = 410
    work()
    assert (len(service.received), Device.objects.count()) == (1, 0)


def test_a_service_that_never_finishes_its_answer_is_cut_off(service, monkeypatch):
    service.status = 100
    monkeypatch.setattr(outbound, "SECONDS", 0.5)
    with pytest.raises(outbound.UnreachableError):
        outbound.post(service.origin, b"x", {})


def test_loopback_is_never_reached_unless_the_setting_allows_it(service, line, settings, caplog):
    settings.PRIVATE_NETWORKS = []
    browser = browser_of("signaller")
    assert service.subscribe(browser).status_code == 400
    secure = service.origin.replace("http", "https")
    assert service.subscribe(browser, endpoint=secure).status_code == 204
    line.job()
    work()
    assert "nor in FOURFOOT_PRIVATE_NETWORKS" in caplog.text
    assert service.connections == 0


def test_signing_out_forgets_that_browser_only(service, browser):
    service.subscribe(browser_of("signaller"), endpoint=f"{service.origin}/two")
    assert browser.post("/sign-out/")["Clear-Site-Data"] == '"storage"'
    assert [device.endpoint for device in Device.objects.all()] == [f"{service.origin}/two"]
    assert service.subscribe(browser).status_code == 302


def test_a_shared_browser_goes_to_whoever_subscribed_last(service, browser):
    service.subscribe(browser_of("officer"))
    assert Device.objects.get().user.username == "officer"


@pytest.mark.parametrize("bad", [{"auth": "AAAA"}, {"p256dh": "A" * 87}, {"endpoint": "nowhere"}])
def test_a_bad_subscription_is_refused(service, line, bad):
    assert service.subscribe(browser_of("officer"), **bad).status_code == 400
    assert not Device.objects.exists()


def test_stray_characters_in_a_key_are_not_kept(service, browser):
    assert service.subscribe(browser, auth=encode(service.auth) + "\0" * 20).status_code == 204
    assert Device.objects.get().auth == encode(service.auth)
