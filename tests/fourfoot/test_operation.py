"""Headers, proxies, settings, logs, readiness and metrics."""

import json
import logging
import subprocess
import sys
from ipaddress import ip_network

import pytest
from django.db import connection
from django.test import Client
from prometheus_client.parser import text_string_to_metric_families

from authorities.tasks import sweep
from fourfoot.logs import JsonLines
from tests.serving import environment, fourfoot


def test_every_answer_has_the_usual_headers(client, db):
    for address in ("/sign-in/", "/nowhere/", "/api/v1/desks/"):
        headers = client.get(address).headers
        policy = headers["Content-Security-Policy"]
        assert ("default-src 'self'" in policy, "unsafe" in policy) == (True, False)
        named = ("X-Frame-Options", "X-Content-Type-Options", "Referrer-Policy", "Cache-Control")
        assert [headers[name] for name in named] == ["DENY", "nosniff", "same-origin", "no-store"]


@pytest.mark.parametrize(("url", "status"), [("https://rail.example.org", 0), ("", 1)])
def test_check_deploy_is_clean_once_there_is_an_https_address(tmp_path, url, status):
    env = environment(
        FOURFOOT_URL=url, FOURFOOT_DATA=str(tmp_path), DJANGO_SETTINGS_MODULE="fourfoot.settings"
    )
    command = [sys.executable, "-m", "django", "check", "--deploy", "--fail-level", "WARNING"]
    done = subprocess.run(command, env=env, capture_output=True, text=True)
    assert done.returncode == status, done.stderr


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("FOURFOOT_URL", "https://rail.example.org/path"),
        ("FOURFOOT_SESSION_HOURS", "a shift"),
        ("FOURFOOT_SECOND_FACTOR", "signaler"),
        ("FOURFOOT_PROXIES", "proxy"),
        ("FOURFOOT_EMAIL_URL", "imap://user:hunter2@mail"),
        ("FOURFOOT_OIDC_CLIENT_SECRET", "hunter2"),
    ],
)
def test_a_bad_setting_is_named_and_its_secret_is_not(name, value):
    result = fourfoot("migrate", env={name: value, "DATABASE_URL": "postgresql:///none?host=/none"})
    assert (result.returncode, name[:13] in result.stderr) == (2, True)
    assert "hunter2" not in result.stderr


def test_only_a_named_proxy_is_believed(client, db, settings):
    settings.PROXIES, settings.SECURE_SSL_REDIRECT = [ip_network("127.0.0.9/32")], True
    said = {"X-Forwarded-Proto": "https", "X-Forwarded-For": "127.0.0.3, 127.0.0.4"}
    direct, proxied = (
        Client().get("/sign-in/", headers=said, REMOTE_ADDR=f"127.0.0.{n}") for n in (8, 9)
    )
    assert (direct.status_code, direct.wsgi_request.META["REMOTE_ADDR"]) == (301, "127.0.0.8")
    assert (proxied.status_code, proxied.wsgi_request.META["REMOTE_ADDR"]) == (200, "127.0.0.4")


@pytest.fixture
def logged(caplog):
    caplog.handler.setFormatter(JsonLines())
    caplog.set_level(logging.INFO, "fourfoot.requests")
    return lambda: [json.loads(line) for line in caplog.text.splitlines()]


def test_a_request_is_logged_by_its_id_and_route(client, db, logged):
    answer = client.get(
        "/card/TWA-1/p1/hunter2/?own=hunter2", headers={"X-Request-Id": "a\tb c d e f"}
    )
    client.get("/healthz", headers={"X-Request-Id": "from-the-proxy"})
    first, second = logged()
    assert (first["request_id"], first["status"]) == (answer["X-Request-Id"], 410)
    assert (len(first["request_id"]), second["request_id"]) == (32, "from-the-proxy")
    assert ("hunter2" in str(first), first["route"].startswith("/card/<")) == (False, True)


def test_an_error_is_logged_on_one_line_with_no_secret(db, logged, monkeypatch):
    def fail(*_):
        raise OSError(f"redis://:hunter2@host\nff_{'hunter2' * 6}")

    monkeypatch.setattr("authorities.views.guest.linked_posting", fail)
    answer = Client(raise_request_exception=False).get("/card/TWA-1/p1/" + "hunter" + "2/")
    error = logged()[0]
    assert (error["level"], error["request_id"]) == ("error", answer["X-Request-Id"])
    assert (
        "OSError" in error["error"],
        "hunter2@" in str(error),
        "hunter2" in error["message"],
    ) == (True, False, False)
    assert "hunter2hunter2" not in str(error)


def test_readiness_needs_the_migrations_and_not_the_worker(client, db):
    assert client.get("/readyz").json() == {"ready": True, "alarms_are_late": True}
    sweep()
    assert client.get("/readyz").json()["alarms_are_late"] is False
    with connection.cursor() as cursor:
        cursor.execute("DELETE FROM django_migrations WHERE app = 'people'")
    answer = client.get("/readyz")
    assert (answer.status_code, "fourfoot migrate" in answer.json()["why"]) == (503, True)


def test_metrics_need_their_token_and_count_what_is_live(client, job, settings):
    assert client.get("/metrics", headers={"Authorization": "Bearer "}).status_code == 404
    settings.METRICS_TOKEN = "long and random"
    assert client.get("/metrics", headers={"Authorization": "Bearer wrong"}).status_code == 404
    job.take("confirm")
    text = client.get("/metrics", headers={"Authorization": "Bearer long and random"}).text
    samples = [one for family in text_string_to_metric_families(text) for one in family.samples]
    live = {
        one.labels["state"]: one.value for one in samples if one.name == "fourfoot_live_authorities"
    }
    assert (live["confirmed"], sum(live.values())) == (1, 1)
    assert any("/commands/<str:name>/" in one.labels.get("route", "") for one in samples)
    assert (job.number in text, "Coast" in text) == (False, False)
