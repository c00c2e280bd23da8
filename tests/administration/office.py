"""An administrator at their pages."""

import html
import re

from django.test import Client

from people.models import User
from people.roles import Role
from records.ledger import entries_of

PASSWORD = "long enough"


def with_password(name):
    user = User.objects.get(username=name)
    user.set_password(PASSWORD)
    user.save()
    return user


def sign_in(name, password=PASSWORD, client=None):
    """By the real form. The answer is kept in `client.last`."""
    client = client or Client()
    client.last = client.post("/sign-in/", {"username": name, "password": password})
    return client


def is_signed_in(client):
    return client.get("/account/").status_code == 200


def secret_in(response):
    return html.unescape(re.search(r'id="secret">([^<]+)<', response.text)[1])


class Office:
    def __init__(self, line, name="admin"):
        self.line = line
        line.add(name, Role.ADMINISTRATOR)
        self.client = sign_in(with_password(name).username)

    def on(self, name, action, **fields):
        address = f"/administration/people/{User.objects.get(username=name).pk}/"
        return self.client.post(address, {"action": action, **fields})

    def add(self, username, role="protection_officer", **more):
        said = {"action": "add", "username": username, "full_name": "New Person", "role": role}
        return self.client.post("/administration/", said | more)

    @property
    def last_entry(self):
        return entries_of(self.line.network.chain).last()
