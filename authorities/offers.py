"""What a person may do to an authority now, by the same guards that the command applies."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from authorities.checks import Check
from authorities.fields import Field
from authorities.models import Authority
from authorities.parties import Party, is_party, require_one_side
from authorities.refusals import ConflictError, RefusedError
from authorities.steps import Step, Subject, steps_of
from people.models import User


@dataclass(frozen=True)
class Offer:
    authority: Authority
    step: Step
    subject: Subject
    # Set where something else must be done first. The API leaves such offers out.
    obstacle: RefusedError | None = None

    @property
    def title(self) -> str:
        return self.subject.title or self.step.title

    @property
    def is_due(self) -> bool:
        return self.obstacle is None and self.step.is_due(self.authority)

    @property
    def checks(self) -> Sequence[Check]:
        return self.step.checks(self.authority, self.subject.values)

    @property
    def asked(self) -> list[Field]:
        """The fields that a person still has to fill in."""
        asked = (self.subject.asks.get(field.name, field) for field in self.step.fields)
        return [field for field in asked if field and field.name not in self.subject.values]


def party_for(authority: Authority, user: User, step: Step) -> Party | None:
    return next((party for party in step.parties if is_party(authority, user, party)), None)


def require_allowed(authority: Authority, user: User, step: Step, party: Party) -> None:
    require_one_side(authority, user, is_field=party.is_field)
    if step.barred:
        step.barred(authority, user)


def offers_to(user: User, authority: Authority) -> Iterator[Offer]:
    for step in steps_of(type(authority)):
        party = party_for(authority, user, step) if authority.state in step.sources else None
        if party is None:
            continue
        obstacle = None
        try:
            require_allowed(authority, user, step, party)
            for guard in (*step.when, *step.needs):
                guard(authority)
        except ConflictError:
            continue
        except RefusedError as refusal:
            obstacle = refusal
        for subject in step.subjects(authority):
            yield Offer(authority, step, subject, obstacle)


def waiting_for(authority: Authority) -> list[Step]:
    """The steps that are due, whoever they are due from."""
    due = []
    for step in steps_of(type(authority)):
        if authority.state in step.sources and step.is_due(authority):
            try:
                for guard in (*step.when, *step.needs):
                    guard(authority)
            except RefusedError:
                continue
            if any(step.subjects(authority)):
                due.append(step)
    return due
