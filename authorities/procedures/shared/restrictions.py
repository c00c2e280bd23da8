"""GEN.19: lifting what an authority or a report left behind."""

from collections.abc import Iterator

from authorities.exceptions import ConflictError, RefusedError
from authorities.models import Authority
from authorities.procedures.shared.ending import REASON
from authorities.rules.restrictions import standing_on
from authorities.states import State
from authorities.workflow.checks import Check
from authorities.workflow.fields import IntegerField
from authorities.workflow.orders import Command
from authorities.workflow.parties import Party
from authorities.workflow.steps import SharedSteps, Subject, never, step

NO_LONGER_NEEDED = Check("fit", "A competent person has said that the track no longer needs it.")


def _standing(authority: Authority) -> Iterator[Subject]:
    for restriction in standing_on(authority.network):
        if restriction.authority_id == authority.pk:
            yield Subject({"restriction": restriction.pk}, f"Lift restriction: {restriction.text}")


def _has_restrictions(authority: Authority) -> None:
    if not any(_standing(authority)):
        raise ConflictError("GEN.19", f"No restriction from {authority} is standing.")


class Restrictions(SharedSteps):
    @step(
        "GEN.19",
        "Lift a restriction",
        by=Party.CONTROLLER,
        source=tuple(State),
        fields=[IntegerField("restriction", "Restriction", limit=2**53), REASON],
        checks=[NO_LONGER_NEEDED],
        subjects=_standing,
        conditions=[_has_restrictions],
        due=never,
    )
    def lift_restriction(self, command: Command) -> None:
        standing = self.restrictions.filter(pk=command["restriction"], lifted=None)
        if not standing.update(lifted=command.at):
            message = f"{self} has no standing restriction {command['restriction']}."
            raise RefusedError("GEN.19", message, "restriction")
