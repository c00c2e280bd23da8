"""Secret links for people with no account. Each secret is an HMAC, and is never stored."""

from datetime import datetime
from typing import Any

from django.utils.crypto import constant_time_compare, salted_hmac
from django.utils.http import urlsafe_base64_encode

from authorities.exceptions import UnknownError
from authorities.models import Authority
from authorities.notifications import topics
from authorities.notifications.outbox import wake
from authorities.queries.lookups import authority_numbered
from records.ledger import append
from records.models import Outcome


def secret_for(*parts: object) -> str:
    return urlsafe_base64_encode(salted_hmac("link", repr(parts), algorithm="sha256").digest()[:16])


def require_link(secret: str, *parts: object) -> None:
    if not constant_time_compare(secret, secret_for(*parts)):
        raise no_such_link()


def no_such_link() -> UnknownError:
    return UnknownError(None, "This link is not in use.")


def linked_authority(number: str) -> Authority:
    """The authority that a link names. Links work only while it is live."""
    authority = authority_numbered(number)
    if authority and authority.is_booking and authority.is_live:
        return authority
    raise no_such_link()


def record_by_link(
    authority: Authority,
    command: str,
    actor: str,
    detail: dict[str, Any],
    at: datetime,
    outcome: Outcome = Outcome.ACCEPTED,
) -> None:
    """Record what a guest did. `actor` contains a colon, so it cannot be taken for a user name."""
    versions = {"rulebook": authority.rulebook, "network_version": authority.network_version.number}
    append(authority.number, command, {**detail, **versions}, at=at, actor=actor, outcome=outcome)
    wake([topics.of_chain(authority.number)])
