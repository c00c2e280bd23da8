"""Idempotency: a repeated request gets its first answer, even a refusal."""

import json
from collections.abc import Callable
from dataclasses import dataclass
from http import HTTPStatus
from typing import Any

from django.db import transaction
from django.utils.crypto import salted_hmac

from authorities.exceptions import NoVersionError, RefusedError, StaleError
from authorities.locks import lock_key
from authorities.models import IdempotencyKey
from authorities.notifications.outbox import wake
from authorities.notifications.topics import of_chain
from authorities.workflow.attempts import Attempt
from authorities.workflow.orders import StepRequest
from database.compiled import Compiled
from people.models import User

_answer = Compiled(lambda user, key: IdempotencyKey.objects.filter(user_id=user, key=key))


@dataclass(frozen=True)
class Reply:
    """A command's answer. `body` is the document of what was changed, or an RFC 9457 problem."""

    status: int
    body: dict[str, Any]

    @property
    def is_refusal(self) -> bool:
        return self.status >= HTTPStatus.BAD_REQUEST


@transaction.atomic
def once(
    order: StepRequest,
    route: str,
    attempt: Callable[[], Reply],
    refresh: Callable[[Reply, User], Reply] | None = None,
) -> Reply:
    """Run `attempt` in one transaction, and store its reply under the idempotency key.

    A repeated request gets the stored reply, and records nothing.
    """
    key = order.key if order.has_usable_key else None
    sent = json.dumps([route, order.data], sort_keys=True)
    # An HMAC and not a plain hash: the data may hold a release code, and six digits are soon
    # guessed.
    fingerprint = salted_hmac("order", sent, algorithm="sha256").hexdigest()
    if key:
        lock_key(order.user.pk, key)
        if first := _answer.first(order.user.pk, key):
            if first.fingerprint == fingerprint:
                reply = Reply(first.status, json.loads(first.body))
                return refresh(reply, order.user) if refresh else reply
            message = "This Idempotency-Key was used for something else. Send a new key."
            return _as_reply(RefusedError(None, message))
    try:
        reply = attempt()
    except RefusedError as refusal:
        # Not recorded: the request names no network or authority that this person can see, so there
        # is no chain to put it in.
        reply = _as_reply(refusal)
    if key:
        IdempotencyKey.objects.create(
            user_id=order.user.pk,
            key=key,
            fingerprint=fingerprint,
            status=int(reply.status),
            body=json.dumps(reply.body),
        )
    return reply


def refuse(attempt: Attempt, chain: str, refusal: RefusedError) -> Reply:
    attempt.refuse(chain, refusal)
    wake([of_chain(chain)])
    return _as_reply(refusal)


def require_current(what: object, version: int, seen: str | None) -> None:
    if seen is None:
        raise NoVersionError(None, f"Send If-Match with the ETag of {what} as you saw it.")
    if seen != str(version):
        raise StaleError(None, f"{what} changed after you last saw it. Look again, then decide.")


def _as_reply(refusal: RefusedError) -> Reply:
    return Reply(refusal.status, refusal.problem)
