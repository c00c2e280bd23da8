"""A person at the pages, with no browser."""

from django.test import Client

from people.models import User


def signed_in(name):
    client = Client()
    client.force_login(User.objects.get(username=name))
    return client
