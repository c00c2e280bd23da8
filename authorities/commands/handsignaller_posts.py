"""A Handsignaller's post: its card, the link that shows it, and what they say back."""

from collections.abc import Mapping
from dataclasses import dataclass
from hashlib import sha256
from http import HTTPStatus

from django.db import transaction
from django.utils import timezone

from authorities.commands.guest_links import (
    linked_authority,
    no_such_link,
    record_by_link,
    require_link,
    secret_for,
)
from authorities.exceptions import NotYoursError, RefusedError, StaleError, UnknownError
from authorities.locks import lock_tracks
from authorities.models import Authority, Post
from authorities.notifications import topics
from authorities.notifications.outbox import wake
from authorities.procedures.shared.emergency import WHAT
from authorities.procedures.shared.transits import Transits, cards_of, passing_under
from authorities.queries.lookups import find_authority, lock_authority
from authorities.states import State
from authorities.workflow.attempts import Attempt
from authorities.workflow.effects import changing
from authorities.workflow.fields import Field, read_fields
from authorities.workflow.idempotency import Reply, once, refuse
from authorities.workflow.orders import Command, StepRequest
from authorities.workflow.parties import Party, standing_of
from database.compiled import Compiled
from people.models import User
from people.roles import Role
from protection.document import describe, placements_of
from protection.movements import Card, standing_card
from protection.plan import Item
from records.models import Outcome

NAME = Field("name", "Your name", limit=100)
# In these states the card is an instruction. Otherwise it only says what the post will be.
AT_THEIR_POSTS = (State.PROTECTED, State.ISSUED, State.WORKING, State.TRANSIT)
_posts_of = Compiled(lambda pk: Post.objects.filter(authority_id=pk))


@dataclass(frozen=True)
class Posting:
    authority: Authority
    post: Post
    card: Card
    is_for_a_movement: bool

    @property
    def secret(self) -> str:
        return secret_for("post", self.authority.number, self.post.placement, self.post.serial)

    @property
    def is_in_force(self) -> bool:
        authority = self.authority
        is_placing = authority.state == State.CONFIRMED not in authority.before_placing
        return is_placing or authority.state in AT_THEIR_POSTS

    @property
    def instruction(self) -> str:
        """A fingerprint of the current instruction, which the Handsignaller acknowledges.

        It changes at each movement's start and end, even where the card's words do not.
        """
        turns = sum(state in (State.TRANSIT, State.SUSPENDED) for state, _ in self.authority.spells)
        said = (self.card.steps, turns, passing_under(self.authority).moving, self.is_in_force)
        return sha256(repr(said).encode()).hexdigest()[:16]

    @property
    def is_acknowledged(self) -> bool:
        return self.post.instruction == self.instruction


def postings_of(authority: Authority) -> list[Posting]:
    if not (isinstance(authority, Transits) and authority.is_live):
        return []
    told = {card.placement["id"]: card for card in cards_of(authority)}
    posts = {post.placement: post for post in _posts_of(authority.pk)}
    return [
        Posting(
            authority,
            posts.get(p["id"]) or Post(authority=authority, placement=p["id"]),
            told.get(p["id"]) or standing_card(p),
            p["id"] in told and bool(passing_under(authority).moving),
        )
        for p in placements_of(authority.plan_as_placed())
        if Item(p["item"]).is_person
    ]


def _posting(authority: Authority, placement: str) -> Posting | None:
    return next((p for p in postings_of(authority) if p.post.placement == placement), None)


def linked_posting(number: str, placement: str, secret: str) -> Posting:
    posting = _posting(linked_authority(number), placement)
    if posting is None:
        raise no_such_link()
    require_link(secret, "post", number, placement, posting.post.serial)
    return posting


def _locked(posting: Posting) -> Posting:
    authority = posting.authority
    lock_tracks(authority.network.name, ())
    lock_authority(authority.pk)
    return linked_posting(authority.number, posting.post.placement, posting.secret)


def acknowledge_card(seen: Posting, said: Mapping[str, str], device: str) -> None:
    """Record that a Handsignaller has read their card.

    A repeat is recorded only once. Raises RefusedError.
    """
    name = read_fields([NAME], {"name": said.get("name")})["name"]
    with transaction.atomic():
        posting, at = _locked(seen), timezone.now()
        authority, post = posting.authority, posting.post
        is_current = posting.is_in_force and said.get("instruction") == posting.instruction
        if is_current and posting.is_acknowledged and post.name == name:
            return
        stale = StaleError("GEN.4", "The card changed after you read it. Read it again.")
        detail = {
            "title": f"Acknowledge the card: {describe(posting.card.placement)}",
            "name": name,
            "role": Role.HANDSIGNALLER.value,
            "device": device[:300],
            "device_time": said.get("device_time", "")[:60],
        }
        if is_current:
            post.instruction, post.name, post.acknowledged = posting.instruction, name, at
            post.save()
            words = {"traffic": passing_under(authority).moving, "steps": list(posting.card.steps)}
            more: dict[str, object] = {"rule": posting.card.rule, "said": words}
            outcome = Outcome.ACCEPTED
        else:
            more, outcome = {"rule": stale.rule, "why": stale.message}, Outcome.REFUSED
        actor = f"post:{post.placement}"
        record_by_link(authority, "acknowledge_card", actor, {**detail, **more}, at, outcome)
    if not is_current:
        raise stale


@transaction.atomic
def raise_emergency_from(seen: Posting, what: str) -> None:
    """Raise an emergency from a card (GEN.26).

    Invalid text is dropped, and never refuses the call.
    """
    posting = _locked(seen)
    authority, post = posting.authority, posting.post
    try:
        values = read_fields([WHAT], {"what": what})
    except RefusedError:
        values = {"what": None}
    who = f"{post.name or 'The person'} ({describe(posting.card.placement)})"
    standing = authority.progress.get("emergency")
    is_unheard = standing and standing["by"] == who and not standing["acknowledged"]
    if standing and is_unheard and (values["what"] or "") in standing["what"]:
        return
    call = Command(User(username=f"post:{post.placement}", full_name=who), timezone.now(), values)
    with changing(authority, "raise_emergency", "Raise an emergency", "GEN.26", call, said=values):
        authority.raise_emergency(call)  # type: ignore[attr-defined]


def withdraw_link(number: str, placement: str, order: StepRequest) -> Reply:
    """Give a post a new link. The old one stops working at once."""

    def attempt() -> Reply:
        authority = lock_authority(find_authority(order.user, number).pk)
        posting = _posting(authority, placement)
        if posting is None:
            raise UnknownError(None, f"{authority} has no such post.")
        network, version = authority.network, authority.network_version
        made = Attempt(order, "withdraw_link", network, version, timezone.now())
        made.title = f"Withdraw the link: {describe(posting.card.placement)}"
        made.standing = standing_of(authority, order.user, Party.HOLDER)
        if made.standing is None:
            refusal = NotYoursError("GEN.1", f"This is for the holder of {authority}.")
            return refuse(made, number, refusal)
        post = posting.post
        post.serial, post.instruction, post.name, post.acknowledged = post.serial + 1, "", "", None
        post.save()
        made.accept(number, {})
        wake([topics.of_chain(number)])
        return Reply(HTTPStatus.OK, {"number": number})

    return once(order, f"{number}/posts/{placement}", attempt)
