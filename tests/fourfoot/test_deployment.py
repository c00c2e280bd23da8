"""The Compose arrangement, with no containers: from an empty database to a verified backup."""

import html
import json
import re
import subprocess
import sys
import tomllib
from uuid import uuid4

import psycopg
import pytest
import requests
import yaml
from standardwebhooks import Webhook

from fourfoot.runtime.locks import wait_for
from tests.fourfoot.composing import CHECKOUT, COMPOSE, composed
from tests.serving import PATIENCE, fourfoot
from tests.support.line import SHEET, Line, accepted
from tests.support.receiving import web_receiver

PASSWORD = "correct horse"


def test_the_file_meets_the_compose_schema_and_holds_no_secret(tmp_path):
    (bad := tmp_path / "bad.yml").write_text(COMPOSE.read_text().replace("healthcheck:", "health:"))
    checking = [sys.executable, "-m", "check_jsonschema", "--builtin-schema", "vendor.compose-spec"]
    assert [subprocess.run([*checking, file]).returncode for file in (COMPOSE, bad)] == [0, 1]
    services = yaml.safe_load(COMPOSE.read_text())["services"]
    assert [name for name, one in services.items() if "healthcheck" not in one] == ["migrate"]
    assert [name for name, one in services.items() if "ports" in one] == ["proxy"]
    assert [name for name, one in services.items() if "KEEPER" in str(one)] == [
        "postgres",
        "migrate",
    ]
    assert set(re.findall(r"\$\{\w+_PASSWORD(..)", COMPOSE.read_text())) == {":?"}


def test_the_image_is_given_all_that_the_wheel_needs():
    wheel = tomllib.loads((CHECKOUT / "pyproject.toml").read_text())["tool"]["hatch"]["build"][
        "targets"
    ]["wheel"]
    given = (CHECKOUT / ".dockerignore").read_text().split()
    assert {f"!{name}" for name in (*wheel["packages"], *wheel["force-include"])} <= set(given)


class Browser(requests.Session):
    def __init__(self, stack):
        super().__init__()
        self.site, self.verify, self.trust_env = stack.url, str(stack.authority), False

    def send_form(self, path, files=None, **fields):
        page = self.get(self.site + path, timeout=PATIENCE)
        action = re.search(r'action="(\?[^"]+)"', page.text) if files else None
        address = self.site + path + (html.unescape(action[1]) if action else "")
        fields["csrfmiddlewaretoken"] = self.cookies["csrftoken"]
        return self.post(
            address, fields, files=files, headers={"Origin": self.site}, timeout=PATIENCE
        )


class ProxiedLine(Line):
    def __init__(self, stack):
        self.name, self.tokens, self.web = "Coast", {}, Browser(stack)
        for who in ("officer", "signaller", "controller", "auditor"):
            adding = (
                "user",
                "add",
                who,
                "--role",
                self.staff[who][0],
                "--network",
                "Coast",
                "--token",
            )
            self.tokens[who] = stack.run("migrate", "fourfoot", *adding).stdout.splitlines()[-1]

    def get(self, who, route, body=None, **headers):
        headers = {name.replace("_", "-"): value for name, value in headers.items()}
        headers |= {"Authorization": f"Bearer {self.tokens[who]}", "Idempotency-Key": uuid4().hex}
        method, address = "GET" if body is None else "POST", f"{self.web.site}/api/v1/{route}"
        return self.web.request(method, address, json=body, headers=headers, timeout=PATIENCE)

    post = get


@pytest.fixture(scope="module")
def stack(tmp_path_factory):
    folder = tmp_path_factory.mktemp("stack")
    with composed(
        folder, FOURFOOT_PRIVATE_NETWORKS="127.0.0.1/32", FOURFOOT_METRICS_TOKEN="scraper"
    ) as stack:
        stack.link = (
            stack.run("migrate", "fourfoot", "first-start").stdout.strip().removeprefix(stack.url)
        )
        stack.admin = Browser(stack)
        said = {
            "username": "ada",
            "full_name": "First Administrator",
            "password": PASSWORD,
            "password_again": PASSWORD,
        }
        said |= {"action": "begin", "name": "Coast", "timezone": "UTC", "procedures": "npr702"}
        stack.admin.send_form(stack.link, {"file": ("line.csv", SHEET)}, **said)
        stack.signed_in = stack.admin.send_form("/sign-in/", username="ada", password=PASSWORD)
        stack.line = ProxiedLine(stack)
        yield stack


def test_the_first_start_works_once_and_over_tls(stack):
    assert "Administer" in stack.signed_in.text
    assert "max-age=31536000" in stack.signed_in.headers["Strict-Transport-Security"]
    assert all(cookie.secure for cookie in stack.admin.cookies)
    assert Browser(stack).get(stack.url + stack.link).status_code == 404
    assert stack.run("migrate", "fourfoot", "first-start").returncode == 1


def test_a_step_reaches_a_stream_and_a_webhook_and_survives_a_web_process(stack):
    with web_receiver() as receiver:
        added = stack.admin.send_form(
            "/administration/webhooks/", action="add", address=receiver.url
        )
        secret = re.search(r"whsec_[^<]+", added.text)[0]
        ticket = html.unescape(
            re.search(r'data-stream="([^"]+)"', stack.admin.get(stack.url).text)[1]
        )
        with stack.admin.get(stack.url + ticket, stream=True, timeout=PATIENCE) as stream:
            events = (line for line in stream.iter_lines(1) if line.startswith(b"event"))
            assert b"event: alive" in events
            job = stack.line.job()
            assert b"event: changed" in events
        assert stack.stop("web-1") == 0
        assert wait_for(lambda: "connection refused" in stack.log("proxy"), PATIENCE)
        assert job.until("fulfilled").state == "fulfilled"
        stack.start("web-1")
        assert wait_for(lambda: len(receiver.received) == job.seen()["version"], PATIENCE)
    headers, body = receiver.received[-1]
    assert Webhook(secret).verify(body, headers)["data"]["state"] == "fulfilled"
    stack.await_health("web-1")


def test_the_serving_role_cannot_touch_the_record_or_delete_a_person(stack):
    with psycopg.connect(
        stack.services["web-1"]["environment"]["DATABASE_URL"], autocommit=True
    ) as runner:
        for sql in (
            "UPDATE records_entry SET actor = ''",
            "DELETE FROM people_user",
            "DROP TABLE records_seal",
        ):
            with pytest.raises(psycopg.errors.InsufficientPrivilege):
                runner.execute(sql)


def test_logs_are_json_and_hold_no_secret(stack):
    lines = [
        json.loads(line)
        for name in ("web-1", "web-2", "worker", "scheduler")
        for line in stack.log(name).splitlines()
    ]
    assert all("/api/v1/authorities/" in stack.log(name) for name in ("web-1", "web-2"))
    assert [line for line in lines if line["level"] != "info"] == []
    passwords = [value for name, value in stack.given.items() if "PASSWORD" in name]
    for secret in (PASSWORD, stack.link.split("/")[-2], *stack.line.tokens.values(), *passwords):
        assert secret not in str(lines) + stack.log("proxy")


def test_doctor_finds_a_stopped_broker_and_work_resumes_by_itself(stack):
    sound = stack.run("migrate", "fourfoot", "doctor")
    assert sound.returncode == 0, sound.stdout
    assert all(
        words in sound.stdout
        for words in ("check --deploy is clean", "has no supervisor", "The broker answers")
    )
    stack.stop("redis")
    # Until the worker has noticed, it may still begin a sweep that it was sent earlier.
    assert wait_for(lambda: "Connection to broker lost" in stack.log("worker"), PATIENCE)
    with psycopg.connect(
        stack.services["migrate"]["environment"]["DATABASE_URL"], autocommit=True
    ) as keeper:
        keeper.execute(
            "SELECT pg_sleep(1); UPDATE authorities_pulse SET at = at - interval '1 minute'"
        )
    broken = stack.run("migrate", "fourfoot", "doctor")
    assert (broken.returncode, broken.stdout.count("FAIL")) == (1, 2)
    assert not stack.is_healthy("worker")
    assert "Alarms are late" in stack.admin.get(stack.url).text
    accepted(stack.line.ask())
    stack.start("redis")
    stack.await_health("scheduler")


def test_a_backup_of_it_restores_elsewhere(stack, tmp_path):
    made = stack.run("migrate", "fourfoot", "backup", "--out", str(tmp_path / "backup.zip"))
    assert made.returncode == 0, made.stderr
    assert (
        "entries verify"
        in fourfoot("restore", tmp_path / "backup.zip", data=tmp_path / "new").stdout
    )
