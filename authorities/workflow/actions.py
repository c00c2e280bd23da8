"""What a person may do to an authority now, by the same guards that the command applies."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace

from django.utils import timezone

from authorities.exceptions import ConflictError, RefusedError
from authorities.models import Authority
from authorities.workflow.checks import Check
from authorities.workflow.fields import Field
from authorities.workflow.orders import Command
from authorities.workflow.parties import Party, Standing, require_one_side, standing_of
from authorities.workflow.steps import Step, Subject, steps_from
from people.models import User

RELEASE_CODE = Field("release_code", "Release code or spare code, as they read it out", limit=20)


@dataclass(frozen=True)
class Action:
    authority: Authority
    user: User
    step: Step
    subject: Subject
    # Set where something else must be done first. The API leaves such actions out.
    obstacle: RefusedError | None = None
    # The desk would record it for `user`, who gives it by voice (GEN.9).
    is_relayed: bool = False

    @property
    def title(self) -> str:
        return self.subject.title or self.step.title

    @property
    def is_due(self) -> bool:
        return not (self.obstacle or self.is_relayed) and self.step.due(self.authority)

    @property
    def values(self) -> dict[str, object]:
        relay = {"relayed_for": self.user.username} if self.is_relayed else {}
        return {**self.subject.values, **relay}

    @property
    def checks(self) -> Sequence[Check]:
        command = Command(self.user, timezone.now(), dict(self.subject.values))
        return self.step.checks(self.authority, command)

    @property
    def fields(self) -> list[Field]:
        fields = [self.subject.asks.get(field.name) or field for field in self.step.fields]
        is_giving_up = self.is_relayed and self.step.gives_up_protection
        if is_giving_up or self.step.asks_code(self.authority):
            fields.append(RELEASE_CODE)
        return fields

    @property
    def asked(self) -> list[Field]:
        """The fields that a person at a page still has to fill in."""
        return [
            replace(field, required=field.required or field.is_always_asked)
            for field in self.fields
            if self.subject.asks.get(field.name, field) and field.name not in self.subject.values
            if not field.is_scripted
        ]


def party_for(
    authority: Authority, user: User, step: Step, *, is_relayed: bool = False
) -> tuple[Party, Standing] | None:
    for party in step.parties:
        if (party.is_field or not is_relayed) and (standing := standing_of(authority, user, party)):
            return party, standing
    return None


def require_allowed(authority: Authority, user: User, step: Step, party: Party) -> None:
    if not step.is_emergency:
        require_one_side(authority, user, is_field=party.is_field)
    if step.permission:
        step.permission(authority, user)


def require_moment(authority: Authority, user: User, step: Step) -> None:
    for guard in step.conditions:
        guard(authority)
    if step.owed_by and user.username not in step.owed_by(authority):
        raise ConflictError(step.rule, f"{authority} is not waiting for this step from {user}.")


def offers_to(
    user: User, authority: Authority, *, is_relayed: bool = False, only_due: bool = False
) -> Iterator[Action]:
    # Work out the person's standing once for each set of parties, which dozens of steps share.
    parts: dict[tuple[Party, ...], tuple[Party, Standing] | None] = {}
    for step in steps_from(type(authority), authority.state):
        if only_due and not step.due(authority):
            continue
        if step.parties not in parts:
            parts[step.parties] = party_for(authority, user, step, is_relayed=is_relayed)
        found, obstacle = parts[step.parties], None
        if found is None:
            continue
        try:
            require_moment(authority, user, step)
            require_allowed(authority, user, step, found[0])
            for guard in step.prerequisites:
                guard(authority)
        except ConflictError:
            continue
        except RefusedError as refusal:
            obstacle = refusal
        for subject in step.subjects(authority):
            yield Action(authority, user, step, subject, obstacle, is_relayed)


def first_due(offers: Iterable[Action]) -> Action | None:
    """The first action that is due, except that acknowledging an emergency comes before all."""
    due = (offer for offer in offers if offer.is_due)
    return min(due, key=lambda offer: offer.step.name != "acknowledge_emergency", default=None)


def waiting_for(authority: Authority) -> list[Step]:
    """The steps that are due, whoever they are due from."""
    due = []
    for step in steps_from(type(authority), authority.state):
        if step.due(authority):
            try:
                for guard in (*step.conditions, *step.prerequisites):
                    guard(authority)
            except RefusedError:
                continue
            if any(step.subjects(authority)) and (not step.owed_by or step.owed_by(authority)):
                due.append(step)
    return due
