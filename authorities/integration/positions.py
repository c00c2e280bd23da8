"""Train positions, as a train describer posts them."""

from datetime import datetime, timedelta
from http import HTTPStatus
from typing import Any

from django.utils import timezone

from authorities.exceptions import MalformedError, NotYoursError, RefusedError
from authorities.locks import take_turn
from authorities.models import IdempotencyKey, Position
from authorities.notifications import topics
from authorities.notifications.outbox import wake
from authorities.queries.live_cache import use_cache
from authorities.queries.lookups import find_network
from authorities.rules.locations import require_on_track
from authorities.rules.train_describer import is_described, watched_by
from authorities.workflow.fields import DateTimeField, Field, Kilometre, read_fields
from authorities.workflow.idempotency import Reply, once
from authorities.workflow.orders import StepRequest
from network.models import Network
from network.railway import Railway
from network.text import spoken
from people.roles import Role

MOST_AT_ONCE, ANSWERS_KEPT = 500, 10_000
MOST_AHEAD = timedelta(seconds=30)
FIELDS = (
    Field("train", "The train's number", limit=40),
    Field("track", "Its track, or null once it has left the network", required=False),
    Kilometre("km", "The kilometre of its front", required=False),
    DateTimeField("at", "When it was there"),
)


def post_positions(order: StepRequest) -> Reply:
    """Store a batch of positions. Each is taken or refused alone, so a bad one hides no others."""

    def attempt() -> Reply:
        is_object = isinstance(order.data, dict) or order.body()
        network = find_network(order.user, is_object and order.data.get("network"))
        if Role.TRAIN_DESCRIBER not in order.user.roles[network.name]:
            raise NotYoursError(None, "Only an account with the role train_describer posts these.")
        said = order.body()
        listed = said.get("positions")
        if (
            said.keys() != {"network", "positions"}
            or not isinstance(listed, list)
            or len(listed) > MOST_AT_ONCE
        ):
            raise MalformedError(
                None, f"Send network, and a list of at most {MOST_AT_ONCE} positions."
            )
        railway, now, found, refused = network.version_in_force().railway, timezone.now(), [], []
        for index, one in enumerate(listed):
            try:
                found.append(_read(one, network, railway, now))
            except RefusedError as refusal:
                refused.append({"index": index, "detail": str(refusal)})
        return Reply(HTTPStatus.OK, {"taken": _store(network, found), "refused": refused})

    return once(order, "positions", attempt)


def _read(said: Any, network: Network, railway: Railway, now: datetime) -> Position:
    if not isinstance(said, dict):
        raise MalformedError(None, "A position must be a JSON object.")
    values = read_fields(FIELDS, said)
    train, track, m, at = (values[field.name] for field in FIELDS)
    if "track" not in said or (track is None) != (m is None):
        raise MalformedError(None, "Give a track and a km, or null as the track.")
    if track:
        require_on_track(railway, track, m, "km")
    if at > now + MOST_AHEAD:
        raise MalformedError(None, "Its time is still to come. Check the describer's clock.")
    return Position(
        network=network, key=spoken(train), train=train, track=track or "", m=m or 0, at=at
    )


def _store(network: Network, found: list[Position]) -> int:
    """Store each position that is newer than the one known for its train. Returns how many were."""
    take_turn(f"positions {network.pk}", may_wait=True)
    newest = {one.key: one for one in sorted(found, key=lambda one: one.at)}
    known = {one.key: one for one in network.positions.filter(key__in=list(newest))}
    newer = [one for key, one in newest.items() if key not in known or known[key].at < one.at]
    Position.objects.bulk_create(
        newer,
        update_conflicts=True,
        unique_fields=["network", "key"],
        update_fields=["train", "track", "m", "at"],
    )
    moved = [*newer, *(known[one.key] for one in newer if one.key in known)]
    for authority in use_cache(network).where(is_described):
        if watched_by(authority, moved):
            wake([topics.of_trains_near(authority.number)])
    return len(newer)


def forget_old_answers() -> None:
    """Delete all but the newest idempotency keys of position posts.

    A describer posts all day, and repeating a post whose key has gone changes nothing.
    """
    answers = IdempotencyKey.objects.filter(
        body__startswith='{"taken": ', user__grants__role=Role.TRAIN_DESCRIBER
    )
    for last in answers.order_by("-pk").values_list("pk", flat=True)[
        ANSWERS_KEPT : ANSWERS_KEPT + 1
    ]:
        answers.filter(pk__lte=last).delete()
