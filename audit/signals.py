"""Entries about who used the record: sign-ins, sign-outs and exports."""

from collections.abc import Iterable
from typing import Any

from django.contrib.auth import user_logged_in, user_logged_out, user_login_failed
from django.db import transaction
from django.dispatch import receiver
from django.http import HttpRequest
from django.utils import timezone

from network.models import Network
from people import second_factor
from people.models import User
from records.ledger import append
from records.models import Outcome


@transaction.atomic
def note_on(
    networks: Iterable[str],
    command: str,
    title: str,
    user: User | None,
    outcome: Outcome = Outcome.ACCEPTED,
    **more: Any,
) -> None:
    """Append an entry to the chain of each of these networks.

    The chains are locked in sorted order, so that two calls cannot deadlock.
    """
    for name in sorted(networks):
        who = user and {"name": str(user), "role": " ".join(sorted(user.roles.get(name, ())))}
        append(
            Network(name=name).chain,
            command,
            {"title": title, **(who or {}), **more},
            at=timezone.now(),
            actor=user.username if user else "",
            outcome=outcome,
        )


def _device(request: HttpRequest | None) -> dict[str, str]:
    return {"device": request.headers.get("User-Agent", "")[:300]} if request else {}


@receiver(user_logged_in)
def _signed_in(request: HttpRequest, user: User, **_: Any) -> None:
    note_on(user.roles, "sign_in", "Sign in", user, Outcome.ACCEPTED, **_device(request))


@receiver(user_logged_out)
def _signed_out(request: HttpRequest, user: User | None, **_: Any) -> None:
    if user:
        note_on(user.roles, "sign_out", "Sign out", user, Outcome.ACCEPTED, **_device(request))


@receiver(user_login_failed)
def _refused(credentials: dict[str, Any], request: HttpRequest | None = None, **_: Any) -> None:
    """Record a failed sign-in. An unknown name is not recorded, as it may be a password."""
    if user := User.objects.filter(username=credentials.get("username", "")).first():
        why = credentials.get("why", "The password was wrong.")
        why = why if user.is_active else "The account is deactivated."
        note_on(
            user.roles, "sign_in", "Sign in", user, Outcome.REFUSED, why=why, **_device(request)
        )


@receiver(second_factor.added)
def _added_a_factor(user: User, **_: Any) -> None:
    note_on(user.roles, "add_second_factor", "Add a second factor", user)
