"""A data folder, used only as its users can: by the command line and over HTTP."""

import time
from contextlib import contextmanager
from datetime import UTC, datetime
from pathlib import Path
from uuid import uuid4

import requests

from tests.serving import COMMAND, PATIENCE, fourfoot, serving

HERE = Path(__file__).resolve().parent


def released_sets():
    """Each release's folder. Not finding the first must not pass for having nothing to test."""
    return sorted({HERE / "v1", *(path.parent for path in HERE.glob("v*/backup.zip"))})


def accepted(response):
    assert response.status_code in (200, 201), f"{response.url}: {response.text}"
    return response.json()


class Browser(requests.Session):
    def __init__(self, url):
        super().__init__()
        self.url, self.trust_env = url, False

    def request(self, method, path, **more):
        return super().request(method, self.url + path, timeout=PATIENCE, **more)

    def page(self, path):
        """Its text. Being sent to sign in is a failure."""
        response = self.get(path, allow_redirects=False)
        assert response.status_code == 200, f"{path} answered {response.status_code}."
        return response.text

    def submit(self, path, **fields):
        if "csrftoken" not in self.cookies:
            self.page("/sign-in/")
        return self.post(path, data={**fields, "csrfmiddlewaretoken": self.cookies["csrftoken"]})


class Installation:
    def __init__(self, data, clock, tokens, command=COMMAND, **settings):
        """Its clock starts at `clock`, and runs on."""
        self.data, self.tokens, self.command = data, tokens, command
        self.offset = datetime.fromisoformat(clock).timestamp() - time.time()
        self.env = {"PYTHONPATH": str(HERE / "set_clock"), "CLOCK_OFFSET": str(self.offset)}
        self.env |= settings

    def now(self):
        return datetime.fromtimestamp(time.time() + self.offset, UTC)

    def run(self, *arguments, stdin=None):
        done = fourfoot(*arguments, data=self.data, stdin=stdin, env=self.env, command=self.command)
        assert done.returncode == 0, done.stderr
        return done.stdout

    @contextmanager
    def serving(self):
        with serving(self.data, env=self.env, command=self.command) as self.served:
            yield self

    def browser(self):
        return Browser(self.served.url)

    def call(self, who, route, body=None, key=None, version=None):
        headers = {
            "Authorization": f"Bearer {self.tokens[who]}",
            "Idempotency-Key": key or uuid4().hex,
            "If-Match": version and f'"{version}"',
        }
        with self.browser() as client:
            method = "GET" if body is None else "POST"
            return client.request(method, f"/api/v1/{route}", json=body, headers=headers)

    def read(self, who, route):
        return accepted(self.call(who, route))

    def order(self, route, who, step, words):
        """A step that is on offer, with every check answered yes. It is for `call`."""
        seen = self.read(who, route)
        offered = [
            action
            for action in seen["relayable" if "relayed_for" in words else "actions"]
            if action["name"] == step
            and all(words.get(name, to) == to for name, to in action.get("values", {}).items())
        ]
        assert offered, f"{who} is not offered {step} on {route}, which is {seen['state']}."
        checks = {check["id"]: True for check in offered[0]["checks"]}
        body = {**offered[0].get("values", {}), **words, "checks": checks}
        address = f"{route}commands/{step}/"
        return {"who": who, "route": address, "body": body, "version": seen["version"]}

    def take(self, route, who, step, words):
        return accepted(self.call(**self.order(route, who, step, words)))
