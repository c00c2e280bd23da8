"""Workers who scan the officer's QR code. They only ask: the officer signs them on and off."""

from collections.abc import Mapping

from django.db import transaction
from django.utils import timezone

from authorities.commands.guest_links import (
    linked_authority,
    record_by_link,
    require_link,
    secret_for,
)
from authorities.exceptions import RefusedError
from authorities.models import Authority
from authorities.procedures.shared.workers import MOST_WORKERS, signed_on_as
from authorities.queries.lookups import lock_authority
from authorities.workflow.fields import Field, Kilometre, read_fields
from network.kilometres import format_km
from network.text import spoken


def secret_of(authority: Authority) -> str:
    return secret_for("workers", authority.number)


def secret_of_worker(authority: Authority, name: str) -> str:
    """A secret for one named worker, so that one worker's phone cannot speak for another."""
    return secret_for("worker", authority.number, spoken(name))


def linked_worksite(number: str, secret: str) -> Authority:
    require_link(secret, "workers", number)
    return linked_authority(number)


def fields_to_ask(authority: Authority) -> list[Field]:
    tracks = tuple((span.track, span.track) for span in authority.worksites)
    return [
        Field("name", "Your name", limit=100),
        Field("track", "The track that you will work on", choices=tuple(dict.fromkeys(tracks))),
        Kilometre("km", "The kilometre that you will work at", required=False),
    ]


@transaction.atomic
def ask_to_sign_on(seen: Authority, said: Mapping[str, str], device: str) -> str:
    """Record a worker's request to be signed on, and return their name. Raises RefusedError."""
    authority = lock_authority(seen.pk)
    values = read_fields(fields_to_ask(authority), said)
    name, km = values["name"], "" if values["km"] is None else format_km(values["km"])
    if signed_on_as(authority, name):
        message = f"Someone named {name} is signed on already. Give a fuller name."
        raise RefusedError("GEN.18", message, "name")
    # Two people under one name would both be told that they are on, and be counted as one.
    if authority.workers_asking.filter(spoken_name=spoken(name)).exists():
        message = (
            f"Someone named {name} has asked already. If that was you, go to the "
            f"{authority.officer_title}. If not, give a fuller name."
        )
        raise RefusedError("GEN.18", message, "name")
    if authority.workers_asking.count() >= MOST_WORKERS:
        message = f"{MOST_WORKERS} are waiting already. Go to the {authority.officer_title}."
        raise RefusedError("GEN.18", message)
    _ask(authority, name, device, is_leaving=False, track=values["track"], km=km)
    return str(name)


@transaction.atomic
def ask_to_sign_off(seen: Authority, name: str, device: str) -> None:
    authority = lock_authority(seen.pk)
    if worker := signed_on_as(authority, name):
        _ask(authority, worker["name"], device, is_leaving=True)


def _ask(authority: Authority, name: str, device: str, *, is_leaving: bool, **where: str) -> None:
    at = timezone.now()
    first = {"name": name, "is_leaving": is_leaving, "at": at, **where}
    _, is_new = authority.workers_asking.get_or_create(spoken_name=spoken(name), defaults=first)
    if is_new:
        way = "off" if is_leaving else "on"
        detail = {"title": f"Ask to be signed {way}", "rule": "GEN.18", "name": name}
        said = {"role": "worker", "said": where, "device": device[:300]}
        record_by_link(authority, f"ask_to_sign_{way}", "worker:link", {**detail, **said}, at)
