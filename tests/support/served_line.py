"""A line that is worked over HTTP, on a real server."""

import json
import urllib.error
import urllib.request
from uuid import uuid4

from tests.serving import fourfoot, opener
from tests.support.line import Line


class Reply(dict):
    """As much of a Django test response as the helpers use."""

    def __init__(self, response):
        super().__init__(response.headers)
        self.status_code, self.body = response.status, json.load(response)

    def json(self):
        return self.body


class ServedLine(Line):
    def __init__(self, url, data, name):
        self.url, self.name, self.tokens = url, name, {}
        roles = {
            "officer": "protection_officer",
            "relief": "protection_officer",
            "signaller": "signaller",
            "controller": "network_controller",
            "auditor": "auditor",
        }
        for who, role in roles.items():
            added = fourfoot(
                "user", "add", who, "--role", role, "--network", name, "--token", data=data
            )
            assert added.returncode == 0, added.stderr
            self.tokens[who] = added.stdout.splitlines()[-1]

    def get(self, who, route, body=None, **headers):
        headers = {name.replace("_", "-"): value for name, value in headers.items()}
        headers["Authorization"] = f"Bearer {self.tokens[who]}"
        try:
            return Reply(
                opener.open(urllib.request.Request(f"{self.url}/api/v1/{route}", body, headers))
            )
        except urllib.error.HTTPError as error:
            return Reply(error)

    def post(self, who, route, body, **headers):
        usual = {"Content_Type": "application/json", "Idempotency_Key": uuid4().hex}
        return self.get(who, route, json.dumps(body).encode(), **usual, **headers)
